#pragma once

#include <cmath>
#include <memory>

#include "render/filter_segment.hpp"
#include "render/harmonics.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Filters cut into partitions and transformed. The first partitions are a block long, and later
/// ones longer. Immutable, so any number of convolvers can share one.
class PartitionedFilters {
 public:
  PartitionedFilters(const BinauralFilters& filters, std::size_t block_frames,
                     const Kernels& kernels);

  std::size_t order() const { return degree_of(channels_) - 1; }
  std::size_t outputs() const { return segments_.front().outputs(); }
  /// Whether they run as mid and side. See FilterSegment.
  bool symmetric() const { return segments_.front().symmetric(); }
  std::size_t latency_frames() const { return latency_frames_; }
  std::size_t length_frames() const { return segments_.back().end_tap(); }
  /// The longest partition. A convolver's work, and its rounding, repeat with this period.
  std::size_t period_frames() const { return segments_.back().partition_frames(); }

 private:
  friend class Convolver;

  std::size_t channels_;
  std::size_t latency_frames_;
  std::vector<FilterSegment> segments_;
};

/// Convolves many channels to the filters' outputs, with no delay of its own and about the same
/// work in every block.
class Convolver {
 public:
  explicit Convolver(std::shared_ptr<const PartitionedFilters> filters);
  ~Convolver();
  Convolver(const Convolver&) = delete;
  Convolver& operator=(const Convolver&) = delete;

  /// Where the caller puts the next block.
  Planes input() {
    return input_.planes().channel_range(0, filters_->channels_).frame_range(0, block_frames_);
  }

  /// Writes one block to each output. This and the rest are real-time safe.
  void process(const Planes& ears) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  /// Whether both have two outputs, as many channels, the same partitions and the same latency.
  bool can_take_over_from(const Convolver& old) const PERIPHON_NONBLOCKING;
  /// Takes the input history of `old`, and cross-fades from its filters to ours: tails change
  /// too, with no break. `old` must live, unused, for as long as taking_over() holds.
  void take_over_from(Convolver& old, std::size_t fade_frames) PERIPHON_NONBLOCKING;
  bool taking_over() const { return old_ != nullptr; }

 private:
  class LateSegment;

  /// One segment's way from the old filters' output to the new.
  struct Crossfade {
    /// Our first result lacks the overlap of one before it, so the fade starts with the second.
    static constexpr std::size_t results_needed = 2;

    bool done() const { return done_frames >= fade_frames; }
    /// Until then, nothing is left over from a result before.
    bool starting() const { return results == 0 && !done(); }
    /// `ears` holds `ours` already.
    void add_rest_of_old(const ConstPlanes& old, const ConstPlanes& ours, const Planes& ears);

    std::size_t fade_frames = 0;
    std::size_t done_frames = 0;
    std::size_t results = 0;
  };

  void filter_first_segment(const InputHistory& history, const Planes& out);
  void fade_first_segment(Convolver& old, const Planes& ears);

  std::shared_ptr<const PartitionedFilters> filters_;
  std::size_t block_frames_;
  Buffer input_;
  InputHistory first_history_;
  SegmentOutput first_output_;
  Crossfade first_fade_;
  std::vector<LateSegment> later_;
  Convolver* old_ = nullptr;
};

}  // namespace periphon::render
