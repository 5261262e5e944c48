#include "io/base64.hpp"

namespace periphon::codecs {
namespace {

constexpr std::string_view base64_digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

}  // namespace

std::string to_base64(ByteView bytes) {
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    std::size_t group = 0;
    for (std::size_t byte = at; byte < at + 3; ++byte)
      group = group << 8 | (byte < bytes.size() ? bytes[byte] : 0U);
    for (std::size_t digit = 0; digit < 4; ++digit)
      text += at + digit <= bytes.size() ? base64_digits[group >> (18 - 6 * digit) & 63] : '=';
  }
  return text;
}

std::optional<Bytes> from_base64(std::string_view text) {
  Bytes bytes;
  std::size_t held = 0;
  std::size_t held_bits = 0;
  for (const char character : text.substr(0, text.find('='))) {
    const std::size_t digit = base64_digits.find(character);
    if (digit == std::string_view::npos) return std::nullopt;
    held = held << 6 | digit;
    held_bits += 6;
    if (held_bits >= 8) bytes.push_back(static_cast<std::uint8_t>(held >> (held_bits -= 8)));
  }
  return bytes;
}

}  // namespace periphon::codecs
