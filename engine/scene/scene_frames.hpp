#pragma once

#include <algorithm>
#include <cstdint>

#include "codecs/scene_schedule.hpp"

namespace periphon::engine {

/// The first at or after that time, which is never negative.
inline std::int64_t first_frame_from(double seconds, double sample_rate_hz) {
  // Rounds up without std::ceil, which is a call on plain x86-64.
  return static_cast<std::int64_t>(std::min(seconds, 1e10) * sample_rate_hz + (1 - 1e-4));
}

/// One block of one emitter.
struct EmitterBlock {
  std::size_t emitter;
  const float* signal;
  std::int64_t first_frame;
  /// Outside this, the signal may be another emitter's.
  const codecs::TimeSpan& span;
};

inline bool is_silent(const float* signal, std::size_t frames) {
  if (signal[0] != 0) return false;
  int sounding = 0;
  for (std::size_t frame = 0; frame < frames; ++frame) sounding |= signal[frame] != 0 ? 1 : 0;
  return sounding == 0;
}

}  // namespace periphon::engine
