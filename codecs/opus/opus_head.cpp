#include "opus/opus_head.hpp"

#include <cmath>

#include "codecs/units.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::uint8_t silent_index = 255;

void check_channel_count(const OpusHead& head) {
  const auto impossible = [&head](std::string_view possible) {
    fail("Opus mapping family {} cannot have {} channels, only {}; encode it again", head.family,
         head.channels, possible);
  };
  switch (head.family) {
    case 0:
      if (head.channels < 1 || head.channels > 2) impossible("1 or 2");
      break;
    case 1:
      if (head.channels < 1 || head.channels > 8) impossible("1 to 8");
      break;
    case 2:
    case 3:
      if (!field_shape(head.channels)) impossible("(order + 1)^2 up to order 14, or 2 more");
      break;
    case 255:
      if (head.channels < 1) impossible("1 to 255");
      break;
    default:
      fail("Opus mapping family {} is not defined; encode it again as family 2 or 3", head.family);
  }
}

/// From the channel count on, Ogg and MP4 differ only in byte order.
OpusHead parse_fields(ByteReader& fields) {
  OpusHead head;
  head.channels = fields.u8();
  head.pre_skip_frames = fields.u16();
  fields.skip(4);  // The rate before encoding is only informative.
  head.gain_q8_db = fields.i16();
  head.family = fields.u8();
  check_channel_count(head);
  if (head.family == 0) {
    head.coupled_streams = head.channels - 1;
    head.table = head.channels == 1 ? Bytes{0} : Bytes{0, 1};
    return head;
  }
  head.streams = fields.u8();
  head.coupled_streams = fields.u8();
  if (head.streams == 0 || head.coupled_streams > head.streams || head.coded_channels() > 255) {
    fail_malformed("its Opus header has an impossible stream count: {} streams, {} of them coupled",
                   head.streams, head.coupled_streams);
  }
  const std::size_t table_bytes =
      head.family == 3 ? 2 * head.channels * head.coded_channels() : head.channels;
  if (head.family == 3 && fields.remaining() < table_bytes) {
    fail(
        "its {} x {} demixing matrix is cut short, at {} of {} bytes; go back to the original "
        "file (FFmpeg cuts the matrix when it copies family 3 into MP4)",
        head.channels, head.coded_channels(), fields.remaining(), table_bytes);
  }
  const ByteView table = fields.bytes(table_bytes);
  head.table.assign(table.begin(), table.end());
  for (std::size_t channel = 0; head.family != 3 && channel < head.channels; ++channel) {
    if (table[channel] >= head.coded_channels() && table[channel] != silent_index) {
      fail_malformed("its Opus channel map points to coded channel {} of only {}", table[channel],
                     head.coded_channels());
    }
  }
  return head;
}

}  // namespace

OpusHead parse_opus_head(ByteView packet) {
  ByteReader fields(packet, Endian::little, "its Opus header");
  if (fields.text(8) != "OpusHead") fail_malformed("its Opus header does not start with OpusHead");
  if (const auto version = fields.u8(); version > 15) {
    fail("its Opus header has version {}, which is newer than RFC 7845; encode it again", version);
  }
  return parse_fields(fields);
}

OpusHead parse_dops(ByteView payload) {
  ByteReader fields(payload, Endian::big, "its dOps box");
  if (const auto version = fields.u8(); version != 0) {
    fail_malformed("its dOps box has the unknown version {}", version);
  }
  return parse_fields(fields);
}

void write_opus_fields(const OpusHead& head, ByteWriter& out) {
  out.u8(head.channels)
      .u16(static_cast<std::uint64_t>(head.pre_skip_frames))
      .u32(head.source_rate_hz);
  out.i16(head.gain_q8_db).u8(head.family);
  if (head.family != 0) out.u8(head.streams).u8(head.coupled_streams).bytes(head.table);
}

TrackSummary summarise_opus(ByteView head, std::size_t number) {
  if (head.size() < 19) return {number, "Opus", 0, ""};
  const std::uint8_t family = head[18];
  return {number, fmt::format("Opus family {}", family), head[9],
          family == 2 || family == 3 ? "ambisonic" : ""};
}

Part describe(const OpusHead& head) {
  Part part;
  part.codec = fmt::format("Opus family {}", head.family);
  part.header_gain_db = head.gain_q8_db / 256.0;
  const double gain = decibels_to_gain(part.header_gain_db);
  part.to_channels = Matrix(head.channels, head.coded_channels());
  if (head.family == 3) {
    ByteReader matrix(head.table, Endian::little, "its demixing matrix");
    for (std::size_t column = 0; column < head.coded_channels(); ++column) {
      for (std::size_t row = 0; row < head.channels; ++row) {
        part.to_channels(row, column) = static_cast<float>(gain * matrix.i16() / 32768);
      }
    }
  } else {
    for (std::size_t row = 0; row < head.channels; ++row) {
      if (head.table[row] != silent_index)
        part.to_channels(row, head.table[row]) = static_cast<float>(gain);
    }
  }
  const std::string evidence = fmt::format("Opus mapping family {}", head.family);
  if (head.family == 1) {
    part.to_channels = vorbis_to_wave_order(head.channels) * part.to_channels;
    part.labels = labels_from_mask(head.channels, xiph_mask(head.channels), evidence);
    // Unlike a WAVE mask, family 1 is a choice: ambisonics has families of its own.
    if (head.channels == 4) part.labels.speakers = {{45, 0}, {-45, 0}, {135, 0}, {-135, 0}};
    if (head.channels >= 6) part.labels.low_passed_channel = 3;
  } else if (head.family == 2 || head.family == 3) {
    part.labels.convention = Convention::ambix;
  }
  part.labels.evidence = evidence;
  part.decodes_in_parallel = true;
  return part;
}

Tags parse_opus_tags(ByteView packet, const Reporter& reporter) {
  Tags tags;
  ByteReader fields(packet, Endian::little, "the comment header");
  try {
    fields.skip(8);
    fields.skip(fields.u32());
    for (std::uint32_t left = fields.u32(); left > 0; --left) {
      const std::string_view comment = fields.text(fields.u32());
      const std::size_t equals = comment.find('=');
      if (equals == std::string_view::npos) continue;
      tags.emplace_back(printable(comment.substr(0, equals)), comment.substr(equals + 1));
    }
  } catch (const FileError&) {
    reporter.damage("its comment header is cut short", "some tags are lost");
  }
  return tags;
}

}  // namespace periphon::codecs
