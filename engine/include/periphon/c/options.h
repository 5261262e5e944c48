#ifndef PERIPHON_C_OPTIONS_H
#define PERIPHON_C_OPTIONS_H

/**
 * @file
 * The options for players, renderers and file rendering.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/notices.h"
#include "periphon/c/scene.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Kinds of output, for periphon_options::target. */
enum {
  /** Two channels for headphones, with the head-locked pair at unity gain. */
  PERIPHON_TO_BINAURAL = 0,
  PERIPHON_TO_FIELD = 1, /**< The rotated ambiX sound field, then the head-locked pair if any. */
  /** RFC 8486's stereo downmix of the rotated sound field, or a loudspeaker track's own downmix. */
  PERIPHON_TO_STEREO = 2,
  PERIPHON_TO_MONO = 3,        /**< A downmix to one channel. */
  PERIPHON_TO_DECODED = 4,     /**< The file's own channels, unrendered. Not for a renderer. */
  PERIPHON_TO_LOUDSPEAKERS = 5 /**< The speaker layout in periphon_options::loudspeakers. */
};

/** Ways to design binaural filters from an HRTF set, for periphon_options::binaural_method. */
enum {
  /**
   * MagLS, then refined for auditory-band levels and coherence. The result is cached on disk. A
   * renderer or an offline player waits for it: about a second at third order, the first time that
   * it meets an HRTF set of yours.
   */
  PERIPHON_BINAURAL_OPTIMISED = 0,
  PERIPHON_BINAURAL_MAGLS = 1,        /**< Magnitude least squares (MagLS), with no refinement. */
  PERIPHON_BINAURAL_LEAST_SQUARES = 2 /**< A plain least-squares fit. */
};

/**
 * Lets the host cancel a long step, such as designing filters or opening a sound device. It is
 * called many times a second, on the thread that called the library.
 * @param user periphon_options::keep_going_user.
 * @return Non-zero to go on, or 0 to make the call fail with #PERIPHON_ERROR_CANCELLED.
 */
typedef int32_t (*periphon_keep_going_callback)(void* user);

/**
 * Receives a playlist item's number when that item starts to be heard. That includes the first
 * item, and one that begins again. It runs on a thread of its own, and may call the player but must
 * not destroy it.
 * @param user periphon_options::item_user.
 * @param item The item's number in the playlist, from 0.
 */
typedef void (*periphon_item_callback)(void* user, uint32_t item);

/**
 * What to do with a file's downmix, dynamic range control (DRC) and loudness metadata.
 *
 * The DRC effects "night", "noisy", "limited", "low-level", "dialog", "general" and "clipping" work
 * on any input. "stream" applies the gains stored in an AC-3, E-AC-3 or AAC stream, and
 * "stream-heavy" applies AC-3's stronger ones.
 *
 * Loudness normalisation stops short of its target if the true peak would pass -1 dB. If the file
 * declares no loudness, periphon_render_file() measures it, and a player gives a notice.
 */
typedef struct periphon_levels {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* drc;    /**< A DRC effect, or a DRC set's ID as text. Null, "" or "off" means none. */
  double loudness_lufs; /**< The target loudness, from -70 to just under 0. 0 turns it off. */
  /**
   * The ID of one of the file's downmixes. 0 takes the one that matches the output, and -1 uses
   * none of them.
   */
  int32_t downmix;
  /**
   * Non-zero normalises by the anchor's loudness (such as dialogue's), if the file has it, rather
   * than the programme's.
   */
  int32_t anchor;
  /** Non-zero normalises by the album's loudness, if the file has it, rather than the track's. */
  int32_t album;
  int32_t reserved; /**< Unused. Leave it 0. */
} periphon_levels;
/** Initialises a periphon_levels with its defaults. */
#define PERIPHON_LEVELS_INIT \
  { sizeof(periphon_levels), 0, 0, 0, 0, 0, 0 }

/** The capacity that a player or a renderer reserves for live sources. See sources.h. */
typedef struct periphon_source_pool {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  uint32_t capacity;  /**< How many sources with loaded sounds can exist at once, up to 4096. */
  uint32_t pushed_capacity; /**< How many pushed sources can exist besides those, up to 4096. */
  uint32_t pushed_channels; /**< The most channels in a pushed source, up to 1026. 0 means 2. */
  uint32_t max_sounds;   /**< How many sounds can be loaded at once, up to 65536. 0 means 1024. */
  double pushed_seconds; /**< The length of each pushed source's queue, up to 10. 0 means 0.25. */
  const periphon_reverb* reverbs; /**< The array of reverbs that live sources can feed, or null. */
  size_t reverb_count;            /**< The length of `reverbs`, at most 8. */
} periphon_source_pool;
/** Initialises a periphon_source_pool with its defaults. */
#define PERIPHON_SOURCE_POOL_INIT \
  { sizeof(periphon_source_pool), 0, 0, 0, 0, 0, 0, 0 }

/**
 * The options for a player, a renderer or a file render. The defaults give binaural output through
 * the built-in HRTF set, with no sound device.
 *
 * Every function that takes these options accepts null for the defaults. Fields that do not apply
 * to a function have no effect there, but it may still refuse an invalid one.
 */
