#ifndef PERIPHON_C_LISTENER_H
#define PERIPHON_C_LISTENER_H

/**
 * @file
 * The controls that players and renderers share: head pose, gains, focus, HRTF set and levels.
 *
 * Any thread may call them at any time, and none causes a click.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/options.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * The controls of a player or a renderer. Get it from periphon_player_listener() or
 * periphon_renderer_listener(). It is valid for as long as its owner is, and is never destroyed
 * separately.
 */
typedef struct periphon_listener periphon_listener;

/** The gains that periphon_set_gain() can set. */
enum {
  PERIPHON_GAIN_MASTER = 0,     /**< The gain of the whole output. */
  PERIPHON_GAIN_FIELD = 1,      /**< The gain of the sound field, which is head-tracked. */
  PERIPHON_GAIN_HEAD_LOCKED = 2 /**< The gain of the head-locked stereo pair. */
};

/** A cone of attention, outside which the sound is turned down. See periphon_set_focus(). */
typedef struct periphon_focus {
  size_t struct_size;   /**< The size of this struct in bytes, set by its INIT value. */
  double outside_db;    /**< The gain outside the cone, from minus infinity to 0. */
  double width_degrees; /**< The cone's angle from edge to edge, from 1 to 360. 0 means 90. */
  /** The cone's axis in the scene, of any length. All zeros makes it follow the gaze. */
  periphon_place direction;
} periphon_focus;
/** Initialises a periphon_focus with its defaults. */
#define PERIPHON_FOCUS_INIT                   \
  {                                           \
    sizeof(periphon_focus), 0, 0, { 0, 0, 0 } \
  }

/** Returns the time on the system's steady (monotonic) clock, in seconds. Real-time safe. */
PERIPHON_API double periphon_steady_seconds(void) PERIPHON_NONBLOCKING;

/**
 * Sets the orientation of the head, as measured now. It starts to take effect in the next block,
 * and a lone step settles in 5 ms. A steady stream of poses is bridged by prediction. The pose is
 * normalised. Real-time safe.
 *
 * A pose that is set by the thread that renders is timed by the audio rendered so far, so that
 * thread may render in bursts.
 * @retval PERIPHON_ERROR_USAGE The pose is all zeros or is not finite.
 */
PERIPHON_API periphon_result periphon_set_pose(periphon_listener* listener, periphon_pose head)
    PERIPHON_NONBLOCKING;

/**
 * Sets the orientation of the head, with the time at which it was measured. Otherwise it acts as
 * periphon_set_pose() does. Real-time safe.
 * @param listener The controls of a player or a renderer.
 * @param head The orientation.
 * @param seconds When it was measured, on any steady clock. A time up to 0.5 s ahead of
 *   periphon_steady_seconds() is a prediction, as in periphon_set_pose_ahead().
 * @retval PERIPHON_ERROR_USAGE The pose is all zeros, or the pose or the time is not finite.
 */
PERIPHON_API periphon_result periphon_set_pose_at(periphon_listener* listener, periphon_pose head,
                                                  double seconds) PERIPHON_NONBLOCKING;

/**
 * Sets the orientation that the head is predicted to have, such as OpenXR's for its display time.
 * The pose is held back so that it is heard at that time, if the output latency is short enough.
 * Real-time safe.
 * @param listener The controls of a player or a renderer.
 * @param head The predicted orientation.
 * @param seconds_from_now When the head will have it, from -0.5 to 0.5.
 * @retval PERIPHON_ERROR_USAGE The pose is all zeros or is not finite, or the time is out of range.
 */
PERIPHON_API periphon_result periphon_set_pose_ahead(periphon_listener* listener,
                                                     periphon_pose head, double seconds_from_now)
    PERIPHON_NONBLOCKING;

/**
 * Sets whether a steady head movement is also predicted over the output latency. It starts off, and
 * a non-zero `on` turns it on. Prediction never goes beyond 150 ms or 30 degrees. A renderer needs
 * periphon_renderer_set_output_latency() for this. Real-time safe.
 */
PERIPHON_API periphon_result periphon_set_predict_to_ear(periphon_listener* listener, int32_t on)
    PERIPHON_NONBLOCKING;

/**
 * Sets the position of the head, in metres from the scene's listener. It affects only sources that
 * have a distance. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE The position is not finite.
 */
PERIPHON_API periphon_result periphon_set_place(periphon_listener* listener, periphon_place head)
    PERIPHON_NONBLOCKING;

/**
 * Makes the head's present direction the front, and its present position the origin. The horizon
 * stays level. The change glides over 50 ms. Real-time safe.
 */
PERIPHON_API periphon_result periphon_recentre(periphon_listener* listener) PERIPHON_NONBLOCKING;

