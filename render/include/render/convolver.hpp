#pragma once

#include <cmath>
#include <memory>

#include "render/fft.hpp"

namespace periphon::render {

/// Impulse responses from each channel to each ear.
struct EarFilters {
  Buffer taps;                     ///< Channel c to the left ear is plane 2c, to the right 2c + 1.
  std::size_t latency_frames = 0;  ///< When a sound reaches the centre of the head.

  std::size_t channels() const { return taps.channels() / 2; }
};

/// Filters cut into blocks and transformed. Immutable, so any number of convolvers can share one.
class PartitionedFilters {
 public:
  PartitionedFilters(const EarFilters& filters, std::size_t block_frames, const Kernels& kernels);

  std::size_t order() const { return static_cast<std::size_t>(std::sqrt(channels_)) - 1; }
  std::size_t latency_frames() const { return latency_frames_; }
  std::size_t length_frames() const { return partitions_ * block_frames_; }

 private:
  friend class Convolver;

  std::size_t pairs() const { return (channels_ + 1) / 2; }

  const Kernels* kernels_;
  std::size_t channels_;
  std::size_t block_frames_;
  std::size_t partitions_;
  std::size_t latency_frames_;
  Fft fft_;
  AlignedFloats spectra_;
};

/// Uniformly partitioned overlap-add from many channels to two ears, with no delay of its own.
///
/// Channels travel in pairs, as x1 + i x2, against the filter h1 - i h2. The real part of that
/// product is x1 h1 + x2 h2, so pairs are never separated: all are summed in the spectrum and each
/// ear is inverted once.
class Convolver {
 public:
  explicit Convolver(std::shared_ptr<const PartitionedFilters> filters);

  /// Where the caller puts the next block.
  Planes input();

  /// Writes one block to two channels. Real-time safe.
  void process(Planes ears);

 private:
  std::shared_ptr<const PartitionedFilters> filters_;
  Buffer input_;  ///< Padded with zeros to an even channel count and to half the transform.
  Buffer ring_;
  std::size_t newest_ = 0;
  Buffer sums_;
  Buffer overlap_;
};

}  // namespace periphon::render
