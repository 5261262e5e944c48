#pragma once

#include "render/fft.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Impulse responses from each channel to each ear.
struct BinauralFilters {
  Buffer taps;                     ///< Channel c to the left ear is plane 2c, to the right 2c + 1.
  std::size_t latency_frames = 0;  ///< When a sound reaches the centre of the head.

  std::size_t channels() const { return taps.channels() / 2; }
};

/// A run of equal partitions.
struct SegmentShape {
  std::size_t first_tap = 0;
  std::size_t partition_frames = 0;
  std::size_t partitions = 0;

  bool operator==(const SegmentShape&) const = default;
};

/// The spectra of one such run, for overlap-add.
///
/// Channels travel in pairs, as x1 + i x2, against the filter h1 - i h2. The real part of that
/// product is x1 h1 + x2 h2, so pairs are never separated: all are summed in the spectrum and each
/// ear is inverted once.
class FilterSegment {
 public:
  FilterSegment(const BinauralFilters& filters, const SegmentShape& shape, const Kernels& kernels);

  const SegmentShape& shape() const { return shape_; }
  std::size_t partition_frames() const { return shape_.partition_frames; }
  std::size_t end_tap() const {
    return shape_.first_tap + shape_.partitions * shape_.partition_frames;
  }
  std::size_t pairs() const { return pairs_; }
  std::size_t terms() const { return pairs_ * shape_.partitions; }
  std::size_t tiles() const { return fft_.size() / kernels_->tile_floats; }

  /// Room for a partition of input, padded with zeros to whole pairs and to half the transform.
  Buffer make_input() const { return {2 * pairs_, fft_.size() / 2}; }

 private:
  friend class InputHistory;
  friend class SegmentOutput;

  const Kernels* kernels_;
  SegmentShape shape_;
  std::size_t pairs_;
  Fft fft_;
  AlignedFloats spectra_;
};

// For each partition of input, call transform for every pair, then multiply for every tile, then
// finish for each ear. All but the constructors is real-time safe. The segment must outlive both.

/// The spectra of as much input as a segment reaches. They do not depend on its filters.
class InputHistory {
 public:
  explicit InputHistory(const FilterSegment& segment);

  void transform(const Buffer& input, std::size_t pair) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;
  /// With that of a segment of the same shape.
  void swap_contents(InputHistory& other) PERIPHON_NONBLOCKING;

 private:
  friend class SegmentOutput;

  const FilterSegment* segment_;
  Buffer ring_;
  std::size_t newest_ = 0;
};

/// What a segment's filters make of a history.
class SegmentOutput {
 public:
  explicit SegmentOutput(const FilterSegment& segment);

  void multiply(const InputHistory& history, std::size_t first_tile, std::size_t tiles)
      PERIPHON_NONBLOCKING;
  /// Writes a partition of output.
  void finish(std::size_t ear, float* out) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  const FilterSegment* segment_;
  Buffer sums_;
  Buffer overlap_;
};

}  // namespace periphon::render
