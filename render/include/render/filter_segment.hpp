#pragma once

#include "render/fft.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Impulse responses from each channel to each ear, or to more outputs.
struct BinauralFilters {
  Buffer taps;                     ///< Channel c to output o is plane c * outputs + o.
  std::size_t latency_frames = 0;  ///< When a sound reaches the centre of the head.
  std::size_t outputs = 2;         ///< An even number.

  std::size_t channels() const { return taps.channels() / outputs; }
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
/// product is x1 h1 + x2 h2, so pairs are never separated: all are summed in the spectrum, and two
/// outputs share one inverse transform.
///
/// If a field's filters are left-right symmetric, each channel goes only to the ears' sum (mid) or
/// to their difference (side), which halves the products.
class FilterSegment {
 public:
  FilterSegment(const BinauralFilters& filters, const SegmentShape& shape, const Kernels& kernels);

  const SegmentShape& shape() const { return shape_; }
  std::size_t partition_frames() const { return shape_.partition_frames; }
  std::size_t end_tap() const {
    return shape_.first_tap + shape_.partitions * shape_.partition_frames;
  }
  std::size_t pairs() const { return channel_order_.size() / 2; }
  std::size_t outputs() const { return outputs_; }
  bool symmetric() const { return mid_pairs_ > 0; }
  const Fft& fft() const { return fft_; }
  /// The products for two outputs are taken in this many equal steps.
  std::size_t product_steps() const { return product_steps_; }

  /// Room for a partition of input, padded with zeros to whole pairs and to half the transform.
  Buffer make_input() const { return {2 * pairs(), fft_.size() / 2}; }

 private:
  friend class InputHistory;
  friend class SegmentOutput;

  std::size_t tiles() const { return fft_.size() / kernels_->lanes; }
  std::size_t tile_floats() const { return 2 * kernels_->lanes; }
  /// For two outputs and one partition.
  std::size_t filters_per_tile() const {
    return symmetric() ? mid_pairs_ + side_pairs_ : 2 * pairs();
  }
  void transform_filters(const BinauralFilters& filters);

  const Kernels* kernels_;
  SegmentShape shape_;
  std::size_t outputs_;
  /// It depends only on how many there are, so that any such filters can take over a history.
  std::vector<std::size_t> channel_order_;
  std::size_t mid_pairs_ = 0;
  std::size_t side_pairs_ = 0;
  Fft fft_;
  std::size_t product_steps_;
  std::size_t step_tiles_;
  Buffer first_filters_;  ///< A plane for each two outputs. See SpectralSum.
  Buffer later_filters_;
};

// For each partition of input, transform every pair. Then for each two outputs take every step of
// their products, and finish them. All but the constructors is real-time safe. The segment must
// outlive both.

/// The spectra of as much input as a segment reaches. They do not depend on its filters.
class InputHistory {
 public:
  explicit InputHistory(const FilterSegment& segment);

  /// Takes those of the transform's steps.
  void transform(const Buffer& input, std::size_t pair, std::size_t first, std::size_t end)
      PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;
  /// With that of a segment of the same shape.
  void swap_contents(InputHistory& other) PERIPHON_NONBLOCKING;

 private:
  friend class SegmentOutput;

  const FilterSegment* segment_;
  Buffer tiles_;
  AlignedFloats scratch_;
  std::size_t newest_ = 0;
  bool odd_partition_ = false;
};

/// What a segment's filters make of a history.
class SegmentOutput {
 public:
  explicit SegmentOutput(const FilterSegment& segment);

  /// Takes those steps for outputs 2 * couple and the next. `afresh` is needed unless the same step
  /// was taken for the partition before.
  void multiply(const InputHistory& history, std::size_t couple, std::size_t first, std::size_t end,
                bool afresh) PERIPHON_NONBLOCKING;
  /// Takes those of the inverse transform's steps. The last one writes a partition of
  /// those two outputs.
  void finish(std::size_t couple, std::size_t first, std::size_t end, const Planes& out)
      PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  const FilterSegment* segment_;
  AlignedFloats sums_;
  Buffer ahead_;
  Buffer overlap_;
};

}  // namespace periphon::render
