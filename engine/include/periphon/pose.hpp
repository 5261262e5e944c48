#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "periphon/error.hpp"

namespace periphon {

/// Degrees, applied in this order about the head's own axes.
struct Angles {
  double yaw = 0;    ///< Positive turns left: at 30, a source in front is heard at azimuth -30.
  double pitch = 0;  ///< Positive lifts the nose.
  double roll = 0;   ///< Positive drops the right ear.
};

/// Metres: x front, y left, z up.
struct Place {
  double x = 0;
  double y = 0;
  double z = 0;

  /// From an XrVector3f or a glTF translation: metres, x right, y up, z back.
  static Place from_openxr(double x, double y, double z) PERIPHON_NONBLOCKING {
    return {-z, -x, y};
  }
  /// From Unity's Vector3: metres, x right, y up, z forward.
  static Place from_unity(double x, double y, double z) PERIPHON_NONBLOCKING { return {z, -x, y}; }
  /// From Unreal's FVector: centimetres, x forward, y right, z up.
  static Place from_unreal(double x, double y, double z) PERIPHON_NONBLOCKING {
    return {x / 100, -y / 100, z / 100};
  }
};

/// The orientation of the head: a unit quaternion with x front, y left and z up.
struct PERIPHON_API Pose {
  double w = 1;
  double x = 0;
  double y = 0;
  double z = 0;

  static Pose from_angles(const Angles& degrees) PERIPHON_NONBLOCKING;
  /// From an XrQuaternionf or a glTF rotation, in its own order and axes: x right, y up, z back.
  static Pose from_openxr(double x, double y, double z, double w) PERIPHON_NONBLOCKING;
  /// From Unity's Quaternion and Unreal's FQuat, each in its own order and left-handed axes.
  static Pose from_unity(double x, double y, double z, double w) PERIPHON_NONBLOCKING;
  static Pose from_unreal(double x, double y, double z, double w) PERIPHON_NONBLOCKING;

  Angles angles() const PERIPHON_NONBLOCKING;
};

/// The ACN/SN3D gains that place a source in a field: (order + 1)^2 of them. Azimuth grows to the
/// left. Throws UsageError above order 31.
PERIPHON_API std::vector<float> source_gains(unsigned order, double azimuth_degrees,
                                             double elevation_degrees);

/// A head that moves by a plan. Immutable, and cheap to copy.
class PERIPHON_API Trajectory {
 public:
  struct Key {
    double seconds = 0;
    Angles angles;
    Place place = {};
  };

  /// A head that faces the front.
  Trajectory() = default;
  /// Throws UsageError unless the keys are finite and in order of time.
  explicit Trajectory(std::vector<Key> keys);
  Trajectory(std::initializer_list<Key> keys) : Trajectory(std::vector<Key>(keys)) {}
  /// Reads `time,yaw,pitch,roll` or `time,w,x,y,z`. Columns px, py and pz add a place.
  /// Throws InputError, naming the line.
  static Trajectory from_csv(const std::filesystem::path& path,
                             const NoticeHandler& on_notice = {});

  /// Interpolated, and held before the first key and after the last. Real-time safe.
  Pose at(double seconds) const PERIPHON_NONBLOCKING;
  Place place_at(double seconds) const PERIPHON_NONBLOCKING;
  /// When the head first starts to move. Empty if it never does.
  std::optional<double> first_movement_seconds() const;
  /// Whether it has no keys, and so always faces the front.
  bool empty() const noexcept { return keys_ == nullptr; }

 private:
  std::shared_ptr<const std::vector<Key>> keys_;
  bool by_shortest_arc_ = false;
};

}  // namespace periphon
