#pragma once

#include <cmath>

#include "support/opus_streams.hpp"

// What head trackers send, from each one's own description. It shares no code with the product.
namespace support {

using Quaternion = std::array<double, 4>;  // w, x, y, z

inline Quaternion turn_about(Direction axis, double degrees) {
  const double half = degrees * std::numbers::pi / 360;
  return {std::cos(half), std::sin(half) * axis[0], std::sin(half) * axis[1],
          std::sin(half) * axis[2]};
}

inline Quaternion operator*(const Quaternion& a, const Quaternion& b) {
  return {a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3],
          a[0] * b[1] + a[1] * b[0] + a[2] * b[3] - a[3] * b[2],
          a[0] * b[2] - a[1] * b[3] + a[2] * b[0] + a[3] * b[1],
          a[0] * b[3] + a[1] * b[2] - a[2] * b[1] + a[3] * b[0]};
}

/// A right-handed system's own names for the head's directions.
struct HeadAxes {
  Direction up;
  Direction right;
  Direction front;

  /// Turns left, lifts the nose and drops the right ear, in that order.
  Quaternion head(double yaw, double pitch, double roll) const {
    return turn_about(up, yaw) * turn_about(right, pitch) * turn_about(front, roll);
  }
};

inline constexpr HeadAxes ambisonic_axes{{0, 0, 1}, {0, -1, 0}, {1, 0, 0}};
inline constexpr HeadAxes openxr_axes{{0, 1, 0}, {1, 0, 0}, {0, 0, -1}};
/// Android's world, with a phone that lies flat, and Supperware's.
inline constexpr HeadAxes east_north_up_axes{{0, 0, 1}, {1, 0, 0}, {0, 1, 0}};

/// MrHeadTracker's two messages for each of `values` that differs from the one `before`.
inline Words controller_messages(const std::vector<long>& values,
                                 const std::vector<long>& before = {}) {
  Words messages;
  for (size_t index = 0; index < values.size(); ++index) {
    if (index < before.size() && before[index] == values[index]) continue;
    messages.push_back("\xB0" + big(48 + index, 1) + big(values[index] & 127, 1));
    messages.push_back("\xB0" + big(16 + index, 1) + big(values[index] >> 7, 1));
  }
  return messages;
}

inline std::vector<long> mrheadtracker_quaternion(double yaw, double pitch, double roll) {
  std::vector<long> values;
  for (const double part : ambisonic_axes.head(yaw, pitch, roll))
    values.push_back(std::lround(8191 * (part + 1)));
  return values;
}

/// Its pitch is about y, which points left.
inline std::vector<long> mrheadtracker_angles(double yaw, double pitch, double roll) {
  std::vector<long> values;
  for (const double degrees : {yaw, -pitch, roll})
    values.push_back(std::lround(2607.59 * (degrees + 180) * std::numbers::pi / 180));
  return values;
}

/// `type` is 0 for angles, 1 for a quaternion and 2 for a matrix.
template <class Values>
std::string supperware_message(int type, const Values& values) {
  std::string message = big(0xF000214240, 5) + big(type, 1);
  for (const double value : values) {
    const long bits = std::lround(2048 * value) & 0x3FFF;
    message += big(bits >> 7, 1) + big(bits & 127, 1);
  }
  return message + "\xF7";
}

}  // namespace support
