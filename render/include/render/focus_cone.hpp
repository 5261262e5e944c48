#pragma once

#include <algorithm>

#include "render/geometry.hpp"

namespace periphon::render {

/// What lies outside it is turned down.
struct FocusCone {
  Quaternion frame;  ///< Turns z onto its axis, in the scene.
  float half_width_radians = 1;
  float outside_gain = 1;

  bool active() const { return outside_gain != 1; }
  Vector axis() const { return rotate(frame, {0, 0, 1}); }

  /// Where the fall from its edge ends. A wide cone still leaves something outside.
  double outer_radians(double fall_radians) const {
    return std::min(half_width_radians + fall_radians, (half_width_radians + std::numbers::pi) / 2);
  }
  /// From 1 inside to 0 outside, at that angle from the axis.
  double share_at(double angle_radians, double fall_radians) const {
    if (angle_radians <= half_width_radians) return 1;
    const double outer = outer_radians(fall_radians);
    if (angle_radians >= outer) return 0;
    return 0.5 + 0.5 * std::cos(std::numbers::pi * (angle_radians - half_width_radians) /
                                (outer - half_width_radians));
  }
  /// For a source in that direction, which has unit length.
  double gain_towards(Vector towards) const {
    if (!active()) return 1;
    const double share =
        share_at(std::acos(std::clamp(dot(axis(), towards), -1.0, 1.0)), least_fall_radians);
    return outside_gain + (1 - outside_gain) * share;
  }

  static constexpr double least_fall_radians = radians(30);
};

}  // namespace periphon::render
