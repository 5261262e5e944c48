#pragma once

#include <cmath>
#include <optional>

namespace periphon::engine {

/// Empty for NaN, or above 60 dB.
inline std::optional<float> gain_of(double decibels) {
  if (!(decibels <= 60)) return std::nullopt;
  return static_cast<float>(std::pow(10.0, decibels / 20));
}

}  // namespace periphon::engine
