#pragma once

#include <cmath>
#include <numbers>

namespace periphon::codecs {

inline constexpr double radians_per_degree = std::numbers::pi / 180;

inline double decibels_to_gain(double decibels) { return std::pow(10.0, decibels / 20); }
inline double gain_to_decibels(double gain) { return 20 * std::log10(gain); }

}  // namespace periphon::codecs
