#include "periphon/pose.hpp"

#include "base/range_checks.hpp"
#include "render/harmonics.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {

Pose Pose::from_angles(const Angles& degrees) PERIPHON_NONBLOCKING {
  using render::from_rotation_vector;
  using render::radians;
  // A right-handed turn about y, which points left, would drop the nose.
  return engine::to_pose(from_rotation_vector({0, 0, radians(degrees.yaw)}) *
                         from_rotation_vector({0, -radians(degrees.pitch), 0}) *
                         from_rotation_vector({radians(degrees.roll), 0, 0}));
}

Pose Pose::from_openxr(double x, double y, double z, double w) PERIPHON_NONBLOCKING {
  return {w, -z, -x, y};
}

Pose Pose::from_unity(double x, double y, double z, double w) PERIPHON_NONBLOCKING {
  return {w, -z, x, -y};
}

Pose Pose::from_unreal(double x, double y, double z, double w) PERIPHON_NONBLOCKING {
  return {w, -x, y, -z};
}

Angles Pose::angles() const PERIPHON_NONBLOCKING {
  const auto head = engine::normalised(*this).value_or(render::Quaternion{});
  const render::Vector nose = rotate(head, {1, 0, 0});
  const render::Vector left_ear = rotate(head, {0, 1, 0});
  const double level = std::hypot(nose.x, nose.y);
  const double pitch = render::degrees(std::atan2(nose.z, level));
  // Looking straight up or down, yaw and roll are one turn. It is called yaw.
  if (level < 1e-7) return {render::degrees(std::atan2(-left_ear.x, left_ear.y)), pitch, 0};
  return {render::degrees(std::atan2(nose.y, nose.x)), pitch,
          render::degrees(std::atan2(left_ear.z, rotate(head, {0, 0, 1}).z))};
}

std::vector<float> source_gains(unsigned order, double azimuth_degrees, double elevation_degrees) {
  engine::check_order(order);
  std::vector<float> gains;
  for (const double gain :
       render::harmonics(order, render::direction(azimuth_degrees, elevation_degrees))) {
    gains.push_back(static_cast<float>(gain));
  }
  return gains;
}

}  // namespace periphon
