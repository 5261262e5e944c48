/* Including this file alone brings in the whole C interface. */
#include "periphon/periphon.h"

#ifndef PERIPHON_C_SOURCES_H
#define PERIPHON_C_SOURCES_H

/**
 * @file
 * Live sources: sounds that are added, moved and removed during playback, such as sound effects.
 *
 * They are mixed on top of a player's or a renderer's own sound, and are heard while that is paused
 * too. Reserve capacity with periphon_options::source_pool, and load sounds off the audio thread.
 * The `periphon_source_` functions are real-time safe, act in the next block and cause no click.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/input.h"
#include "periphon/c/listener.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/c/scene.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * The live sources of a player or a renderer, from periphon_get_sources(). The handle is valid for
 * as long as its owner is, and is never destroyed separately.
 */
typedef struct periphon_sources periphon_sources;

/** Identifies a sound that is loaded in memory. IDs are never reused, and 0 names no sound. */
typedef uint64_t periphon_sound_id;

/** Identifies a live source. IDs are never reused, and 0 names no source. */
typedef uint64_t periphon_source_id;

/** The ways in which a live source's channels are rendered. */
enum {
  PERIPHON_KIND_OBJECT = 0, /**< One channel, heard from a position. */
  /** An ambiX sound field, with or without a head-locked pair after it. */
  PERIPHON_KIND_FIELD = 1,
  PERIPHON_KIND_HEAD_LOCKED = 2 /**< Mono or stereo that does not turn with the head. */
};

