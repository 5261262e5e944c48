#pragma once

#include <optional>

#include "io/byte_reader.hpp"

// The open bitstream units (OBUs) of IAMF 1.1.0, section 3.2.
namespace periphon::codecs::iamf {

inline constexpr std::size_t max_obu_bytes = 2 << 20;
inline constexpr std::size_t max_leb128_bytes = 8;

enum ObuType : std::uint8_t {
  codec_config_obu = 0,
  audio_element_obu = 1,
  mix_presentation_obu = 2,
  parameter_block_obu = 3,
  temporal_delimiter_obu = 4,
  audio_frame_obu = 5,       ///< Its substream's ID is written out.
  first_numbered_frame = 6,  ///< These are the frames of substreams 0 to 17.
  last_numbered_frame = 23,
  sequence_header_obu = 31,
};

struct ObuHeader {
  std::uint8_t type = 0;
  bool redundant = false;
  std::uint32_t substream_id = 0;  ///< This and the trims are for audio frames.
  std::uint32_t start_trim_frames = 0;
  std::uint32_t end_trim_frames = 0;
  std::size_t payload_offset = 0;
  std::size_t size_bytes = 0;  ///< With the header.

  bool is_frame() const { return type >= audio_frame_obu && type <= last_numbered_frame; }
  bool is_descriptor() const { return type <= mix_presentation_obu || type == sequence_header_obu; }
};

/// Moves `at` past it. Empty if it is cut short or over 32 bits.
inline std::optional<std::uint32_t> leb128_at(ByteView bytes, std::size_t& at) {
  std::uint64_t value = 0;
  for (std::size_t count = 0; count < max_leb128_bytes && at < bytes.size(); ++count) {
    const std::uint8_t byte = bytes[at++];
    value |= std::uint64_t{byte & 0x7FU} << 7 * count;
    if (byte < 0x80)
      return value >> 32 == 0 ? std::optional(static_cast<std::uint32_t>(value)) : std::nullopt;
  }
  return std::nullopt;
}

/// The payload need not be in `bytes`. Empty if the header is cut short or impossible.
inline std::optional<ObuHeader> read_obu_header(ByteView bytes) {
  if (bytes.empty()) return std::nullopt;
  ObuHeader header{static_cast<std::uint8_t>(bytes[0] >> 3), (bytes[0] & 4) != 0};
  std::size_t at = 1;
  bool whole = true;
  const auto number = [&] {
    const auto value = leb128_at(bytes, at);
    whole = whole && value;
    return value.value_or(0);
  };
  const std::size_t size = number();
  header.size_bytes = at + size;
  // Version 2 gives this bit other meanings outside audio frames.
  if ((bytes[0] & 2) != 0 && header.is_frame()) {
    header.end_trim_frames = number();
    header.start_trim_frames = number();
  }
  if ((bytes[0] & 1) != 0) {
    const std::size_t extension_bytes = number();
    at += std::min(extension_bytes, max_obu_bytes);
  }
  if (header.is_frame())
    header.substream_id = header.type == audio_frame_obu
                              ? number()
                              : static_cast<std::uint32_t>(header.type - first_numbered_frame);
  header.payload_offset = at;
  if (!whole || size > max_obu_bytes || at > header.size_bytes) return std::nullopt;
  return header;
}

/// Calls `visit(header, payload)` for each. Returns false if they do not fill `bytes` exactly.
template <class Visit>
bool for_each_obu(ByteView bytes, const Visit& visit) {
  while (!bytes.empty()) {
    const auto header = read_obu_header(bytes);
    if (!header || header->size_bytes > bytes.size()) return false;
    visit(*header, bytes.first(header->size_bytes).subspan(header->payload_offset));
    bytes = bytes.subspan(header->size_bytes);
  }
  return true;
}

/// An OBU's payload. `what` completes "... is cut short".
class ObuFields : public ByteReader {
 public:
  ObuFields(ByteView payload, const char* what)
      : ByteReader(payload, Endian::big, what), what_(what) {}

  std::uint32_t leb128() {
    std::size_t at = 0;
    const auto value = leb128_at(peek(), at);
    if (!value) fail_malformed("{} is cut short or has a number of over 32 bits", what_);
    skip(at);
    return *value;
  }
  double decibels() { return i16() / 256.0; }
  std::string string() {
    std::string read;
    for (std::uint8_t byte = u8(); byte != 0; byte = u8()) read += static_cast<char>(byte);
    return read;
  }

 private:
  const char* what_;
};

}  // namespace periphon::codecs::iamf
