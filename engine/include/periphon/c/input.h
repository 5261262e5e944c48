#ifndef PERIPHON_C_INPUT_H
#define PERIPHON_C_INPUT_H

/**
 * @file
 * Where audio comes from, and how its channels are interpreted.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/scene.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Channel formats of an input, for periphon_input::format. */
enum {
  PERIPHON_FORMAT_AUTO = 0,  /**< Decided from the file's metadata and channel count. */
  PERIPHON_FORMAT_AMBIX = 1, /**< ambiX: ACN channel order and SN3D normalisation. */
  PERIPHON_FORMAT_N3D = 2,   /**< ACN channel order and N3D normalisation. */
  PERIPHON_FORMAT_FUMA = 3,  /**< Furse-Malham channel order and weights. */
  PERIPHON_FORMAT_TBE = 4, /**< Facebook 360's eight channels, or ten with the head-locked pair. */
  /**
   * A tetrahedral microphone's capsules: FLU, FRD, BLD and BRU, unless the file names them
   * otherwise.
   */
  PERIPHON_FORMAT_A_FORMAT = 5,
  PERIPHON_FORMAT_YOUTUBE = 6, /**< First-order ambisonics carried in 5.1. */
  /** The file's own speaker layout, or else the usual one for its channel count, in WAVE order. */
  PERIPHON_FORMAT_LOUDSPEAKERS = 7
};

/** A queue and decoder for Opus packets, made by periphon_packets_create(). */
typedef struct periphon_packets periphon_packets;

/**
 * Supplies the bytes of an input. It may block, and may run on the library's own threads, one call
 * at a time for each input.
 *
 * With no periphon_input::size_bytes, the bytes are read once, in order. Ogg Opus, WebM and
 * fragmented MP4 then play as they arrive, so return what has come without waiting for more.
 * @param user periphon_input::read_user.
 * @param offset The position of the first byte wanted, from the start of the input.
 * @param[out] out Receives the bytes.
 * @param count The most bytes to copy.
 * @return The number of bytes copied, 0 at the end of the input, or -1 on failure.
 */
typedef int64_t (*periphon_read_callback)(void* user, uint64_t offset, void* out, size_t count);

/**
 * Audio to play, inspect or convert. The container and codec are recognised by content.
 *
 * Set exactly one of `path`, `memory`, `read`, `packets` and a `scene` that has sources. `memory`
 * is not copied: it, `read` and `read_user` must stay usable for as long as the player lives, even
 * after their item is removed.
 */
typedef struct periphon_input {
  size_t struct_size;          /**< The size of this struct in bytes, set by its INIT value. */
  const char* path;            /**< A file, or "-" for standard input. */
  const void* memory;          /**< A whole file in memory, `size_bytes` long. */
  periphon_read_callback read; /**< A callback that supplies the file's bytes. */
  void* read_user;             /**< Passed to `read`. */
  /**
   * The size of `memory`, or of what `read` supplies. With `read`, 0 means a stream that cannot
   * seek.
   */
  uint64_t size_bytes;
  const char* name; /**< What errors and notices call the input. Null means its path or kind. */
  /**
   * The ambisonic component in each file channel, such as `{0, 3, 1, 2}` for W, X, Y, Z. Null uses
   * the file's own map.
   */
  const uint32_t* channel_map;
  size_t channel_map_size;     /**< The length of `channel_map`. */
  double start_seconds;        /**< The time in the file at which to start, from 0. */
  double duration_seconds;     /**< How much to play. 0 means to the end. */
  int32_t format;              /**< A `PERIPHON_FORMAT_` value, to override what the file says. */
  uint32_t track;              /**< The audio track, from 1. 0 means the ambisonic one. */
  int32_t strict;              /**< Non-zero makes damage an error instead of a notice. */
  int32_t reserved;            /**< Unused. Leave it 0. */
  const periphon_scene* scene; /**< A scene of your own, options for a glTF or ADM file, or null. */
  /** Track numbers to play as one, with their channels in this order. It overrides `track`. */
  const uint32_t* tracks;
  size_t track_count;            /**< The length of `tracks`. */
  const char* const* join_paths; /**< Files whose channels follow this input's, or null. */
  size_t join_count;             /**< The length of `join_paths`. */
  /** Opus packets that you push. They can be played once, by one reader. */
  periphon_packets* packets;
  /** Points to the ID of an IAMF mix presentation. Null chooses the one that suits the output. */
  const uint32_t* mix;
  /** A shorter file goes on in silence until this time. A stream of unknown length does not. */
  double pad_to_seconds;
} periphon_input;
/** Initialises a periphon_input with its defaults. */
#define PERIPHON_INPUT_INIT \
  { sizeof(periphon_input), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/** The basic format of an input, from periphon_player_info() or periphon_packets_info(). */
typedef struct periphon_info {
  size_t struct_size;      /**< The size of this struct in bytes, set by its INIT value. */
  int64_t frames;          /**< The length in frames, or -1 if it is unknown. */
  uint32_t sample_rate_hz; /**< The input's own rate, before any resampling. */
  uint32_t channels;       /**< The number of channels, including any head-locked pair. */
  int32_t order;           /**< The ambisonic order, or -1 if there is no sound field. */
  int32_t head_locked;     /**< 1 if there is a head-locked stereo pair, else 0. */
} periphon_info;
/** Initialises a periphon_info for the library to fill. */
#define PERIPHON_INFO_INIT \
  { sizeof(periphon_info), 0, 0, 0, 0, 0 }

#ifdef __cplusplus
}
#endif

#endif
