#pragma once

#include <vector>

#include "render/delay.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// A look-ahead peak limiter with one gain for all channels, so that directions hold. Below the
/// ceiling it is a pure delay. NaN and infinity become silence.
class Limiter {
 public:
  static constexpr float ceiling = 0.9886F;  // -0.1 dBFS

  Limiter(std::size_t channels, std::size_t sample_rate_hz, std::size_t max_block_frames);

  /// One millisecond.
  std::size_t latency_frames() const { return window_frames_ - 1; }

  /// Works in place and returns the lowest gain that it applied. Real-time safe.
  float process(Planes audio) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  float next_gain(float peak);

  std::size_t window_frames_;
  std::size_t hold_frames_;
  double release_per_frame_;
  Delay delay_;
  std::vector<float> peaks_then_gains_;
  std::vector<double> recent_;  ///< The last window of held gains, as a ring.
  std::size_t recent_index_ = 0;
  double recent_sum_;
  double held_ = 1;
  std::size_t hold_left_frames_ = 0;
  std::size_t frames_at_unity_;
};

}  // namespace periphon::render