/** The settings of a new live source, for periphon_source_add() or periphon_source_play_once(). */
typedef struct periphon_live_source {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  /** The loaded sound to play, or 0 to supply samples with periphon_source_push(). */
  periphon_sound_id sound;
  periphon_place place;        /**< An object's position in the scene. */
  double gain_db;              /**< Its gain, at most 60 dB. Minus infinity mutes. */
  double reference_metres;     /**< The distance at which attenuation starts. 0 means 1. */
  double max_metres;           /**< The distance at which linear attenuation stops. 0 means 100. */
  double rolloff;              /**< The attenuation's roll-off factor. 0 means 1. */
  double reverb_gain_db;       /**< The send level to `reverb`, at most 60 dB. */
  const periphon_shape* shape; /**< Its spread, directivity and occlusion. Null means a point. */
  int32_t attenuation; /**< The distance model: a `PERIPHON_ATTENUATION_` value, but not CUSTOM. */
  int32_t loop;        /**< Non-zero repeats the loaded sound. */
  int32_t pushed_kind; /**< For pushed samples: a `PERIPHON_KIND_` value. */
  uint32_t pushed_channels; /**< For pushed samples: the number of channels. 0 means 1. */
  uint32_t reverb;          /**< Which of the pool's reverbs it feeds, from 1. 0 means none. */
  int32_t reserved;         /**< Unused. Leave it 0. */
} periphon_live_source;
/** Initialises a periphon_live_source with its defaults. */
#define PERIPHON_LIVE_SOURCE_INIT \
  { sizeof(periphon_live_source), 0, {0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/**
 * Gets the live sources of a player or a renderer.
 * @retval PERIPHON_ERROR_USAGE It was created with no capacity in periphon_options::source_pool.
 */
PERIPHON_API periphon_result periphon_get_sources(periphon_listener* listener,
                                                  periphon_sources** sources);

/**
 * Decodes a whole input into memory, at the output's sample rate, for live sources to play. It
 * blocks until that is done.
 * @param sources The live sources that will play it.
 * @param input The audio, which cannot be a scene.
 * @param kind A `PERIPHON_KIND_` value. For #PERIPHON_KIND_OBJECT, the audio is mixed down to one
 *   channel.
 * @param[out] sound Receives the sound's ID, or 0 on failure.
 * @retval PERIPHON_ERROR_USAGE The input or the output does not suit that kind, or
 *   periphon_source_pool::max_sounds are loaded already.
 * @retval PERIPHON_ERROR_INPUT The input cannot be read, is empty, or would take over 1 GB.
 */
PERIPHON_API periphon_result periphon_sound_load(periphon_sources* sources,
                                                 const periphon_input* input, int32_t kind,
                                                 periphon_sound_id* sound);

/**
 * Copies samples into memory, as a sound for live sources to play.
 * @param sources The live sources that will play it.
 * @param interleaved `frames` times `channels` samples, at the output's sample rate.
 * @param frames The sound's length, at least 1.
 * @param channels 1 for an object, 1 or 2 for head-locked sound, and (order + 1)^2 for a sound
 *   field, or 2 more with a head-locked pair.
 * @param kind A `PERIPHON_KIND_` value, such as #PERIPHON_KIND_OBJECT.
 * @param[out] sound Receives the sound's ID, or 0 on failure.
 * @retval PERIPHON_ERROR_USAGE There are no frames, the channels or the output do not suit that
 *   kind, or periphon_source_pool::max_sounds are loaded already.
 */
PERIPHON_API periphon_result periphon_sound_load_samples(periphon_sources* sources,
                                                         const float* interleaved, size_t frames,
                                                         uint32_t channels, int32_t kind,
                                                         periphon_sound_id* sound);

/**
 * Unloads a sound. Sources that already have it play on, and its memory is then freed by a later
 * load or unload.
 * @retval PERIPHON_ERROR_USAGE That sound is not loaded.
 */
PERIPHON_API periphon_result periphon_sound_unload(periphon_sources* sources,
                                                   periphon_sound_id sound);

/**
 * Adds a live source, which is silent until periphon_source_start(). It keeps its place in the pool
 * until periphon_source_remove(). Real-time safe.
 * @return The source's ID, or 0 if the pool is full, an argument is null, the sound is not loaded
 *   or a value is out of range.
 */
PERIPHON_API periphon_source_id periphon_source_add(periphon_sources* sources,
                                                    const periphon_live_source* source)
    PERIPHON_NONBLOCKING;

/**
 * Adds a live source with a loaded sound, and starts it at once. The source is removed when it ends
 * or is stopped. Real-time safe.
 * @return The source's ID, or 0 if the pool is full, an argument is null, the sound is 0 or not
 *   loaded, or a value is out of range.
 */
PERIPHON_API periphon_source_id periphon_source_play_once(periphon_sources* sources,
                                                          const periphon_live_source* source)
    PERIPHON_NONBLOCKING;

/**
 * Fades out a live source and removes it. If it was ever started, its place in the pool is free
 * after 5 ms of rendering. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE There is no such source.
 */
PERIPHON_API periphon_result periphon_source_remove(periphon_sources* sources,
                                                    periphon_source_id source) PERIPHON_NONBLOCKING;

/**
 * Starts a live source. A loaded sound starts from its beginning, even if it is playing.
 * Real-time safe.
 * @retval PERIPHON_ERROR_USAGE There is no such source.
 */
PERIPHON_API periphon_result periphon_source_start(periphon_sources* sources,
                                                   periphon_source_id source) PERIPHON_NONBLOCKING;

/**
 * Stops a live source. One from periphon_source_add() can be started again, and one from
 * periphon_source_play_once() is removed. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE There is no such source.
 */
PERIPHON_API periphon_result periphon_source_stop(periphon_sources* sources,
                                                  periphon_source_id source) PERIPHON_NONBLOCKING;

/**
 * Returns 1 if a live source is playing, or 0 if it is not, is unknown or `sources` is null.
 * Real-time safe.
 */
PERIPHON_API int32_t periphon_source_is_playing(const periphon_sources* sources,
                                                periphon_source_id source) PERIPHON_NONBLOCKING;

/**
 * Moves a live source to a position in the scene. It glides for about 10 ms, unless it is silent.
 * Real-time safe.
 * @retval PERIPHON_ERROR_USAGE There is no such source, or the position is not finite.
 */
PERIPHON_API periphon_result periphon_source_move(periphon_sources* sources,
                                                  periphon_source_id source, periphon_place place)
    PERIPHON_NONBLOCKING;

/**
 * Sets a live source's gain, up to 60 dB. Minus infinity mutes. The gain glides for about 10 ms,
 * unless the source is silent. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE There is no such source, or the gain is NaN or above 60 dB.
 */
PERIPHON_API periphon_result periphon_source_set_gain(periphon_sources* sources,
                                                      periphon_source_id source, double decibels)
    PERIPHON_NONBLOCKING;

/**
 * Sets a live source's spread, directivity and occlusion. A null `shape` means an unobstructed
 * omnidirectional point. The change glides for about 10 ms, unless the source is silent.
 * Real-time safe.
 * @retval PERIPHON_ERROR_USAGE There is no such source, or a field of `shape` is out of range.
 */
PERIPHON_API periphon_result periphon_source_set_shape(periphon_sources* sources,
                                                       periphon_source_id source,
                                                       const periphon_shape* shape)
    PERIPHON_NONBLOCKING;

/**
 * Queues samples for a live source that has no loaded sound. If the queue runs out, the sound dies
 * away in a few milliseconds.
 *
 * Real-time safe. Only one thread at a time may push to each source, and not while that source is
 * being removed.
 * @param sources The live sources.
 * @param source A source that was added with a periphon_live_source::sound of 0.
 * @param interleaved `frames` times periphon_live_source::pushed_channels samples, at the output's
 *   sample rate. They are copied.
 * @param frames The number of frames offered.
 * @return The number of frames that there was room for. It is 0 if a pointer is null, or if the
 *   source is unknown or has a loaded sound.
 */
PERIPHON_API size_t periphon_source_push(periphon_sources* sources, periphon_source_id source,
                                         const float* interleaved, size_t frames)
    PERIPHON_NONBLOCKING;

#ifdef __cplusplus
}
#endif

#endif
