#pragma once

#include "render/convolver.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

struct ReverbBand {
  double hz = 0;
  double rt60_seconds = 0;
  double level_db = 0;  ///< Of the tail's energy in W, against the sound that feeds it.
};

/// A diffuse response for each ACN/SN3D channel, with its predelay. `bands` rise. A long tail gets
/// a lower order than `wanted_order`, to bound its memory. Tails with different seeds are
/// unrelated, and so add up in power.
Buffer diffuse_tails(const std::vector<ReverbBand>& bands, double predelay_seconds,
                     std::size_t seed, std::size_t wanted_order, std::size_t sample_rate_hz);

/// What two ears hear of those, from a head that faces the front. A diffuse tail need not turn with
/// the head, so these two responses can stand for all of a field's.
Buffer tails_at_ears(const Buffer& tails, std::shared_ptr<const PartitionedFilters> hrtf,
                     std::size_t sample_rate_hz);

/// Responses from one feed, ready to convolve. Immutable, so any number of reverbs can share one.
class ReverbFilters {
 public:
  ReverbFilters(const Buffer& tails, std::size_t block_frames, const Kernels& kernels);

  std::size_t channels() const { return channels_; }
  std::size_t length_frames() const { return half_frames_ + halves_->length_frames(); }
  std::size_t period_frames() const { return halves_->period_frames(); }

 private:
  friend class Reverb;

  std::size_t channels_;
  /// A convolver takes two inputs for the price of one, so the second half of each tail is fed
  /// apart, this much later. It is a whole number of blocks.
  std::size_t half_frames_;
  std::shared_ptr<const PartitionedFilters> halves_;
};

/// All but the constructor is real-time safe.
class Reverb {
 public:
  Reverb(const ReverbFilters& filters, std::size_t block_frames);

  /// Adds to `out`, which has at least the filters' channels.
  void process(const float* feed, Planes out) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  /// See Convolver.
  bool can_take_over_from(const Reverb& old) const PERIPHON_NONBLOCKING;
  void take_over_from(Reverb& old, std::size_t fade_frames) PERIPHON_NONBLOCKING;
  bool taking_over() const { return convolver_->taking_over(); }

 private:
  std::size_t channels_;
  std::unique_ptr<Convolver> convolver_;
  Buffer tails_;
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
