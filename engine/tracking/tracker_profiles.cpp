#include "tracking/tracker_profiles.hpp"

#include <fmt/format.h>

#include <array>

#include "periphon/error.hpp"

namespace periphon::engine {

/// docs/tracking.md gives the source for each sign.
std::span<const TrackerProfile> tracker_profiles() {
  static constexpr auto profiles = std::to_array<TrackerProfile>({
      {"osc", 9000,
       "/ypr=yaw,pitch,roll /yaw=yaw /pitch=pitch /roll=roll /quaternion=w,x,y,z /xyz=px,py,pz"},
      {"iem", 9000,
       "/SceneRotator/ypr=yaw,-pitch,roll:scene /SceneRotator/quaternions=w,x,y,z:scene "
       "/SceneRotator/yaw=yaw:scene /SceneRotator/pitch=-pitch:scene /SceneRotator/roll=roll:scene "
       "/SceneRotator/qw=w:scene /SceneRotator/qx=x:scene /SceneRotator/qy=y:scene "
       "/SceneRotator/qz=z:scene"},
      {"sparta", 9000,
       "/ypr=yaw,-pitch,roll /yaw=yaw /pitch=-pitch /roll=roll "
       "/quaternion=w,-z,-y,-x /qw=w /qx=-z /qy=-y /qz=-x"},
      {"adm", 4001, "/adm/lis/ypr=yaw,pitch,roll /adm/lis/xyz=-py,px,pz"},
      {"opentrack", 4242, "/opentrack=py,pz,-px,-yaw,pitch,-roll:cm /bridge/quat=w,-y,-z,x"},
      {"opentrack-osc", 53101, "/bridge/quat=w,-y,-z,x"},
      {"android", 9000,
       "/rotationvector=-y,x,z,w:android /gamerotationvector=-y,x,z,w:android "
       "/geomagneticrotationvector=-y,x,z,w:android"},
      {"inverse", 9000, "/quaternion=w,x,y,z:scene /quaternions=w,x,y,z:scene"},
      {"nvsonic", 9000,
       "/quaternion=w,x,y,z:scene /SceneRotator/quaternions=w,x,y,z:scene /ypr=yaw,-pitch,roll"},
      {"midi", 0,
       "/mrheadtracker/quaternion=w,x,y,z /mrheadtracker/ypr=yaw,-pitch,roll:radians "
       "/supperware/quaternion=w,-y,x,z /supperware/ypr=yaw,pitch,roll:radians"},
      {"openxr", 0, "/openxr/orientation=-y,z,-x,w /openxr/position=-py,pz,-px"},
      {"custom", 9000, ""},
  });
  return profiles;
}

const TrackerProfile& find_profile(std::string_view name) {
  std::string names;
  for (const TrackerProfile& profile : tracker_profiles()) {
    if (profile.name == name) return profile;
    names += fmt::format("{}{}", names.empty() ? "" : ", ", profile.name);
  }
  throw UsageError(fmt::format("\"{}\" is not a tracker profile; use one of {}", name, names));
}

}  // namespace periphon::engine
