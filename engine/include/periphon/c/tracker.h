#ifndef PERIPHON_C_TRACKER_H
#define PERIPHON_C_TRACKER_H

/**
 * @file
 * Head trackers that use UDP, MIDI or OpenXR, and the calibration of an unknown one.
 *
 * Nothing here is real-time safe.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/listener.h"
#include "periphon/c/notices.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A receiver of head poses, with a thread of its own. When poses stop, the last one holds, and a
 * headset or MIDI port that has gone is waited for.
 */
typedef struct periphon_tracker periphon_tracker;

/** A snapshot of what a tracker has received, from periphon_tracker_status(). */
typedef struct periphon_tracker_state {
  size_t struct_size;     /**< The size of this struct in bytes, set by its INIT value. */
  periphon_pose head;     /**< The newest pose. */
  uint64_t poses;         /**< How many poses have arrived. */
  uint64_t ignored;       /**< How many messages could not be used. */
  double rate_hz;         /**< Recent poses per second, or 0 while the tracker is silent. */
  double silent_seconds;  /**< The time since the last pose, or -1 before the first. */
  char last_ignored[256]; /**< The last ignored message and the reason, as a C string. */
} periphon_tracker_state;
/** Initialises a periphon_tracker_state for the library to fill. */
#define PERIPHON_TRACKER_STATE_INIT                                 \
  {                                                                 \
    sizeof(periphon_tracker_state), {0, 0, 0, 0}, 0, 0, 0, 0, { 0 } \
  }

/**
 * Starts to receive poses from a head tracker, and passes them to a player or a renderer.
 *
 * `source` is "openxr", "midi", "midi:NAME" or, for UDP, `PROFILE[:[HOST:]PORT]`, such as
 * "osc:9000". The profiles are osc, iem, sparta, adm, opentrack, opentrack-osc, android, inverse,
 * nvsonic and custom. UDP listens on loopback unless a host is given, and port 0 takes any free
 * port.
 * @param listener Receives the poses, and must stay valid while the tracker feeds it. May be null.
 * @param source The tracker to listen to.
 * @param mapping For custom, midi or openxr: rules of the form `ADDRESS=FIELD,FIELD,...`, such as
 *   "/head=-yaw,roll,pitch". May be null.
 * @param on_notice Receives the tracker's notices. May be null.
 * @param notice_user Passed to `on_notice`. May be null.
 * @param[out] tracker Receives the tracker, to be freed with periphon_tracker_destroy().
 * @retval PERIPHON_ERROR_USAGE The source or the mapping is not understood.
 * @retval PERIPHON_ERROR_DEVICE The port or the OpenXR runtime cannot be used.
 */
PERIPHON_API periphon_result periphon_tracker_create(periphon_listener* listener,
                                                     const char* source, const char* mapping,
                                                     periphon_notice_callback on_notice,
                                                     void* notice_user, periphon_tracker** tracker);

/**
 * Starts a head tracker whose notices come with codes. Its other arguments and its errors are those
 * of periphon_tracker_create().
 */
PERIPHON_API periphon_result periphon_tracker_create_coded(periphon_listener* listener,
                                                           const char* source, const char* mapping,
                                                           periphon_coded_notice_callback on_notice,
                                                           void* notice_user,
                                                           periphon_tracker** tracker);

/** Stops and frees a tracker, and closes its port. Null is allowed. */
PERIPHON_API void periphon_tracker_destroy(periphon_tracker* tracker);

/**
 * Sends a tracker's poses to another listener, or with null to none. The port stays open, and the
 * new listener gets the newest pose at once. The old listener's player or renderer may be destroyed
 * once this returns.
 */
PERIPHON_API periphon_result periphon_tracker_set_listener(periphon_tracker* tracker,
                                                           periphon_listener* listener);

/** Returns the UDP port that a tracker listens on, or 0 for MIDI, OpenXR or a null tracker. */
PERIPHON_API uint32_t periphon_tracker_port(const periphon_tracker* tracker);

/**
 * Returns text for the user that says where a tracker listens and for what. The string is valid for
 * as long as the tracker is. A null tracker gives "".
 */
PERIPHON_API const char* periphon_tracker_description(const periphon_tracker* tracker);

/** Gets a tracker's newest pose, its rate and its counts of messages. */
PERIPHON_API periphon_result periphon_tracker_status(const periphon_tracker* tracker,
                                                     periphon_tracker_state* status);

/**
 * A calibration, which finds the mapping for an unknown head tracker. Ask the user to hold the pose
 * of each `PERIPHON_STEP_` value, call periphon_calibration_capture() for each, and then call
 * periphon_calibration_fit().
 */
typedef struct periphon_calibration periphon_calibration;

/**
 * The poses that a calibration captures. Each turn starts from the front, and is about one axis by
 * 30 degrees or more.
 */
enum {
  PERIPHON_STEP_FACE_FRONT = 0, /**< The head is level and faces the front. */
  PERIPHON_STEP_TURN_LEFT = 1,  /**< The head is turned to the left (yaw). */
  PERIPHON_STEP_LOOK_UP = 2,    /**< The nose is lifted (pitch). */
  PERIPHON_STEP_TILT_RIGHT = 3  /**< The right ear is dropped (roll). */
};

/**
 * Starts to listen to a head tracker in order to calibrate it.
 * @param source The tracker, in the form that periphon_tracker_create() takes.
 * @param[out] calibration Receives the calibration, to be freed with
 *   periphon_calibration_destroy().
 * @retval PERIPHON_ERROR_USAGE The source is not understood.
 * @retval PERIPHON_ERROR_DEVICE The port or the OpenXR runtime cannot be used.
 */
PERIPHON_API periphon_result periphon_calibration_create(const char* source,
                                                         periphon_calibration** calibration);

/** Frees a calibration, and closes its port. Null is allowed. */
PERIPHON_API void periphon_calibration_destroy(periphon_calibration* calibration);

/** Returns the UDP port that a calibration listens on, or 0 for MIDI, OpenXR or null. */
PERIPHON_API uint32_t periphon_calibration_port(const periphon_calibration* calibration);

/**
 * Records the tracker's newest values as one step of a calibration. `step` is a `PERIPHON_STEP_`
 * value, such as #PERIPHON_STEP_FACE_FRONT. Capturing a step again replaces it.
 * @retval PERIPHON_ERROR_USAGE The step is unknown.
 * @retval PERIPHON_ERROR_DEVICE Nothing has arrived from the tracker.
 */
PERIPHON_API periphon_result periphon_calibration_capture(periphon_calibration* calibration,
                                                          int32_t step);

/**
 * Finds the mapping that fits the four captured steps.
 *
 * Both strings are valid until the next call on `calibration`. It holds the tracker's port, so copy
 * the strings and destroy it before you create the tracker.
 * @param calibration The calibration.
 * @param[out] source Receives the `source` argument for periphon_tracker_create().
 * @param[out] mapping Receives the `mapping` argument for periphon_tracker_create().
 * @retval PERIPHON_ERROR_USAGE A step has not been captured.
 * @retval PERIPHON_ERROR_INPUT No mapping fits what arrived.
 */
PERIPHON_API periphon_result periphon_calibration_fit(periphon_calibration* calibration,
                                                      const char** source, const char** mapping);

#ifdef __cplusplus
}
#endif

#endif