/**
 * Rotates the whole scene, as a pose turns a head. A yaw of 30 moves a source in front to azimuth
 * 30. The change glides over 50 ms. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE The pose is all zeros or is not finite.
 */
PERIPHON_API periphon_result periphon_set_scene_offset(periphon_listener* listener,
                                                       periphon_pose scene) PERIPHON_NONBLOCKING;

/**
 * Sets the master, sound field or head-locked gain, with a 20 ms ramp. Real-time safe.
 * @param listener The controls of a player or a renderer.
 * @param which A `PERIPHON_GAIN_` value, such as #PERIPHON_GAIN_MASTER.
 * @param decibels At most 60. Minus infinity mutes.
 * @retval PERIPHON_ERROR_USAGE `which` is unknown, or the gain is NaN or above 60 dB.
 */
PERIPHON_API periphon_result periphon_set_gain(periphon_listener* listener, int32_t which,
                                               double decibels) PERIPHON_NONBLOCKING;

/**
 * Turns down the sound outside a cone. A null `focus` turns the effect off.
 *
 * It affects sound fields, loudspeaker tracks and objects, but not head-locked sound. A sound
 * field's order limits how narrow the cone can be. The change glides over 120 ms. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE A field of `focus` is NaN or out of range.
 */
PERIPHON_API periphon_result periphon_set_focus(periphon_listener* listener,
                                                const periphon_focus* focus) PERIPHON_NONBLOCKING;

/**
 * Changes to the HRTF set in a SOFA file, with a 20 ms cross-fade. The design method, filter length
 * and headphone filter stay as they were.
 *
 * It blocks while it designs the filters. A player that is not offline does not wait for
 * #PERIPHON_BINAURAL_OPTIMISED: it uses MagLS until its own thread has optimised them.
 * @param listener The controls of a player or a renderer.
 * @param path The SOFA file, or null for the built-in set.
 * @param skip_diffuse_field_eq Non-zero turns off diffuse-field equalisation.
 * @retval PERIPHON_ERROR_INPUT The HRTF set cannot be read.
 * @retval PERIPHON_ERROR_CANCELLED The periphon_options::keep_going given at creation returned 0.
 */
PERIPHON_API periphon_result periphon_set_hrtf(periphon_listener* listener, const char* path,
                                               int32_t skip_diffuse_field_eq);

/**
 * Changes to an HRTF set that is in memory. It blocks, cross-fades and keeps the other settings as
 * periphon_set_hrtf() does.
 * @param listener The controls of a player or a renderer.
 * @param sofa A whole SOFA file, which is copied.
 * @param size_bytes The size of `sofa`.
 * @param skip_diffuse_field_eq Non-zero turns off diffuse-field equalisation.
 * @retval PERIPHON_ERROR_USAGE `size_bytes` is 0.
 * @retval PERIPHON_ERROR_INPUT The HRTF set cannot be read.
 * @retval PERIPHON_ERROR_CANCELLED The periphon_options::keep_going given at creation returned 0.
 */
PERIPHON_API periphon_result periphon_set_hrtf_memory(periphon_listener* listener, const void* sofa,
                                                      size_t size_bytes,
                                                      int32_t skip_diffuse_field_eq);

/**
 * Changes the HRTF set, the filter design and the headphone filter together. It blocks and
 * cross-fades as periphon_set_hrtf() does. A new headphone filter can change the latency in frames.
 *
 * Of `options`, which may be null, it uses `hrtf_path`, `hrtf_memory`, `hrtf_size_bytes`,
 * `hrtf_taps`, `skip_diffuse_field_eq`, `binaural_method` and `headphone_filter_path`. One that is
 * left at 0 goes back to its default.
 * @retval PERIPHON_ERROR_USAGE An option is out of range, or there is a headphone filter and the
 *   output is not binaural.
 * @retval PERIPHON_ERROR_INPUT The HRTF set or the headphone filter cannot be read.
 * @retval PERIPHON_ERROR_CANCELLED The periphon_options::keep_going given at creation returned 0.
 */
PERIPHON_API periphon_result periphon_set_hrtf_options(periphon_listener* listener,
                                                       const periphon_options* options);

/**
 * Cross-fades to other downmix, DRC and loudness settings, within 0.1 s. A null `levels` restores
 * the defaults, with no DRC and no normalisation. DRC gains that a stream stores change only after
 * the audio that is already decoded.
 * @retval PERIPHON_ERROR_USAGE A value is out of range, an input lacks the downmix or DRC set that
 *   is named, or the output's channels would change.
 */
PERIPHON_API periphon_result periphon_set_levels(periphon_listener* listener,
                                                 const periphon_levels* levels);

#ifdef __cplusplus
}
#endif

#endif
