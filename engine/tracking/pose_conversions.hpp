#pragma once

#include <cmath>
#include <optional>

#include "periphon/pose.hpp"
#include "render/geometry.hpp"

namespace periphon::engine {

/// Empty if the pose has no length or is not finite.
inline std::optional<render::Quaternion> normalised(const Pose& pose) {
  const double squared = pose.w * pose.w + pose.x * pose.x + pose.y * pose.y + pose.z * pose.z;
  if (std::abs(squared - 1) < 1e-14) return render::Quaternion{pose.w, pose.x, pose.y, pose.z};
  const double length = std::sqrt(squared);
  if (!std::isfinite(length) || length < 1e-6) return std::nullopt;
  return render::Quaternion{pose.w / length, pose.x / length, pose.y / length, pose.z / length};
}

/// Finite, and no farther than a pose file can say.
inline bool is_usable(const Place& place) {
  return std::abs(place.x) + std::abs(place.y) + std::abs(place.z) <= 3e12;
}

inline render::Vector to_vector(const Place& place) { return {place.x, place.y, place.z}; }
inline render::Quaternion to_quaternion(const Pose& pose) {
  return {pose.w, pose.x, pose.y, pose.z};
}
inline Pose to_pose(const render::Quaternion& q) { return {q.w, q.x, q.y, q.z}; }

}  // namespace periphon::engine
