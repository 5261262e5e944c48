#pragma once

#include <cmath>
#include <cstddef>

namespace periphon::engine {

inline std::size_t frames_in(double seconds, std::size_t sample_rate_hz) {
  return static_cast<std::size_t>(std::llround(seconds * static_cast<double>(sample_rate_hz)));
}

template <class Count>
double seconds_in(Count frames, std::size_t sample_rate_hz) {
  return static_cast<double>(frames) / static_cast<double>(sample_rate_hz);
}

}  // namespace periphon::engine
