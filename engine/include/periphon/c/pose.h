#ifndef PERIPHON_C_POSE_H
#define PERIPHON_C_POSE_H

/**
 * @file
 * Orientations and positions, and their conversion from OpenXR, Unity and Unreal.
 *
 * Periphon's axes are x front, y left and z up.
 */

#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * An orientation, as a unit quaternion with x front, y left and z up. `{1, 0, 0, 0}` faces the
 * front. This struct will never grow, so it has no `struct_size`.
 */
typedef struct periphon_pose {
  double w, /**< The scalar part. */
      x,    /**< The vector part along the front axis. */
      y,    /**< The vector part along the left axis. */
      z;    /**< The vector part along the up axis. */
} periphon_pose;

/** A position in metres. This struct will never grow, so it has no `struct_size`. */
typedef struct periphon_place {
  double x, /**< Metres to the front. */
      y,    /**< Metres to the left. */
      z;    /**< Metres up. */
} periphon_place;

/**
 * Makes a pose from Euler angles in degrees. They are applied in the order yaw, pitch, roll, about
 * the head's own axes. Real-time safe.
 * @param yaw Positive turns left: at 30, a source in front is heard at azimuth -30.
 * @param pitch Positive lifts the nose.
 * @param roll Positive drops the right ear.
 */
PERIPHON_API periphon_pose periphon_pose_from_angles(double yaw, double pitch, double roll)
    PERIPHON_NONBLOCKING;

/**
 * Converts a pose to the Euler angles that periphon_pose_from_angles() takes. Real-time safe.
 * @param pose The orientation to convert.
 * @param[out] degrees Receives yaw, pitch and roll, in degrees. If it is null, nothing is written.
 */
PERIPHON_API void periphon_pose_angles(periphon_pose pose, double degrees[3]) PERIPHON_NONBLOCKING;

/**
 * Converts an OpenXR `XrQuaternionf` to a pose. Pass its fields unchanged, in its own order and
 * axes: x right, y up, z back. Real-time safe.
 */
PERIPHON_API periphon_pose periphon_pose_from_openxr(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING;

/**
 * Converts a Unity `Quaternion` to a pose. Pass its fields unchanged, in its own order and
 * left-handed axes: x right, y up, z forward. Real-time safe.
 */
PERIPHON_API periphon_pose periphon_pose_from_unity(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING;

/**
 * Converts an Unreal `FQuat` to a pose. Pass its fields unchanged, in its own order and left-handed
 * axes: x forward, y right, z up. Real-time safe.
 */
PERIPHON_API periphon_pose periphon_pose_from_unreal(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING;

/**
 * Converts an OpenXR `XrVector3f` to a position. It takes metres, with x right, y up and z back.
 * Real-time safe.
 */
PERIPHON_API periphon_place periphon_place_from_openxr(double x, double y, double z)
    PERIPHON_NONBLOCKING;

/**
 * Converts a Unity `Vector3` to a position. It takes metres, with x right, y up and z forward.
 * Real-time safe.
 */
PERIPHON_API periphon_place periphon_place_from_unity(double x, double y, double z)
    PERIPHON_NONBLOCKING;

/**
 * Converts an Unreal `FVector` to a position. It takes centimetres, with x forward, y right and z
 * up, and returns metres. Real-time safe.
 */
PERIPHON_API periphon_place periphon_place_from_unreal(double x, double y, double z)
    PERIPHON_NONBLOCKING;

#ifdef __cplusplus
}
#endif

#endif
