#include "drc/aac_drc_elements.hpp"

#include <algorithm>
#include <optional>

namespace periphon::codecs {
namespace {

constexpr unsigned fill_element = 6;
constexpr unsigned end_element = 7;
constexpr unsigned dynamic_range_extension = 11;
constexpr unsigned faad_reference_level = 80;  // In quarters of a dB below full scale.
constexpr std::size_t fill_header_bits = 7;
/// Each costs a decode. Audio data looks like gains about once in a kilobyte.
constexpr std::size_t max_candidates = 64;

/// Zeros follow the end.
unsigned bits_at(ByteView bytes, std::size_t at, unsigned count) {
  std::uint32_t window = 0;
  for (std::size_t byte = at / 8; byte < at / 8 + 3; ++byte)
    window = window << 8 | (byte < bytes.size() ? bytes[byte] : 0U);
  return window >> (24 - at % 8 - count) & ((1U << count) - 1);
}

void set_bits(Bytes& bytes, std::size_t at, unsigned count, unsigned value) {
  bytes.resize(std::max(bytes.size(), (at + count + 7) / 8));
  for (unsigned bit = 0; bit < count; ++bit, ++at) {
    const unsigned mask = 0x80U >> at % 8;
    const unsigned kept = bytes[at / 8] & ~mask;
    bytes[at / 8] =
        static_cast<std::uint8_t>((value >> (count - 1 - bit) & 1) != 0 ? kept | mask : kept);
  }
}

/// A dynamic_range_info, in bits from the packet's start.
struct GainPayload {
  std::size_t first = 0;
  std::size_t bytes = 0;
  std::optional<std::size_t> reference_level;
};

std::optional<GainPayload> gain_payload_at(ByteView packet, std::size_t first, std::size_t end) {
  if (bits_at(packet, first, 4) != dynamic_range_extension) return std::nullopt;
  GainPayload payload{first, 0, std::nullopt};
  std::size_t at = first + 4;
  const auto flag = [&] { return at < end && bits_at(packet, at++, 1) != 0; };
  if (flag()) at += 8;  // The programme's tag.
  for (bool more_excluded = flag(); more_excluded; more_excluded = flag()) at += 7;
  std::size_t bands = 1;
  if (flag()) {
    bands += bits_at(packet, at, 4);
    at += 8 + 8 * bands;
  }
  if (flag()) {
    payload.reference_level = at;
    at += 8;
  }
  at += 8 * bands;
  payload.bytes = (at - first) / 8;
  return at <= end ? std::optional(payload) : std::nullopt;
}

/// The gains that a fill element would hold, if one began there.
std::vector<GainPayload> gains_in_fill_at(ByteView packet, std::size_t at) {
  if (bits_at(packet, at, 3) != fill_element) return {};
  std::size_t bytes = bits_at(packet, at + 3, 4);
  at += fill_header_bits;
  if (bytes == 15) {
    bytes += bits_at(packet, at, 8) - 1;
    at += 8;
  }
  const std::size_t end = at + 8 * bytes;
  std::vector<GainPayload> payloads;
  while (at < end && end + 3 <= 8 * packet.size()) {
    const auto payload = gain_payload_at(packet, at, end);
    // Only padding, of type 0 or 1, may follow them.
    if (!payload) return bits_at(packet, at, 4) <= 1 ? payloads : std::vector<GainPayload>{};
    payloads.push_back(*payload);
    at += 8 * payload->bytes;
  }
  return payloads;
}

/// Elements have no lengths, so only a decoder can tell where one begins.
bool element_begins_at(ByteView packet, std::size_t at, const EndsCleanly& ends_cleanly) {
  Bytes cut(packet.begin(), packet.begin() + static_cast<std::ptrdiff_t>((at + 3 + 7) / 8));
  set_bits(cut, at, 3, end_element);
  set_bits(cut, at + 3, static_cast<unsigned>(8 * cut.size() - at - 3), 0);
  return ends_cleanly(cut);
}

class FillElements {
 public:
  void add(ByteView payload) {
    put(3, fill_element);
    put(4, static_cast<unsigned>(std::min<std::size_t>(payload.size(), 15)));
    if (payload.size() >= 15) put(8, static_cast<unsigned>(payload.size() - 14));
    for (const std::uint8_t byte : payload) put(8, byte);
  }

  /// Empty elements bring them to whole bytes, which later elements' alignment relies on.
  const Bytes& aligned() {
    while (bits_ % 8 != 0) add({});
    return bytes_;
  }

 private:
  void put(unsigned count, unsigned value) {
    set_bits(bytes_, bits_, count, value);
    bits_ += count;
  }

  Bytes bytes_;
  std::size_t bits_ = 0;
};

}  // namespace

Bytes with_plain_gains(ByteView packet, std::size_t header_bytes, bool is_first,
                       const EndsCleanly& ends_cleanly) {
  Bytes plain(packet.begin(), packet.end());
  FillElements front;
  if (is_first) front.add(Bytes{dynamic_range_extension << 4 | 1, faad_reference_level << 1, 0});
  std::size_t candidates = 0;
  for (std::size_t at = 8 * header_bytes; at < 8 * packet.size() && candidates < max_candidates;
       ++at) {
    const std::vector<GainPayload> payloads = gains_in_fill_at(packet, at);
    if (payloads.empty()) continue;
    ++candidates;
    if (!element_begins_at(packet, at, ends_cleanly)) continue;
    for (const GainPayload& payload : payloads) {
      if (payload.reference_level)
        set_bits(plain, *payload.reference_level, 7, faad_reference_level);
      Bytes copy;
      for (std::size_t byte = 0; byte < payload.bytes; ++byte)
        copy.push_back(static_cast<std::uint8_t>(bits_at(plain, payload.first + 8 * byte, 8)));
      front.add(copy);
    }
  }
  const Bytes& elements = front.aligned();
  plain.insert(plain.begin() + static_cast<std::ptrdiff_t>(header_bytes), elements.begin(),
               elements.end());
  return plain;
}

}  // namespace periphon::codecs
