#pragma once

#include "codecs/reader.hpp"
#include "io/byte_writer.hpp"

namespace periphon::codecs {

/// The identification header of RFC 7845 section 5.1 and RFC 8486 section 3, checked.
struct OpusHead {
  std::size_t channels = 0;
  std::int64_t pre_skip_frames = 0;
  std::int16_t gain_q8_db = 0;
  std::uint8_t family = 0;
  std::size_t streams = 1;
  std::size_t coupled_streams = 0;
  /// A mapping byte for each channel or, in family 3, the little-endian column-major Q15 matrix.
  Bytes table;
  std::size_t source_rate_hz = opus_rate_hz;  ///< Only for writing.

  std::size_t coded_channels() const { return streams + coupled_streams; }
};

/// From Ogg or Matroska.
OpusHead parse_opus_head(ByteView packet);

/// From the payload of an MP4 dOps box.
OpusHead parse_dops(ByteView payload);

/// Appends what follows the version, which Ogg and MP4 share but for byte order.
void write_opus_fields(const OpusHead& head, ByteWriter& out);

/// Enough of an unchecked header to choose between tracks.
TrackSummary summarise_opus(ByteView head, std::size_t number);

Part describe(const OpusHead& head);

/// Keeps what it can read: damaged tags do not stop the audio.
Tags parse_opus_tags(ByteView packet, const Reporter& reporter);

}  // namespace periphon::codecs
