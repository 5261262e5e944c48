#include "codecs/text_file.hpp"

#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

using namespace std::string_view_literals;

void append_utf8(std::string& text, std::uint32_t code) {
  const std::uint32_t extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>(extra == 0 ? code : (0xFF80U >> extra & 0xFF) | code >> (6 * extra));
  for (std::uint32_t left = extra; left > 0; --left)
    text += static_cast<char>(0x80 | (code >> (6 * (left - 1)) & 0x3F));
}

bool is_utf8(ByteView bytes) {
  int expected = 0;
  for (const std::uint8_t byte : bytes) {
    if ((expected > 0) != ((byte & 0xC0) == 0x80) || byte > 0xF4) return false;
    expected = expected > 0   ? expected - 1
               : byte >= 0xF0 ? 3
               : byte >= 0xE0 ? 2
               : byte >= 0xC0 ? 1
                              : 0;
  }
  return expected == 0;
}

std::string from_units(ByteView bytes, std::size_t width, Endian endian) {
  std::string text;
  for (ByteReader units(bytes, endian, "its last character"); units.remaining() >= width;) {
    auto code = static_cast<std::uint32_t>(units.number(width));
    if (width == 2 && code >= 0xD800 && code < 0xDC00)
      code = 0x10000 + ((code & 0x3FF) << 10) + (units.u16() & 0x3FFU);
    append_utf8(text, std::min<std::uint32_t>(code, 0x10FFFF));
  }
  return text;
}

/// Latin-1, but for the quotation marks, dashes and letters that Windows keeps from 0x80 on.
std::string from_windows_1252(ByteView bytes) {
  constexpr std::u32string_view from_0x80 =
      U"\u20AC\x81\u201A\u0192\u201E\u2026\u2020\u2021\u02C6\u2030\u0160\u2039\u0152\x8D\u017D\x8F"
      U"\x90\u2018\u2019\u201C\u201D\u2022\u2013\u2014\u02DC\u2122\u0161\u203A\u0153\x9D\u017E"
      U"\u0178";
  std::string text;
  for (const std::uint8_t byte : bytes)
    append_utf8(text, byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80U] : char32_t{byte});
  return text;
}

std::string to_utf8(ByteView bytes) {
  const std::string_view text = as_text(bytes);
  const auto zero_at = [&](std::size_t index) { return index < bytes.size() && bytes[index] == 0; };
  if (zero_at(0) && zero_at(1)) return from_units(bytes, 4, Endian::big);
  if (zero_at(2) && zero_at(3)) return from_units(bytes, 4, Endian::little);
  if (text.starts_with("\xFE\xFF"sv) || zero_at(0)) return from_units(bytes, 2, Endian::big);
  if (text.starts_with("\xFF\xFE"sv) || zero_at(1)) return from_units(bytes, 2, Endian::little);
  return is_utf8(bytes) ? std::string(text) : from_windows_1252(bytes);
}

}  // namespace

std::string read_text_file(const std::filesystem::path& path) {
  auto source = open_file(path);
  if (!source->size()) source = spool(*source, max_text_bytes);
  return read_text(*source, 0, source->size().value_or(0));
}

std::string read_text(ByteSource& source, std::uint64_t offset, std::uint64_t size_bytes) {
  if (size_bytes > max_text_bytes)
    fail("is over {} MB, too large for a text file; check the path", max_text_bytes >> 20);
  const std::string decoded = to_utf8(source.read_up_to(offset, size_bytes));
  std::string_view rest = decoded;
  while (rest.starts_with("\xEF\xBB\xBF"sv)) rest.remove_prefix(3);
  while (rest.ends_with('\x1A') || rest.ends_with('\0')) rest.remove_suffix(1);
  if (rest.find('\0') != std::string_view::npos)
    fail("is not a text file; save it as plain text or CSV");
  std::string text;
  text.reserve(rest.size());
  for (std::size_t at = 0; at < rest.size(); ++at) {
    if (rest[at] != '\r') {
      text += rest[at];
    } else if (at + 1 == rest.size() || rest[at + 1] != '\n') {
      text += '\n';
    }
  }
  return text;
}

}  // namespace periphon::codecs