typedef struct periphon_options {
  size_t struct_size;    /**< The size of this struct in bytes, set by its INIT value. */
  const char* hrtf_path; /**< The HRTF set, as a SOFA file. Null means the built-in MIT KEMAR. */
  periphon_notice_callback on_notice; /**< Receives each notice as a line of text. May be null. */
  void* notice_user;                  /**< Passed to `on_notice` and `on_coded_notice`. */
  /**
   * With `use_device`: the device's number as text, its name, or a part of just one name. Null
   * means the default device.
   */
  const char* device;
  /**
   * With `use_device`: the output latency to ask for, up to 0.5. The device may round or ignore it.
   */
  double device_latency_seconds;
  int32_t target; /**< The kind of output: a `PERIPHON_TO_` value. */
  /**
   * Non-zero turns off diffuse-field equalisation, which removes the colouration that all
   * directions of the HRTF set share.
   */
  int32_t skip_diffuse_field_eq;
  /**
   * Higher ambisonic orders in the input are left out. 0 sets no limit, and places a scene's
   * sources at order 5.
   */
  uint32_t max_order;
  /** The processing block size, from 16 to 8192. 0 means 128. Powers of two are the fastest. */
  uint32_t block_frames;
  /**
   * The output's rate, from 4000 to 384000. A player resamples its inputs to it, and 0 means the
   * first input's rate, or the device's if it refuses that. For a renderer it is also the input's
   * rate, and 0 means 48000.
   */
  uint32_t sample_rate_hz;
  /** Non-zero makes a player play through PortAudio, instead of being pulled. */
  int32_t use_device;
  /**
   * Non-zero makes a player's pull wait for the decoder, so that it is not real-time safe. Time
   * then follows the frames pulled. It cannot be combined with `use_device`.
   */
  int32_t offline;
  /**
   * Non-zero limits the output of a pulled player or a renderer to full scale, for 1 ms of delay. A
   * device's output is always limited.
   */
  int32_t limit;
  /**
   * Non-zero promises that a renderer is given only multiples of `block_frames`, which saves one
   * block of delay.
   */
  int32_t whole_blocks;
  int32_t binaural_method; /**< How filters are designed: a `PERIPHON_BINAURAL_` value. */
  /**
   * Headphone equalisation, for binaural output only: a mono or stereo impulse response, or an
   * Equalizer APO or AutoEq text file. Null means none.
   */
  const char* headphone_filter_path;
  /**
   * With #PERIPHON_TO_LOUDSPEAKERS: the speaker layout, as a preset such as "7.1.4" or the path of
   * an IEM or AmbDec file.
   */
  const char* loudspeakers;
  /** The downmix, DRC and loudness settings. Null means the defaults. */
  const periphon_levels* levels;
  /** Receives each notice with its code. May be null, or set together with `on_notice`. */
  periphon_coded_notice_callback on_coded_notice;
  /**
   * Can cancel long steps, including those of later calls on the player or renderer. May be null.
   */
  periphon_keep_going_callback keep_going;
  void* keep_going_user; /**< Passed to `keep_going`. */
  /**
   * With `use_device`: for each channel, the device output from 1, or 0 to leave it out. With null,
   * a loudspeaker goes to the output of its name, where the system names them.
   */
  const uint32_t* device_routing;
  size_t device_routing_size; /**< The length of `device_routing`: one for each output channel. */
  /**
   * A whole SOFA file, which is copied, or null. If it is set, `hrtf_path` is only its name in
   * messages.
   */
  const void* hrtf_memory;
  size_t hrtf_size_bytes; /**< The size of `hrtf_memory`. */
  /**
   * Where designed filters are kept between runs. Null means the user's own cache folder, and ""
   * turns the cache off.
   */
  const char* cache_folder;
  /**
   * The capacity for live sources, or null for none. It cannot be combined with
   * #PERIPHON_TO_DECODED.
   */
  const periphon_source_pool* source_pool;
  /** Is called as each of a player's items starts to be heard. May be null. */
  periphon_item_callback on_item;
  void* item_user; /**< Passed to `on_item`. */
  /**
   * A CSV file of head poses, for a player or a file render, or null. Its columns are
   * `time,yaw,pitch,roll` or `time,w,x,y,z`, in seconds and degrees. Live poses apply on top.
   */
  const char* head_path;
  /**
   * Where a player logs the poses that it rendered, in the form that `head_path` reads, or null.
   * The file appears when the player is closed or destroyed.
   */
  const char* head_log_path;
  /**
   * The binaural filters' length, from 128 to 16384 and at least 2 ms. 0 lets the HRTF set decide.
   */
  uint32_t hrtf_taps;
  uint32_t decode_threads; /**< How many threads decode Opus. 0 chooses automatically. */
  int32_t sound_map;       /**< Non-zero enables periphon_player_sound_map(), at a small cost. */
  /**
   * Non-zero makes a live stream play faster after a stall or a pause, with its pitch kept, until
   * it has made up the time.
   */
  int32_t catch_up;
  /**
   * Non-zero lets ALSA and JACK write to stderr, for the whole process, and reports the routing as
   * a notice.
   */
  int32_t device_verbose;
  /**
   * Non-zero upmixes a first-order sound field to `max_order`, by default 5. Any other input plays
   * as it is, with a notice.
   */
  int32_t upmix;
} periphon_options;
/** Initialises a periphon_options with its defaults. */
#define PERIPHON_OPTIONS_INIT                                                                      \
  {                                                                                                \
    sizeof(periphon_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, \
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0                                                   \
  }

#ifdef __cplusplus
}
#endif

#endif
