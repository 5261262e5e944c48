#ifndef PERIPHON_C_RENDERER_H
#define PERIPHON_C_RENDERER_H

/**
 * @file
 * The renderer, for PCM that you decode yourself and process in your own audio callback.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/listener.h"
#include "periphon/c/options.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/c/scene.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * A renderer of PCM that the host supplies. It starts no thread, and takes an input sample that is
 * not finite as silence.
 */
typedef struct periphon_renderer periphon_renderer;

/** A snapshot of a renderer's meters and counters, from periphon_renderer_status(). */
typedef struct periphon_renderer_state {
  size_t struct_size;      /**< The size of this struct in bytes, set by its INIT value. */
  uint64_t frames;         /**< Frames processed since the renderer was created or reset. */
  periphon_pose head;      /**< The head pose as rendered, after recentring and the scene offset. */
  double pose_age_seconds; /**< The time since a pose was last set, or -1 before the first. */
  double load;             /**< Recent rendering time, as a share of real time: 1 is all of it. */
  double peak;             /**< The output's linear peak level, which falls by 20 dB a second. */
  uint64_t limited_blocks; /**< How many blocks the limiter has turned down. */
  double deepest_limiting_db; /**< The limiter's lowest gain so far: 0 or less. */
} periphon_renderer_state;
/** Initialises a periphon_renderer_state for the library to fill. */
#define PERIPHON_RENDERER_STATE_INIT \
  { sizeof(periphon_renderer_state), 0, {0, 0, 0, 0}, 0, 0, 0, 0, 0 }

/**
 * Creates a renderer for an ambisonic sound field. Its input is (order + 1)^2 ambiX (ACN/SN3D)
 * channels, then the head-locked pair if there is one. It blocks while it designs the filters.
 * @param order The input's ambisonic order, from 0 to 31.
 * @param head_locked Non-zero if head-locked left and right channels follow the sound field.
 * @param options The output and rendering options, or null for binaural output at 48000 Hz.
 * @param[out] renderer Receives the renderer, to be freed with periphon_renderer_destroy().
 * @retval PERIPHON_ERROR_USAGE The order or an option is out of range, or the target is
 *   #PERIPHON_TO_DECODED.
 * @retval PERIPHON_ERROR_INPUT A file that the options name, such as the HRTF set, cannot be read.
 * @retval PERIPHON_ERROR_CANCELLED periphon_options::keep_going returned 0.
 */
PERIPHON_API periphon_result periphon_renderer_create(uint32_t order, int32_t head_locked,
                                                      const periphon_options* options,
                                                      periphon_renderer** renderer);

/**
 * Creates a renderer for a scene of your own. Its input has each source's channels in turn: one for
 * an object, and (order + 1)^2 for a sound field. Objects are placed at
 * periphon_options::max_order, by default 5. It blocks while it designs the filters.
 * @param scene At least one source, and any reverbs and custom attenuation.
 * @param options The output and rendering options, or null for binaural output at 48000 Hz.
 * @param[out] renderer Receives the renderer, to be freed with periphon_renderer_destroy().
 * @retval PERIPHON_ERROR_USAGE A value in the scene or the options is out of range, two sources
 *   share an ID, or the target is #PERIPHON_TO_DECODED.
 * @retval PERIPHON_ERROR_INPUT A file that the options name, such as the HRTF set, cannot be read.
 * @retval PERIPHON_ERROR_CANCELLED periphon_options::keep_going returned 0.
 */
PERIPHON_API periphon_result periphon_renderer_create_scene(const periphon_scene* scene,
                                                            const periphon_options* options,
                                                            periphon_renderer** renderer);

/**
 * Frees a renderer. Null is allowed. First destroy any tracker that feeds it, or move that tracker
 * with periphon_tracker_set_listener().
 */
PERIPHON_API void periphon_renderer_destroy(periphon_renderer* renderer);

/** Returns a renderer's listener controls, or null for a null renderer. The renderer owns them. */
PERIPHON_API periphon_listener* periphon_renderer_listener(periphon_renderer* renderer);

