#pragma once

#include <optional>

#include "codecs/units.hpp"

namespace periphon::engine {

/// Empty for NaN, or above 60 dB.
inline std::optional<float> gain_of(double decibels) {
  if (!(decibels <= 60)) return std::nullopt;
  return static_cast<float>(codecs::decibels_to_gain(decibels));
}

}  // namespace periphon::engine
