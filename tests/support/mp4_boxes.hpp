#pragma once

#include "support/opus_streams.hpp"

// MP4 files laid out byte by byte from the specifications.
namespace support {

std::string box(const std::string& type, const std::string& payload);
std::string sa3d(size_t order, const std::vector<size_t>& map, bool head_locked = false);
inline std::string sand() { return box("SAND", big(0, 1)); }

struct Mp4Track {
  std::string handler = "soun";
  std::string type;
  size_t channels = 0;
  size_t bits = 16;
  size_t sample_rate = rate;
  size_t timescale = rate;
  std::string children;
  Words samples;
  std::vector<size_t> durations;
  /// Pairs of a duration at 48 kHz and a media time.
  std::vector<std::pair<size_t, int>> edits;
  std::string track_boxes = {};
  bool iso_version_1 = false;
  std::optional<std::string> second_entry_children = {};
};

/// 16-bit little-endian, in samples of 1000 frames.
Mp4Track pcm_track(const Audio& audio, const std::string& children = "", size_t sample_rate = rate);
Mp4Track float_track(const Audio& audio, const std::string& children = "");
Mp4Track opus_track(const OpusStream& stream, const std::string& children = "");
Audio as_16_bit(Audio audio);

/// The tracks' samples are interleaved. `wide` uses co64 and a 64-bit mdat size.
std::string mp4_file(const std::vector<Mp4Track>& tracks, bool moov_first = false,
                     bool wide = false, const std::string& movie_boxes = "");

}  // namespace support
