#ifndef PERIPHON_C_SCENE_H
#define PERIPHON_C_SCENE_H

/**
 * @file
 * Scenes of positioned sources and reverbs, and the options for playing glTF and ADM files.
 *
 * To play a scene of your own from media files, set it as periphon_input::scene. To supply the
 * samples yourself, pass it to periphon_renderer_create_scene(). objects.h changes a scene while it
 * plays.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/pose.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Distance attenuation models, with Web Audio's formulas. A formula gives the gain beyond the
 * reference distance r, within which the gain is 1. In it, d is the source's distance, m the
 * maximum distance and f the roll-off factor.
 */
enum {
  PERIPHON_ATTENUATION_INVERSE = 0,     /**< Inverse, the default: r / (r + f (d - r)). */
  PERIPHON_ATTENUATION_NONE = 1,        /**< The gain does not depend on distance. */
  PERIPHON_ATTENUATION_LINEAR = 2,      /**< Linear: 1 - f (d - r) / (m - r), held from m on. */
  PERIPHON_ATTENUATION_EXPONENTIAL = 3, /**< Exponential: (d / r) to the power -f. */
  PERIPHON_ATTENUATION_CUSTOM = 4       /**< periphon_scene::custom_attenuation gives the gain. */
};

/**
 * The spread, directivity and occlusion of a source. The default is an unobstructed point that
 * radiates equally in all directions.
 *
 * At an angle a from the source's front, the gain of the direct sound is `|1 - directivity +
 * directivity * cos(a)|` to the power of `sharpness`. Occlusion is the only part that affects a
 * sound field or head-locked sound.
 */
typedef struct periphon_shape {
  size_t struct_size;    /**< The size of this struct in bytes, set by its INIT value. */
  double spread_degrees; /**< The angle that the source fills, from 0 to 360. */
  /** From 0 (omnidirectional), through 0.5 (cardioid), to 1 (figure of eight). */
  double directivity;
  double sharpness;     /**< The directivity pattern's exponent, from 1 to 100. 0 means 1. */
  periphon_pose facing; /**< The way that the source points. All zeros means the front. */
  double occlusion;     /**< From 0 to 1, where the bass is 12 dB down and the treble 36 dB. */
} periphon_shape;
/** Initialises a periphon_shape with its defaults. */
#define PERIPHON_SHAPE_INIT \
  { sizeof(periphon_shape), 0, 0, 0, {0, 0, 0, 0}, 0 }

/** One source of a scene that you build: a mono object at a position, or a sound field. */
typedef struct periphon_source {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* id; /**< A unique ID for periphon_object_set(). Null means its index, such as "0". */
  const char* media_path; /**< The file that a player plays. A renderer is given samples instead. */
  /** A send level in dB for each of the scene's reverbs, or null to feed none. */
  const double* reverb_gains_db;
  periphon_place place;    /**< Its position in the scene. A sound field ignores it. */
  double gain_db;          /**< Its gain, at most 60 dB. Minus infinity mutes. */
  double reference_metres; /**< The distance at which attenuation starts. 0 means 1. */
  double max_metres;       /**< The distance at which linear attenuation stops. 0 means 100. */
  double rolloff;          /**< The attenuation's roll-off factor. 0 means 1. */
  /** When its media starts. If negative, it waits for the "start" key of periphon_object_set(). */
  double start_seconds;
  int32_t attenuation;         /**< The distance model: a `PERIPHON_ATTENUATION_` value. */
  uint32_t order;              /**< 0 for an object, or 1 to 31 for a sound field of that order. */
  int32_t loop;                /**< Non-zero repeats its media. */
  int32_t reserved;            /**< Unused. Leave it 0. */
  const periphon_shape* shape; /**< Its spread, directivity and occlusion. Null means a point. */
} periphon_source;
/** Initialises a periphon_source with its defaults. */
#define PERIPHON_SOURCE_INIT \
  { sizeof(periphon_source), 0, 0, 0, {0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/**
 * A diffuse reverb tail, with no early reflections, that sources can feed.
 *
 * Each band is three doubles:
 * - the frequency in Hz, at least 1;
 * - the reverberation time (RT60) in seconds, from 0.01 to 20;
 * - the diffuse-to-source ratio (DSR) in dB, from -200 to 40. This is the tail's energy against
 *   that of the direct sound at the reference distance.
 */
typedef struct periphon_reverb {
  size_t struct_size;  /**< The size of this struct in bytes, set by its INIT value. */
  const double* bands; /**< Frequency, RT60 and DSR for each band, such as `{1000, 1.2, -12}`. */
  size_t band_count;   /**< The number of bands, from 1 to 256. */
  double predelay_seconds; /**< The delay before the tail starts, from 0 to 2. */
} periphon_reverb;
/** Initialises a periphon_reverb with its defaults. */
#define PERIPHON_REVERB_INIT \
  { sizeof(periphon_reverb), 0, 0, 0 }

/**
 * Returns the linear gain of a source whose model is #PERIPHON_ATTENUATION_CUSTOM. It runs on the
 * audio thread, so it must not allocate, lock or wait.
 * @param user periphon_scene::attenuation_user.
 * @param object The source's index in the scene.
 * @param metres The source's distance from the head.
 * @param parameters The attenuation parameters from the glTF file or, for a periphon_source, its
 *   `max_metres` and `rolloff`.
 * @param parameter_count The length of `parameters`.
 */
typedef double (*periphon_attenuation_callback)(void* user, size_t object, double metres,
                                                const double* parameters, size_t parameter_count);

/** A scene that you build or, with no sources, the options for playing a glTF or ADM file. */
typedef struct periphon_scene {
  size_t struct_size;             /**< The size of this struct in bytes, set by its INIT value. */
  const periphon_source* sources; /**< The array of sources, or null when playing a file. */
  size_t source_count;            /**< The length of `sources`, at most 1024. */
  const periphon_reverb* reverbs; /**< The array of reverbs that `sources` can feed, or null. */
  size_t reverb_count;            /**< The length of `reverbs`, at most 8. */
  const char* programme; /**< The ID or name of the ADM programme. Null means the lowest ID. */
  /**
   * Gives the gain for #PERIPHON_ATTENUATION_CUSTOM. If it is null, that gain is 1, with a notice.
   */
  periphon_attenuation_callback custom_attenuation;
  void* attenuation_user; /**< Passed to `custom_attenuation`. */
  double duck_db; /**< How far other objects are ducked under ADM dialogue, from 0 to 100. */
  int32_t min_importance; /**< ADM objects of lower importance are left out. From 0 to 10. */
  int32_t allow_outside;  /**< Non-zero lets glTF, HLS or DASH name files outside its folder. */
} periphon_scene;
/** Initialises a periphon_scene with its defaults. */
#define PERIPHON_SCENE_INIT \
  { sizeof(periphon_scene), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

#ifdef __cplusplus
}
#endif

#endif
