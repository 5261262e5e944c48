#pragma once

/// @file
/// Orientations, positions and planned head movements, with conversions from game engines' axes.

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "periphon/error.hpp"

namespace periphon {

/// An orientation as yaw, pitch and roll in degrees, applied in that order about the head's axes.
struct Angles {
  double yaw = 0;    ///< Positive turns left: at 30, a source in front is heard at azimuth -30.
  double pitch = 0;  ///< Positive lifts the nose.
  double roll = 0;   ///< Positive lowers the right ear.
};

/// A position in metres, with x front, y left and z up.
struct Place {
  double x = 0;  ///< Metres to the front.
  double y = 0;  ///< Metres to the left.
  double z = 0;  ///< Metres up.

  /// Converts an OpenXR `XrVector3f` or a glTF translation: metres, with x right, y up and z back.
  ///
  /// Real-time safe.
  static Place from_openxr(double x, double y, double z) PERIPHON_NONBLOCKING {
    return {-z, -x, y};
  }
  /// Converts a Unity `Vector3`: metres, with x right, y up and z forward. Real-time safe.
  static Place from_unity(double x, double y, double z) PERIPHON_NONBLOCKING { return {z, -x, y}; }
  /// Converts an Unreal `FVector`: centimetres, with x forward, y right and z up. Real-time safe.
  static Place from_unreal(double x, double y, double z) PERIPHON_NONBLOCKING {
    return {x / 100, -y / 100, z / 100};
  }
};

/// An orientation, usually the head's, as a unit quaternion with x front, y left and z up.
///
/// The default faces the front.
struct PERIPHON_API Pose {
  double w = 1;  ///< The scalar part.
  double x = 0;  ///< The vector part along the front axis.
  double y = 0;  ///< The vector part along the left axis.
  double z = 0;  ///< The vector part along the up axis.

  /// Converts yaw, pitch and roll in degrees. Real-time safe.
  static Pose from_angles(const Angles& degrees) PERIPHON_NONBLOCKING;
  /// Converts an OpenXR `XrQuaternionf` or a glTF rotation, with x right, y up and z back.
  ///
  /// Pass its components as they are, with `w` last. Real-time safe.
  static Pose from_openxr(double x, double y, double z, double w) PERIPHON_NONBLOCKING;
  /// Converts a Unity `Quaternion`, whose left-handed axes are x right, y up and z forward.
  ///
  /// Pass its components as they are, with `w` last. Real-time safe.
  static Pose from_unity(double x, double y, double z, double w) PERIPHON_NONBLOCKING;
  /// Converts an Unreal `FQuat`, whose left-handed axes are x forward, y right and z up.
  ///
  /// Pass its components as they are, with `w` last. Real-time safe.
  static Pose from_unreal(double x, double y, double z, double w) PERIPHON_NONBLOCKING;

  /// Returns the orientation as yaw and roll from -180 to 180 degrees, and pitch from -90 to 90.
  ///
  /// Looking straight up or down, the roll is 0. A quaternion that is zero or not finite gives the
  /// front. Real-time safe.
  Angles angles() const PERIPHON_NONBLOCKING;
};

/// Returns the gains that encode a mono source into an ambiX sound field.
///
/// Thread-safe, but not real-time safe.
/// @param order The field's ambisonic order, from 0 to 31.
/// @param azimuth_degrees 0 is the front, and positive is to the left.
/// @param elevation_degrees 0 is level, and positive is up.
/// @return (order + 1)^2 linear gains, in ACN order with SN3D normalisation.
/// @throws UsageError if the order is above 31.
PERIPHON_API std::vector<float> source_gains(unsigned order, double azimuth_degrees,
                                             double elevation_degrees);

/// A planned head movement, interpolated between keyframes.
///
/// It is immutable and cheap to copy, and any number of threads may read it.
class PERIPHON_API Trajectory {
 public:
  /// A keyframe: the head's orientation and position at one time.
  struct Key {
    double seconds = 0;  ///< The time at which the head reaches this keyframe.
    Angles angles;       ///< The head's orientation, in degrees.
    Place place = {};    ///< The head's position, as in Listener::set_place.
  };

  /// Makes an empty trajectory, in which the head always faces the front.
  Trajectory() = default;
  /// Makes a trajectory from a vector of keyframes.
  /// @throws UsageError unless they are finite and in order of time.
  explicit Trajectory(std::vector<Key> keys);
  /// Makes a trajectory from a braced list of keyframes.
  /// @throws UsageError unless they are finite and in order of time.
  Trajectory(std::initializer_list<Key> keys) : Trajectory(std::vector<Key>(keys)) {}
  /// Reads a trajectory from a CSV file.
  ///
  /// The columns are `time,yaw,pitch,roll` or `time,w,x,y,z`. Columns `px`, `py` and `pz` add a
  /// position. See docs/tracking.md.
  /// @throws InputError if the file cannot be read or parsed. The message names the line at fault.
  static Trajectory from_csv(const std::filesystem::path& path,
                             const NoticeHandler& on_notice = {});

  /// Returns the head's orientation at a time.
  ///
  /// It is interpolated between keyframes, and held before the first and after the last. Real-time
  /// safe.
  Pose at(double seconds) const PERIPHON_NONBLOCKING;
  /// Returns the head's position at a time.
  ///
  /// It is interpolated between keyframes, and held before the first and after the last. Real-time
  /// safe.
  Place place_at(double seconds) const PERIPHON_NONBLOCKING;
  /// Returns the time at which the head first starts to move, or nothing if it never does.
  std::optional<double> first_movement_seconds() const;
  /// Returns whether there are no keyframes, so that the head always faces the front.
  bool empty() const noexcept { return keys_ == nullptr; }

 private:
  std::shared_ptr<const std::vector<Key>> keys_;
  bool by_shortest_arc_ = false;
};

}  // namespace periphon
