#ifndef PERIPHON_C_PLAYER_H
#define PERIPHON_C_PLAYER_H

/**
 * @file
 * The player, which decodes and renders a gapless playlist of files or streams.
 *
 * A player either plays through a sound device, if periphon_options::use_device is set, or is
 * pulled by your own audio callback with periphon_player_pull(). The inputs in its playlist are
 * called items, and are numbered from 0.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/input.h"
#include "periphon/c/listener.h"
#include "periphon/c/options.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A player of files and streams, which decodes on a thread of its own. */
typedef struct periphon_player periphon_player;

/** The states of a player, for periphon_status::state. */
enum {
  PERIPHON_PAUSED = 0,   /**< Not playing. A new player starts in this state. */
  PERIPHON_PLAYING = 1,  /**< Playing, or waiting for late input: see periphon_status::buffering. */
  PERIPHON_FINISHED = 2, /**< The end of the playlist has been heard. */
  PERIPHON_FAILED = 3    /**< An input or the device failed: periphon_player_failure() says why. */
};

/** A snapshot of a player's position, meters and counters, from periphon_player_status(). */
typedef struct periphon_status {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  /** #PERIPHON_PAUSED, #PERIPHON_PLAYING, #PERIPHON_FINISHED or #PERIPHON_FAILED. */
  int32_t state;
  uint32_t item; /**< The number of the playlist item being heard. */
  /**
   * The media time being heard now, from the start of that item's file. It allows for latency, so
   * use it for video sync.
   */
  double seconds;
  periphon_pose head;      /**< The head pose as rendered, after recentring and the scene offset. */
  double pose_age_seconds; /**< The time since a pose was last set, or -1 before the first. */
  uint64_t ring_underruns; /**< How many times the decoder has fallen behind. */
  uint64_t device_underruns; /**< How many times the sound device has run dry. */
  double load;               /**< Recent rendering time, as a share of real time: 1 is all of it. */
  double load_p999;          /**< The load at the 99.9th percentile of audio callbacks. */
  double load_worst;         /**< The load in the worst audio callback. */
  double peak;               /**< The output's linear peak level, which falls by 20 dB a second. */
  uint64_t limited_blocks;   /**< How many blocks the limiter has turned down. */
  double deepest_limiting_db; /**< The limiter's lowest gain so far: 0 or less. */
  double first_peaks[2];  /**< The peak level of each of the first two channels, as in `peak`. */
  double stream_seconds;  /**< The time being heard, by the stream's own timestamps. */
  double behind_seconds;  /**< How far stalls and pauses have put a live stream back. */
  double speed;           /**< The playback speed, including any clock following or catching up. */
  double latency_seconds; /**< The delay from rendering to the ear, including the output latency. */
  uint64_t item_changes;  /**< How many times an item has begun, counted as it is rendered. */
  /** 1 if the state is #PERIPHON_PLAYING but the player is silent, waiting for its input. */
  int32_t buffering;
  int32_t reserved; /**< Unused, and always 0. */
} periphon_status;
/** Initialises a periphon_status for the library to fill. */
#define PERIPHON_STATUS_INIT                                                                       \
  {                                                                                                \
    sizeof(periphon_status), 0, 0, 0, {0, 0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, {0, 0}, 0, 0, 0, 0, \
        0, 0, 0                                                                                    \
  }

/**
 * Creates a paused player with one item in its playlist. It blocks until audio is ready, unless the
 * input is packets that have yet to be pushed.
 * @param input The first item.
 * @param options The output and rendering options, or null for the defaults.
 * @param[out] player Receives the player, to be freed with periphon_player_destroy().
 * @retval PERIPHON_ERROR_USAGE A field of `input` or `options` is out of range, or two conflict.
 * @retval PERIPHON_ERROR_INPUT The input, or a file that the options name, cannot be read or
 *   played.
 * @retval PERIPHON_ERROR_OUTPUT The head log cannot be written.
 * @retval PERIPHON_ERROR_DEVICE The sound device cannot be opened.
 * @retval PERIPHON_ERROR_CANCELLED periphon_options::keep_going returned 0.
 */
PERIPHON_API periphon_result periphon_player_create(const periphon_input* input,
                                                    const periphon_options* options,
                                                    periphon_player** player);

/**
 * Closes and frees a player. Null is allowed.
 *
 * First destroy any tracker that feeds it, or move that tracker with
 * periphon_tracker_set_listener(). This call waits for a read callback that is blocked, so release
 * that first too.
 */
PERIPHON_API void periphon_player_destroy(periphon_player* player);

/**
 * Fades out, releases the sound device and finishes the head log. The player must still be
 * destroyed. periphon_player_destroy() does all this too, but can report a failure only as a
 * notice.
 * @retval PERIPHON_ERROR_OUTPUT The head log cannot be written. The player is closed all the same.
 */
PERIPHON_API periphon_result periphon_player_close(periphon_player* player);

/** Returns a player's listener controls, or null for a null player. The player owns them. */
PERIPHON_API periphon_listener* periphon_player_listener(periphon_player* player);

/** Returns the sample rate of a player's output in Hz, or 0 for a null player. */
PERIPHON_API uint32_t periphon_player_sample_rate(const periphon_player* player);

/** Returns the number of channels in a player's output, or 0 for a null player. */
PERIPHON_API uint32_t periphon_player_channels(const periphon_player* player);

/**
 * Returns the delay of a player's rendering and limiting in frames, or 0 for a null player.
 * periphon_status::seconds already allows for it. A new headphone filter can change it.
 */
PERIPHON_API uint32_t periphon_player_latency_frames(const periphon_player* player);

/**
 * Adds an input to the end of the playlist, to follow the last item with no gap. It blocks while it
 * opens the input and designs any filters that it needs.
 * @retval PERIPHON_ERROR_USAGE A field of `input` is out of range, or the input does not suit the
 *   present periphon_levels.
 * @retval PERIPHON_ERROR_INPUT The input cannot be read or played.
 * @retval PERIPHON_ERROR_CANCELLED periphon_options::keep_going returned 0.
 */
PERIPHON_API periphon_result periphon_player_enqueue(periphon_player* player,
                                                     const periphon_input* input);

/**
 * Inserts an input into the playlist as number `item`. The items from there on move up by one. It
 * blocks as periphon_player_enqueue() does.
 * @retval PERIPHON_ERROR_USAGE `item` is above the item count, a field of `input` is out of range,
 *   or the input does not suit the present periphon_levels.
 * @retval PERIPHON_ERROR_INPUT The input cannot be read or played.
 * @retval PERIPHON_ERROR_CANCELLED periphon_options::keep_going returned 0.
 */
PERIPHON_API periphon_result periphon_player_insert(periphon_player* player, uint32_t item,
                                                    const periphon_input* input);

/**
 * Removes an item from the playlist. The items after it move down by one. If it is playing, the
 * sound fades to the next item. Its memory or read callback must stay usable while the player
 * lives.
 * @retval PERIPHON_ERROR_USAGE There is no such item.
 */
PERIPHON_API periphon_result periphon_player_remove(periphon_player* player, uint32_t item);

/**
 * Removes every item from the playlist. The state becomes #PERIPHON_FINISHED until another item is
 * added.
 */
PERIPHON_API periphon_result periphon_player_clear(periphon_player* player);

/** Returns the number of items in the playlist, or 0 for a null player. */
PERIPHON_API uint32_t periphon_player_item_count(const periphon_player* player);

/**
 * Sets whether one item repeats, with no gap. A non-zero `loop` makes it repeat.
 * @retval PERIPHON_ERROR_USAGE There is no such item, or it cannot repeat because it is a pipe, a
 *   stream that cannot seek, or packets.
 */
PERIPHON_API periphon_result periphon_player_set_item_loop(periphon_player* player, uint32_t item,
                                                           int32_t loop);

/**
 * Gets the length, sample rate and channel format of a playlist item. periphon_player_media() gives
 * a full description.
 * @retval PERIPHON_ERROR_USAGE There is no such item.
 */
PERIPHON_API periphon_result periphon_player_info(const periphon_player* player, uint32_t item,
                                                  periphon_info* info);

/** Starts or resumes playback, with a 5 ms fade. Real-time safe. */
PERIPHON_API periphon_result periphon_player_play(periphon_player* player) PERIPHON_NONBLOCKING;

/** Pauses playback, with a 5 ms fade. No audio is skipped. Real-time safe. */
PERIPHON_API periphon_result periphon_player_pause(periphon_player* player) PERIPHON_NONBLOCKING;

/**
 * Sets whether the playlist starts again after its last item. A non-zero `loop` makes it do so,
 * provided that every item can seek. Real-time safe.
 */
PERIPHON_API periphon_result periphon_player_set_loop(periphon_player* player, int32_t loop)
    PERIPHON_NONBLOCKING;

/**
 * Seeks to a time in a playlist item. It returns at once, and the sound cross-fades to that sample
 * over 5 ms as soon as it is decoded.
 * @param player The player.
 * @param item The item's number, from 0.
 * @param seconds From the start of the item's file. A time outside the item means its start or end.
 * @retval PERIPHON_ERROR_USAGE There is no such item, the time is NaN, or the item cannot seek, as
 *   a pipe cannot. To seek in packets, use periphon_packets_flush().
 */
PERIPHON_API periphon_result periphon_player_seek(periphon_player* player, uint32_t item,
                                                  double seconds);

/**
 * Sets the playback speed, from 0.5 to 2. Pitch and directions are kept. Real-time safe.
 * @retval PERIPHON_ERROR_USAGE The speed is NaN or out of range.
 */
PERIPHON_API periphon_result periphon_player_set_speed(periphon_player* player, double speed)
    PERIPHON_NONBLOCKING;

/**
 * Keeps playback in step with another clock, such as a video's. Call it regularly: for each video
 * frame, or every few seconds.
 *
 * An error of up to 30 ms is taken up by resampling, by at most 0.4%; a larger one by a change of
 * speed; and one over 0.5 s by a seek, if the item can seek. The clock is taken to run at the rate
 * given to periphon_player_set_speed(). When the clock stops, pause the player yourself.
 * @param player The player.
 * @param seconds What periphon_status::seconds should be at this moment.
 * @retval PERIPHON_ERROR_USAGE The time is not finite.
 */
PERIPHON_API periphon_result periphon_player_follow_clock(periphon_player* player, double seconds);

/**
 * Ends periphon_player_follow_clock(), so that playback runs on the output's own clock.
 * Real-time safe.
 */
PERIPHON_API periphon_result periphon_player_stop_following_clock(periphon_player* player)
    PERIPHON_NONBLOCKING;

/**
 * Brings a live stream back to where it would be with no stall or pause. It skips ahead if the
 * stream is over a second behind, and otherwise plays faster for a while.
 */
PERIPHON_API periphon_result periphon_player_catch_up(periphon_player* player);

/**
 * Moves playback to another sound device. It pauses meanwhile, and keeps the sample rate, the
 * position and any reverb tails. After a failure, the old device plays on.
 *
 * Of `options`, it uses `device`, `device_latency_seconds`, `device_routing`, `device_routing_size`
 * and `device_verbose`. Null means the default device.
 * @retval PERIPHON_ERROR_USAGE The player is pulled or closed, or an option is out of range.
 * @retval PERIPHON_ERROR_DEVICE The new device cannot be opened.
 * @retval PERIPHON_ERROR_CANCELLED The periphon_options::keep_going given at creation returned 0.
 */
PERIPHON_API periphon_result periphon_player_set_device(periphon_player* player,
                                                        const periphon_options* options);

/**
 * Renders a player's next frames into an interleaved buffer. It writes silence when there is
 * nothing to play, and always if the player has a sound device of its own.
 *
 * Real-time safe, unless periphon_options::offline is set. Only one thread at a time may pull.
 * Without `offline`, the player decodes half a second ahead, so keep each pull well under that.
 * @param player The player.
 * @param[out] interleaved Room for `frames` times periphon_player_channels() samples.
 * @param frames Any number of frames.
 * @param output_latency_seconds How long the first frame will take to reach the ear, or 0 if that
 *   is unknown.
 */
PERIPHON_API periphon_result periphon_player_pull(periphon_player* player, float* interleaved,
                                                  size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING;

/**
 * Renders a player's next frames into a buffer for each channel. It follows the rules of
 * periphon_player_pull(), and so is real-time safe unless periphon_options::offline is set.
 * @param player The player.
 * @param[out] channels periphon_player_channels() pointers, each to room for `frames` samples.
 * @param frames Any number of frames.
 * @param output_latency_seconds How long the first frame will take to reach the ear, or 0 if that
 *   is unknown.
 */
PERIPHON_API periphon_result periphon_player_pull_planar(periphon_player* player,
                                                         float* const* channels, size_t frames,
                                                         double output_latency_seconds)
    PERIPHON_NONBLOCKING;

/** Gets a player's state, position, meters and counters. Real-time safe. */
PERIPHON_API periphon_result periphon_player_status(const periphon_player* player,
                                                    periphon_status* status) PERIPHON_NONBLOCKING;

/**
 * Returns the error that put a player in the #PERIPHON_FAILED state, and sets
 * periphon_last_error(). In any other state it returns #PERIPHON_OK.
 * @retval PERIPHON_ERROR_INPUT An item could not be read or decoded.
 * @retval PERIPHON_ERROR_DEVICE The sound device was lost.
 */
PERIPHON_API periphon_result periphon_player_failure(const periphon_player* player);

/**
 * Gets an equirectangular map of where the last quarter second's sound came from. Call it several
 * times a second.
 *
 * Each cell is the mean square of a beam in that direction of the scene, whatever the head did.
 * Rows run from straight up to straight down. Columns run from azimuth 180 to -180, with the front
 * in the middle. The map uses up to order 3, and leaves out sound that is head-locked or panned
 * straight to loudspeakers. It holds during a pause.
 * @param player The player.
 * @param width The number of columns, from 4 to 720. There are `width / 2` rows.
 * @param[out] power Receives `width * (width / 2)` values, row by row.
 * @retval PERIPHON_ERROR_USAGE periphon_options::sound_map was not set, or `width` is out of range.
 */
PERIPHON_API periphon_result periphon_player_sound_map(const periphon_player* player,
                                                       uint32_t width, float* power);

#ifdef __cplusplus
}
#endif

#endif
