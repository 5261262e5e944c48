#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace periphon::codecs {

/// Planar samples on loan, valid until the next call to whoever lent them.
struct Block {
  const float* data = nullptr;
  std::size_t stride = 0;
  std::size_t frames = 0;

  const float* operator[](std::size_t channel) const { return data + channel * stride; }

  /// Removes up to `count` frames from the front and returns them.
  Block take(std::size_t count) {
    const Block front{data, stride, count < frames ? count : frames};
    data += front.frames;
    frames -= front.frames;
    return front;
  }
};

/// Planar storage for a Block to point into.
class Samples {
 public:
  /// Keeps nothing if it has to grow.
  void reserve(std::size_t channels, std::size_t frames) {
    // An odd number of cache lines, so that channels do not compete for one cache set.
    if (frames > stride_) stride_ = (frames + 15) / 16 * 16 | 16;
    if (channels * stride_ > samples_.size()) samples_.resize(channels * stride_);
  }
  /// The same, and keeps the first `kept_frames`.
  void grow(std::size_t channels, std::size_t frames, std::size_t kept_frames) {
    if (kept_frames == 0) return reserve(channels, frames);
    if (frames <= stride_) return;
    Samples larger;
    larger.reserve(channels, 2 * frames);
    for (std::size_t channel = 0; channel < channels; ++channel)
      std::copy_n((*this)[channel], kept_frames, larger[channel]);
    *this = std::move(larger);
  }
  float* operator[](std::size_t channel) { return samples_.data() + channel * stride_; }
  Block block(std::size_t frames) const { return {samples_.data(), stride_, frames}; }

 private:
  std::size_t stride_ = 0;
  std::vector<float> samples_;
};

/// DRC gains that a codec's stream holds: AC-3's dynrng or AAC's dynamic_range_info, or AC-3's
/// compr.
enum class StoredDrc { none, light, heavy };

/// Samples in time. For one thread at a time. Failures throw FileError.
class Stream {
 public:
  virtual ~Stream() = default;

  /// Between 1 and `max_frames` frames, or none at the end.
  virtual Block read(std::size_t max_frames) = 0;

  /// The next read starts exactly at `frame`.
  virtual void seek(std::int64_t frame) = 0;

  /// Says which channels anyone listens to. The rest may then hold any finite samples, and need
  /// not be decoded. In a chained file it holds for the link being read.
  virtual void use_only(const std::vector<bool>& /*channels*/) {}

  /// Says which stored gains each channel gets from now on, if its codec has any.
  virtual void use_stored_drc(const std::vector<StoredDrc>& /*channels*/) {}
};

/// `source` at another sample rate, aligned with it in time.
std::unique_ptr<Stream> resample(std::unique_ptr<Stream> source, std::size_t channels,
                                 std::size_t from_hz, std::size_t to_hz);

/// Throws the FileError that resample() would, if the build leaves out the resampler.
void check_can_resample(std::size_t from_hz, std::size_t to_hz);

/// A count of ticks on one clock as the nearest count on another. Saturates far beyond any file.
std::int64_t rescale(std::int64_t ticks, std::uint64_t from_hz, std::uint64_t to_hz);

}  // namespace periphon::codecs