/** Returns the number of channels in a renderer's input, or 0 for a null renderer. */
PERIPHON_API uint32_t periphon_renderer_input_channels(const periphon_renderer* renderer);

/** Returns the number of channels in a renderer's output, or 0 for a null renderer. */
PERIPHON_API uint32_t periphon_renderer_channels(const periphon_renderer* renderer);

/**
 * Returns the delay from a renderer's input to its output in frames, or 0 for a null renderer. A
 * new headphone filter can change it. An upmix's share delays the input, but not head tracking or
 * live sources.
 */
PERIPHON_API uint32_t periphon_renderer_latency_frames(const periphon_renderer* renderer);

/**
 * Renders interleaved audio. Real-time safe. Only one thread at a time may process.
 * @param renderer The renderer.
 * @param interleaved_in `frames` times periphon_renderer_input_channels() samples.
 * @param[out] interleaved_out Room for `frames` times periphon_renderer_channels() samples.
 * @param frames Any number or, with periphon_options::whole_blocks, a multiple of the block size.
 * @retval PERIPHON_ERROR_USAGE Whole blocks were promised, and `frames` is not a multiple of the
 *   block size. The output is then silence.
 */
PERIPHON_API periphon_result periphon_renderer_process(periphon_renderer* renderer,
                                                       const float* interleaved_in,
                                                       float* interleaved_out, size_t frames)
    PERIPHON_NONBLOCKING;

/**
 * Renders audio that has a buffer for each channel. Real-time safe. Only one thread at a time may
 * process.
 * @param renderer The renderer.
 * @param in periphon_renderer_input_channels() pointers, each to `frames` samples.
 * @param[out] out periphon_renderer_channels() pointers, each to room for `frames` samples.
 * @param frames Any number or, with periphon_options::whole_blocks, a multiple of the block size.
 * @retval PERIPHON_ERROR_USAGE Whole blocks were promised, and `frames` is not a multiple of the
 *   block size. The output is then silence.
 */
PERIPHON_API periphon_result periphon_renderer_process_planar(periphon_renderer* renderer,
                                                              const float* const* in,
                                                              float* const* out, size_t frames)
    PERIPHON_NONBLOCKING;

/**
 * Renders planar audio with an exact head pose, for a host that smooths poses itself. `head`
 * replaces the pose from periphon_set_pose(), and is reached at the end of the next block, with no
 * prediction. The other arguments are those of periphon_renderer_process_planar(). Real-time safe.
 * @retval PERIPHON_ERROR_USAGE The pose is all zeros or is not finite, and the audio was rendered
 *   with the last good pose. Or `frames` is not the whole blocks that were promised, and the output
 *   is silence.
 */
PERIPHON_API periphon_result periphon_renderer_process_with_pose(periphon_renderer* renderer,
                                                                 const float* const* in,
                                                                 float* const* out, size_t frames,
                                                                 periphon_pose head)
    PERIPHON_NONBLOCKING;

/**
 * Discards all sound so far, as after a seek. Filter and reverb tails end at once, and live sources
 * stop. The pose and the other controls stay. Real-time safe, but only for the thread that
 * processes.
 */
PERIPHON_API periphon_result periphon_renderer_reset(periphon_renderer* renderer)
    PERIPHON_NONBLOCKING;

/** Gets a renderer's meters and counters. Real-time safe, from any thread. */
PERIPHON_API periphon_result periphon_renderer_status(const periphon_renderer* renderer,
                                                      periphon_renderer_state* status)
    PERIPHON_NONBLOCKING;

/**
 * Tells a renderer how long the first frame of each process call takes to reach the ear.
 * periphon_set_pose_ahead() and periphon_set_predict_to_ear() rely on it. Real-time safe, from any
 * thread.
 * @retval PERIPHON_ERROR_USAGE `seconds` is not from 0 to 10.
 */
PERIPHON_API periphon_result periphon_renderer_set_output_latency(periphon_renderer* renderer,
                                                                  double seconds)
    PERIPHON_NONBLOCKING;

#ifdef __cplusplus
}
#endif

#endif
