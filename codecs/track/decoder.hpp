#pragma once

#include <cmath>
#include <optional>

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// Packets of one codec to samples.
class Decoder {
 public:
  virtual ~Decoder() = default;

  /// Empty if the packet is corrupt.
  virtual std::optional<Block> decode(ByteView packet) = 0;

  /// Why the last decode gave nothing.
  virtual std::string_view fault() const { return "a packet is corrupt"; }

  /// Stands in for lost audio: between 1 and `max_frames` frames.
  virtual Block conceal(std::size_t max_frames);

  /// Forgets the past, before a seek.
  virtual void reset() {}

  /// These two are as in Stream.
  virtual void use_only(const std::vector<bool>& /*channels*/) {}
  virtual void use_stored_drc(const std::vector<StoredDrc>& /*channels*/) {}

  const Part& part() const { return part_; }
  std::size_t coded_channels() const { return part_.to_channels.columns; }
  std::size_t sample_rate_hz() const { return sample_rate_hz_; }
  /// How far ahead of a seek's target decoding must start.
  std::int64_t preroll_frames() const { return preroll_frames_; }
  /// A seek to before this decodes from the start, for a codec that never forgets.
  std::int64_t exact_reach_frames() const { return exact_reach_frames_; }
  /// Packets start at multiples of this, which makes a coarse timestamp exact.
  std::int64_t grid_frames() const { return grid_frames_; }

 protected:
  Part part_;
  std::size_t sample_rate_hz_ = 0;
  std::int64_t preroll_frames_ = 0;
  std::int64_t exact_reach_frames_ = 0;
  std::int64_t grid_frames_ = 1;
  Samples samples_;
};

/// Fails unless the channel count and sample rate are within our limits.
void check_audio_format(std::uint64_t channels, std::uint64_t sample_rate_hz);

[[noreturn]] inline void fail_undecodable(const std::string& codec) {
  throw UndecodableTrack(fmt::format(
      "its audio is {}, which Periphon cannot decode; convert it to Opus, AAC-LC or PCM", codec));
}

/// NaN and infinity would poison what they are mixed with, and so would a sum that overflows.
inline float sane_or_zero(float sample) { return std::abs(sample) < 1e12F ? sample : 0.0F; }

}  // namespace periphon::codecs
