#pragma once

#include <deque>

#include "render/convolver.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

struct ReverbBand {
  double hz = 0;
  double rt60_seconds = 0;
  double level_db = 0;  ///< Of the tail's energy in W, against the sound that feeds it.
};

/// A diffuse tail for each ACN/SN3D channel. Immutable, so any number of reverbs can share one.
class ReverbFilters {
 public:
  /// `bands` rise. A long tail gets a lower order than `wanted_order`, to bound its memory.
  /// Tails with different seeds are unrelated, and so add up in power.
  ReverbFilters(const std::vector<ReverbBand>& bands, double predelay_seconds, std::size_t seed,
                std::size_t wanted_order, std::size_t sample_rate_hz, std::size_t block_frames,
                const Kernels& kernels);

  std::size_t channels() const { return channels_; }
  std::size_t length_frames() const { return half_frames_ + pairs_.front()->length_frames(); }

 private:
  friend class Reverb;

  std::size_t channels_;
  /// A convolver takes two inputs for the price of one, so the second half of each tail is fed
  /// apart, this much later. It is a whole number of blocks.
  std::size_t half_frames_;
  std::vector<std::shared_ptr<const PartitionedFilters>> pairs_;
};

class Reverb {
 public:
  Reverb(const ReverbFilters& filters, std::size_t block_frames);

  /// Adds to `field`, which has at least the filters' channels. Real-time safe.
  void process(const float* feed, Planes field) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  std::size_t channels_;
  std::deque<Convolver> pairs_;
  Buffer pair_;
  Buffer history_;  ///< The feed, as a ring.
  std::size_t at_ = 0;
};

/// Makes channels unlike each other, with a different all-pass for each.
class Decorrelator {
 public:
  Decorrelator(std::size_t channels, std::size_t sample_rate_hz);

  /// Until it has rung out by 80 dB.
  std::size_t tail_frames() const { return tail_frames_; }
  /// In place. Real-time safe.
  void process(Planes audio) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  struct AllPass {
    std::vector<float> line;
    std::size_t at = 0;
    float gain = 0;
  };

  std::vector<std::vector<AllPass>> chains_;
  std::size_t tail_frames_;
};

}  // namespace periphon::render
