#include "tracking/osc.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <optional>
#include <string_view>

// Ours rather than liblo's, so that the core tracks the head with no further library.
namespace periphon::engine {
namespace {

constexpr int max_bundle_depth = 8;
constexpr std::size_t bundle_header_bytes = 16;

/// Takes OSC's fields, each padded to four bytes, from the front. Empty means malformed.
struct OscFields {
  std::span<const std::uint8_t> rest;

  std::optional<std::span<const std::uint8_t>> bytes(std::uint64_t count) {
    const std::uint64_t padded = (count + 3) / 4 * 4;
    if (padded > rest.size()) return std::nullopt;
    const auto taken = rest.first(padded);
    rest = rest.subspan(padded);
    const auto is_zero = [](std::uint8_t byte) { return byte == 0; };
    if (!std::ranges::all_of(taken.subspan(count), is_zero)) return std::nullopt;
    return taken.first(count);
  }

  std::optional<std::uint64_t> number(std::size_t width_bytes) {
    const auto field = bytes(width_bytes);
    if (!field) return std::nullopt;
    std::uint64_t value = 0;
    for (const std::uint8_t byte : *field) value = value << 8 | byte;
    return value;
  }

  std::optional<std::string> text() {
    const auto length = static_cast<std::size_t>(std::ranges::find(rest, 0) - rest.begin());
    const auto field = bytes(length + 1);
    return field ? std::optional(std::string(field->begin(), field->end() - 1)) : std::nullopt;
  }

  /// NaN for an argument that is not a number.
  std::optional<double> argument(char type) {
    constexpr double other = std::numeric_limits<double>::quiet_NaN();
    const auto is_one_of = [type](std::string_view types) {
      return types.find(type) != std::string_view::npos;
    };
    if (is_one_of("TFNI")) return other;
    if (is_one_of("sS")) return text() ? std::optional(other) : std::nullopt;
    const auto bits = is_one_of("ifbcmr") ? number(4) : is_one_of("hdt") ? number(8) : std::nullopt;
    if (!bits || (type == 'b' && !bytes(*bits))) return std::nullopt;
    if (type == 'i') return static_cast<std::int32_t>(*bits);
    if (type == 'h') return static_cast<double>(static_cast<std::int64_t>(*bits));
    if (type == 'f') return std::bit_cast<float>(static_cast<std::uint32_t>(*bits));
    return type == 'd' ? std::bit_cast<double>(*bits) : other;
  }
};

bool parse_message(OscFields fields, std::vector<OscMessage>& messages) {
  auto address = fields.text();
  const auto types = fields.text();
  if (!address || !address->starts_with('/') || !types || !types->starts_with(',')) return false;
  std::ranges::replace_if(
      *address, [](char c) { return c < ' ' || c > '~'; }, '?');
  OscMessage message{std::move(*address), types->substr(1), {}};
  for (const char type : message.types) {
    const auto value = fields.argument(type);
    if (!value) return false;
    message.values.push_back(*value);
  }
  // No pose has a blob.
  if (message.types.find('b') == std::string::npos) messages.push_back(std::move(message));
  return fields.rest.empty();
}

bool parse_packet(std::span<const std::uint8_t> packet, int depth,
                  std::vector<OscMessage>& messages) {
  if (packet.size() < bundle_header_bytes || std::memcmp(packet.data(), "#bundle", 8) != 0)
    return parse_message({packet}, messages);
  if (depth == max_bundle_depth) return false;
  for (OscFields fields{packet.subspan(bundle_header_bytes)}; !fields.rest.empty();) {
    const auto size = fields.number(4);
    const auto element = size ? fields.bytes(*size) : std::nullopt;
    if (!element || !parse_packet(*element, depth + 1, messages)) return false;
  }
  return true;
}

}  // namespace

std::vector<OscMessage> parse_osc(std::span<const std::uint8_t> packet) {
  std::vector<OscMessage> messages;
  if (!parse_packet(packet, 0, messages)) messages.clear();
  return messages;
}

}  // namespace periphon::engine
