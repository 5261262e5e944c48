#pragma once

#include <string>

#include "support/audio.hpp"
#include "support/process.hpp"

// Opus made and read by libopus and libogg alone, with headers laid out from the RFCs.
namespace support {

std::string little(uint64_t value, size_t bytes);
std::string big(uint64_t value, size_t bytes);

struct OpusStream {
  int channels = 0;
  int family = 0;
  int streams = 0;
  int coupled = 0;
  int pre_skip = 0;
  int gain_q8 = 0;
  std::string table;
  Words packets;
  int packet_frames = 960;
  size_t frames = 0;

  std::string head() const;
  /// The same fields as the payload of an MP4 box.
  std::string dops() const;
};

/// Family 2 with each channel in its own place.
OpusStream encode_streams(const Audio& audio, int coupled = 0, int packet_frames = 960,
                          bool variable_rate = true, int bits_per_channel_second = 96000);
/// Family 3 with libopus's own matrices.
OpusStream encode_projection(const Audio& audio, int bits_per_channel_second = 64000);
/// Replaces the mapping with a matrix, given by rows.
void set_matrix(OpusStream& stream, const std::vector<std::vector<int>>& q15);

/// Both are trimmed to the stream's frames, and leave out the header gain.
Audio decode_coded_channels(const OpusStream& stream);
Audio decode_projection(const OpusStream& stream);

struct OggLayout {
  int serial = 7;
  int packets_per_page = 5;
  int64_t first_granule = 0;
  bool end_of_stream = true;
  Words tags = {};
};
Words ogg_pages(const OpusStream& stream, const OggLayout& layout = {});
std::string concatenated(const Words& pieces);
inline std::string ogg_file(const OpusStream& stream, const OggLayout& layout = {}) {
  return concatenated(ogg_pages(stream, layout));
}
OpusStream parse_ogg(const std::string& file);

}  // namespace support
