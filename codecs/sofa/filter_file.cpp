#include "codecs/filter_file.hpp"

#include <cstring>

#include "codecs/output_file.hpp"
#include "io/byte_writer.hpp"

namespace periphon::codecs {
namespace {

constexpr std::string_view signature = "periphon filters 2\n";
constexpr std::size_t max_file_bytes = std::size_t{1} << 30;

std::uint64_t hash_of(ByteView bytes) { return std::hash<std::string_view>()(as_text(bytes)); }

}  // namespace

std::uint64_t content_hash(ByteSource& source) {
  std::uint64_t hash = 0;
  Bytes piece(std::size_t{1} << 16);
  std::uint64_t offset = 0;
  while (const std::size_t count = source.read_at(offset, piece)) {
    offset += count;
    hash = hash * 0x9E3779B97F4A7C15 + hash_of(ByteView(piece).first(count));
  }
  return hash;
}

std::optional<FilterFile> read_filter_file(const std::filesystem::path& path) {
  try {
    const Bytes bytes = open_file(path)->read_up_to(0, max_file_bytes);
    ByteReader fields(bytes, Endian::little, "a filter file");
    if (fields.text(signature.size()) != signature) return std::nullopt;
    const std::uint64_t checksum = fields.u64();
    if (checksum != hash_of(ByteView(bytes).last(fields.remaining()))) return std::nullopt;
    FilterFile filters;
    filters.planes = fields.u32();
    for (std::uint32_t left = fields.u32(); left > 0; --left)
      filters.notices.push_back({fields.u32(), std::string(fields.text(fields.u32()))});
    if (filters.planes == 0 || fields.remaining() == 0 ||
        fields.remaining() % (filters.planes * sizeof(float)) != 0)
      return std::nullopt;
    const ByteView taps = fields.rest();
    filters.taps.resize(taps.size() / sizeof(float));
    std::memcpy(filters.taps.data(), taps.data(), taps.size());
    return filters;
  } catch (const FileError&) {
    return std::nullopt;
  }
}

bool write_filter_file(const std::filesystem::path& path, const FilterFile& filters) {
  ByteWriter body(Endian::little);
  body.u32(filters.planes).u32(filters.notices.size());
  for (const auto& [code, text] : filters.notices) body.u32(code).u32(text.size()).text(text);
  body.bytes({reinterpret_cast<const std::uint8_t*>(filters.taps.data()),
              filters.taps.size() * sizeof(float)});
  try {
    std::error_code shows_when_opening;
    std::filesystem::create_directories(path.parent_path(), shows_when_opening);
    OutputFile file(path);
    file.append(ByteWriter(Endian::little).text(signature).u64(hash_of(body.written())).written());
    file.append(body.written());
    file.commit();
    return true;
  } catch (const FileError&) {
    return false;
  }
}

}  // namespace periphon::codecs
