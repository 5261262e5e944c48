#ifndef PERIPHON_PERIPHON_H
#define PERIPHON_PERIPHON_H

/* Periphon's stable C interface. It mirrors the C++ headers beside it, which say more. Include
 * only this file: it brings in those under c/, for live sources, packets, media, pictures and
 * files.
 *
 * Errors    A function that can fail returns a code, and periphon_last_error has the text.
 *           Nothing has changed after a failure, and no handle is made.
 * Structs   Each starts with its own size. Start from the PERIPHON_*_INIT value, where 0 always
 *           means the default; a program then keeps working as later versions add fields.
 * Text      UTF-8, paths included, on Windows too. What you pass in is copied.
 * Threads   Any thread may call anything, except that a handle is pulled or processed by one thread
 *           at a time, and destroyed when no other call on it is running. Functions marked
 *           "real-time" never allocate, lock or wait, and do not set the error text.
 * Axes      x front, y left, z up. A pose describes the head.
 *
 * It leaves out:
 * - Comparison, report_on_hrtf, render_files, write_whole_file, source_gains and
 *   advise_command_line_options;
 * - a Trajectory from keys, rather than a CSV file, and SceneOptions::changes;
 * - from MediaInfo, a downmix's gains, a DRC set's groups, a scene's reverbs and media, and a
 *   loudness entry's measurements but for the programme's and the anchor's. */

#include <stddef.h>
#include <stdint.h>

#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t periphon_result;
enum {
  PERIPHON_OK = 0,
  PERIPHON_ERROR_USAGE = 1,  /* An argument is null or out of range. */
  PERIPHON_ERROR_INPUT = 2,  /* A file is missing, damaged or unplayable. */
  PERIPHON_ERROR_OUTPUT = 3, /* A file cannot be written. */
  PERIPHON_ERROR_DEVICE = 4, /* A sound device or a port cannot be used. */
  PERIPHON_ERROR_MEMORY = 5,
  PERIPHON_ERROR_INTERNAL = 6,
  PERIPHON_ERROR_CANCELLED = 7 /* The options' keep_going returned 0. */
};

enum {
  PERIPHON_TO_BINAURAL = 0,
  PERIPHON_TO_FIELD = 1,
  PERIPHON_TO_STEREO = 2,
  PERIPHON_TO_MONO = 3,
  PERIPHON_TO_DECODED = 4,
  PERIPHON_TO_LOUDSPEAKERS = 5
};
enum {
  PERIPHON_FORMAT_AUTO = 0,
  PERIPHON_FORMAT_AMBIX = 1,
  PERIPHON_FORMAT_N3D = 2,
  PERIPHON_FORMAT_FUMA = 3,
  PERIPHON_FORMAT_TBE = 4,
  PERIPHON_FORMAT_A_FORMAT = 5,
  PERIPHON_FORMAT_YOUTUBE = 6,
  PERIPHON_FORMAT_LOUDSPEAKERS = 7
};
enum {
  PERIPHON_BINAURAL_OPTIMISED = 0,
  PERIPHON_BINAURAL_MAGLS = 1,
  PERIPHON_BINAURAL_LEAST_SQUARES = 2
};
enum { PERIPHON_GAIN_MASTER = 0, PERIPHON_GAIN_FIELD = 1, PERIPHON_GAIN_HEAD_LOCKED = 2 };
enum { PERIPHON_PAUSED = 0, PERIPHON_PLAYING = 1, PERIPHON_FINISHED = 2, PERIPHON_FAILED = 3 };

/* notice.hpp says what each means. Later releases may add more. */
enum {
  PERIPHON_NOTICE_OTHER = 0,
  PERIPHON_NOTICE_FORMAT_ASSUMED = 1,
  PERIPHON_NOTICE_VALUE_ASSUMED = 2,
  PERIPHON_NOTICE_METADATA_IGNORED = 3,
  PERIPHON_NOTICE_NOT_RENDERED = 4,
  PERIPHON_NOTICE_DAMAGE_REPAIRED = 5,
  PERIPHON_NOTICE_CUT_SHORT = 6,
  PERIPHON_NOTICE_CHANNELS_LEFT_OUT = 7,
  PERIPHON_NOTICE_LOSSY_CHANNEL = 8,
  PERIPHON_NOTICE_ORDER_REDUCED = 9,
  PERIPHON_NOTICE_VALUE_CLAMPED = 10,
  PERIPHON_NOTICE_ENDLESS_INPUT = 11,
  PERIPHON_NOTICE_FILTERS_SHORTENED = 12,
  PERIPHON_NOTICE_FILTERS_NOT_OPTIMISED = 13,
  PERIPHON_NOTICE_LEVELS_SUBSTITUTED = 14,
  PERIPHON_NOTICE_LOUDNESS_MEASURED = 15,
  PERIPHON_NOTICE_LOUDNESS_NOT_REACHED = 16,
  PERIPHON_NOTICE_PEAKS_TOO_HIGH = 17,
  PERIPHON_NOTICE_POORLY_SUPPORTED = 18,
  PERIPHON_NOTICE_OUTPUT_FAILED = 19,
  PERIPHON_NOTICE_DEVICE_RESAMPLED = 20,
  PERIPHON_NOTICE_DEVICE_STOPPED = 21,
  PERIPHON_NOTICE_DEVICE_BACK = 22,
  PERIPHON_NOTICE_TRACKER_SILENT = 23,
  PERIPHON_NOTICE_TRACKER_BACK = 24,
  PERIPHON_NOTICE_TRACKER_PACKET_IGNORED = 25,
  PERIPHON_NOTICE_NOTICES_LEFT_OUT = 26,
  PERIPHON_NOTICE_INPUT_CHANGED = 27,
  PERIPHON_NOTICE_DEVICE_ROUTING = 28,
  PERIPHON_NOTICE_NOT_UPMIXED = 29
};
enum { PERIPHON_SEVERITY_INFO = 0, PERIPHON_SEVERITY_WARNING = 1, PERIPHON_SEVERITY_ERROR = 2 };

typedef struct periphon_player periphon_player;
typedef struct periphon_renderer periphon_renderer;
typedef struct periphon_tracker periphon_tracker;
/* The controls of a player or a renderer, valid for as long as it is. */
typedef struct periphon_listener periphon_listener;
/* Likewise, those of one scene. */
typedef struct periphon_objects periphon_objects;
typedef struct periphon_packets periphon_packets;
typedef struct periphon_calibration periphon_calibration;

/* A unit quaternion. It will never grow, so it has no size. */
typedef struct periphon_pose {
  double w, x, y, z;
} periphon_pose;

/* Called from our threads, never the audio thread. It must not call back into the same handle. */
typedef void (*periphon_notice_callback)(void* user, const char* line);

/* Valid only during the callback. */
typedef struct periphon_notice {
  size_t struct_size;
  int32_t code;        /* PERIPHON_NOTICE_* */
  int32_t severity;    /* PERIPHON_SEVERITY_* */
  const char* subject; /* The file, device or tracker, or "". */
  const char* text;    /* In English. */
} periphon_notice;
/* The same as periphon_notice_callback, for a host that words its own. */
typedef void (*periphon_coded_notice_callback)(void* user, const periphon_notice* notice);

/* Asked during a long step, on the thread that made the call. Returning 0 cancels that call. */
typedef int32_t (*periphon_keep_going_callback)(void* user);

/* Copies up to `count` bytes from `offset`. Returns how many, 0 at the end, or -1 on failure. */
typedef int64_t (*periphon_read_callback)(void* user, uint64_t offset, void* out, size_t count);

enum {
  PERIPHON_ATTENUATION_INVERSE = 0,
  PERIPHON_ATTENUATION_NONE = 1,
  PERIPHON_ATTENUATION_LINEAR = 2,
  PERIPHON_ATTENUATION_EXPONENTIAL = 3,
  PERIPHON_ATTENUATION_CUSTOM = 4
};

/* Metres. It will never grow, so it has no size. */
typedef struct periphon_place {
  double x, y, z;
} periphon_place;

/* How a source radiates, and what is in its way. See SourceShape in scene.hpp. */
typedef struct periphon_shape {
  size_t struct_size;
  double spread_degrees; /* From 0 to 360. */
  double directivity;    /* 0 is omnidirectional, 0.5 a cardioid and 1 a figure of eight. */
  double sharpness;      /* By default 1. */
  periphon_pose facing;  /* By default the front. */
  double occlusion;      /* From 0 to 1. */
} periphon_shape;
#define PERIPHON_SHAPE_INIT \
  { sizeof(periphon_shape), 0, 0, 0, {0, 0, 0, 0}, 0 }

/* A cone, outside which the sound is turned down. */
typedef struct periphon_focus {
  size_t struct_size;
  double outside_db;        /* From minus infinity to 0. */
  double width_degrees;     /* From edge to edge. By default 90. */
  periphon_place direction; /* Its axis in the scene. By default it follows the gaze. */
} periphon_focus;
#define PERIPHON_FOCUS_INIT                   \
  {                                           \
    sizeof(periphon_focus), 0, 0, { 0, 0, 0 } \
  }

/* One source of a scene that you build. */
typedef struct periphon_source {
  size_t struct_size;
  const char* id;                /* By default, its place in the list. */
  const char* media_path;        /* For a player. A renderer is given its samples instead. */
  const double* reverb_gains_db; /* For each of the scene's reverbs, or null to feed none. */
  periphon_place place;
  double gain_db;
  double reference_metres; /* By default 1. */
  double max_metres;       /* By default 100. */
  double rolloff;          /* By default 1. */
  double start_seconds;    /* Negative to wait for its "start". */
  int32_t attenuation;     /* PERIPHON_ATTENUATION_* */
  uint32_t order;          /* From 1, makes it a field. */
  int32_t loop;
  int32_t reserved;
  const periphon_shape* shape;
} periphon_source;
#define PERIPHON_SOURCE_INIT \
  { sizeof(periphon_source), 0, 0, 0, {0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

typedef struct periphon_reverb {
  size_t struct_size;
  const double* bands; /* For each: the frequency in Hz, RT60 in seconds and DSR in dB. */
  size_t band_count;
  double predelay_seconds;
} periphon_reverb;
#define PERIPHON_REVERB_INIT \
  { sizeof(periphon_reverb), 0, 0, 0 }

/* The gain of a custom attenuation. It is called on the audio thread. */
typedef double (*periphon_attenuation_callback)(void* user, size_t object, double metres,
                                                const double* parameters, size_t parameter_count);

/* How to play glTF or ADM or, with sources, a scene of your own. */
typedef struct periphon_scene {
  size_t struct_size;
  const periphon_source* sources;
  size_t source_count;
  const periphon_reverb* reverbs;
  size_t reverb_count;
  const char* programme;
  periphon_attenuation_callback custom_attenuation;
  void* attenuation_user;
  double duck_db;
  int32_t min_importance;
  int32_t allow_outside; /* Lets glTF, HLS or DASH name files outside its folder. */
} periphon_scene;
#define PERIPHON_SCENE_INIT \
  { sizeof(periphon_scene), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* Set one of `path`, `memory`, `read`, `packets` and a scene's sources. `memory` and `read` must
 * stay usable while the player lives. */
typedef struct periphon_input {
  size_t struct_size;
  const char* path;
  const void* memory;
  periphon_read_callback read;
  void* read_user;
  uint64_t size_bytes; /* Of `memory` or `read`. With `read`, 0 means a stream that cannot seek. */
  const char* name;    /* For messages. */
  const uint32_t* channel_map; /* [file channel] = component. */
  size_t channel_map_size;
  double start_seconds;
  double duration_seconds;
  int32_t format; /* PERIPHON_FORMAT_* */
  uint32_t track; /* From 1. */
  int32_t strict;
  int32_t reserved;
  const periphon_scene* scene;
  const uint32_t* tracks; /* Played as one, with their channels in this order. */
  size_t track_count;
  const char* const* join_paths; /* Files whose channels follow these. */
  size_t join_count;
  periphon_packets* packets;
  const uint32_t* mix;   /* The ID of an IAMF mix presentation. Null for the default. */
  double pad_to_seconds; /* A shorter file goes on in silence until then. */
} periphon_input;
#define PERIPHON_INPUT_INIT \
  { sizeof(periphon_input), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* What to do with a file's downmix, dynamic range and loudness metadata. */
typedef struct periphon_levels {
  size_t struct_size;
  const char* drc;      /* An effect such as "night", "stream", or a set's ID as text. */
  double loudness_lufs; /* From -70 to just under 0. */
  int32_t downmix;      /* An ID. 0 matches the output, and -1 uses none of the file's. */
  int32_t anchor;       /* Normalise by the anchor's loudness rather than the programme's. */
  int32_t album;        /* By the album's rather than the track's. */
  int32_t reserved;
} periphon_levels;
#define PERIPHON_LEVELS_INIT \
  { sizeof(periphon_levels), 0, 0, 0, 0, 0, 0 }

/* The room that a player or a renderer sets aside for live sources. */
typedef struct periphon_source_pool {
  size_t struct_size;
  uint32_t capacity;        /* Sources that play loaded sounds, at one time. */
  uint32_t pushed_capacity; /* As well as those, sources whose samples are pushed. */
  uint32_t pushed_channels; /* The most that one of those can have. By default 2. */
  uint32_t max_sounds;      /* By default 1024. */
  double pushed_seconds;    /* How far ahead each can be pushed. By default 0.25. */
  const periphon_reverb* reverbs;
  size_t reverb_count;
} periphon_source_pool;
#define PERIPHON_SOURCE_POOL_INIT \
  { sizeof(periphon_source_pool), 0, 0, 0, 0, 0, 0, 0 }

/* Told an item's number when the ear reaches it. It runs on a thread of its own, and may call the
 * player but not destroy it. */
typedef void (*periphon_item_callback)(void* user, uint32_t item);

typedef struct periphon_options {
  size_t struct_size;
  const char* hrtf_path;
  periphon_notice_callback on_notice;
  void* notice_user;
  const char* device;            /* With use_device: a name or number. */
  double device_latency_seconds; /* With use_device. */
  int32_t target;                /* PERIPHON_TO_* */
  int32_t skip_diffuse_field_eq;
  uint32_t max_order;
  uint32_t block_frames;
  uint32_t sample_rate_hz; /* A player's output. A renderer's input and output, by default 48000. */
  int32_t use_device;      /* A player plays through PortAudio instead of being pulled. */
  int32_t offline;         /* A player's pull waits for the decoder, and so is not real-time. */
  int32_t limit;           /* Limits a pulled player or a renderer, for 1 ms of delay. */
  int32_t whole_blocks;    /* A renderer is given only whole blocks, and adds no block of delay. */
  int32_t binaural_method; /* PERIPHON_BINAURAL_* */
  const char* headphone_filter_path;
  const char* loudspeakers; /* With PERIPHON_TO_LOUDSPEAKERS: a preset or a path. */
  const periphon_levels* levels;
  periphon_coded_notice_callback on_coded_notice; /* Gets notice_user, as on_notice does. */
  periphon_keep_going_callback keep_going;
  void* keep_going_user;
  const uint32_t*
      device_routing; /* With use_device: each channel's output, from 1, or 0 for none. */
  size_t device_routing_size;
  const void* hrtf_memory; /* A whole SOFA file, which is copied. hrtf_path then only names it. */
  size_t hrtf_size_bytes;
  /* Where designed filters are kept between runs. Null is the user's own, and "" is nowhere. */
  const char* cache_folder;
  const periphon_source_pool* source_pool;
  periphon_item_callback on_item;
  void* item_user;
  const char* head_path;     /* A CSV file of poses, for a player or a file render. */
  const char* head_log_path; /* Where a player logs the poses that it rendered. */
  uint32_t hrtf_taps;        /* The filters' length, from 128 to 16384. */
  uint32_t decode_threads;
  int32_t sound_map;      /* Makes periphon_player_sound_map work. */
  int32_t catch_up;       /* A live stream plays faster after a stall, until it is back. */
  int32_t device_verbose; /* Lets ALSA and JACK write to stderr. */
  int32_t upmix;          /* Raises a first-order field to max_order, by default 5. */
} periphon_options;
#define PERIPHON_OPTIONS_INIT                                                                      \
  {                                                                                                \
    sizeof(periphon_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, \
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0                                                   \
  }

typedef struct periphon_info {
  size_t struct_size;
  int64_t frames; /* -1 if unknown. */
  uint32_t sample_rate_hz;
  uint32_t channels;
  int32_t order; /* -1 if it has no field. */
  int32_t head_locked;
} periphon_info;
#define PERIPHON_INFO_INIT \
  { sizeof(periphon_info), 0, 0, 0, 0, 0 }

typedef struct periphon_status {
  size_t struct_size;
  int32_t state; /* PERIPHON_PAUSED and so on. */
  uint32_t item;
  double seconds;          /* The media time at the ear. */
  periphon_pose head;      /* As rendered. */
  double pose_age_seconds; /* -1 before the first pose. */
  uint64_t ring_underruns;
  uint64_t device_underruns;
  double load; /* Shares of real time: lately, at the 99.9th percentile, and at worst. */
  double load_p999;
  double load_worst;
  double peak;
  uint64_t limited_blocks;
  double deepest_limiting_db;
  double first_peaks[2]; /* `peak`, for the first two channels. */
  double stream_seconds; /* `seconds`, by the stream's own timestamps. */
  double behind_seconds; /* How far stalls and pauses have put a live stream back. */
  double speed;
  double latency_seconds; /* From rendering to the ear. */
  uint64_t item_changes;
  int32_t buffering; /* The state is PERIPHON_PLAYING, but it is waiting for its input. */
  int32_t reserved;
} periphon_status;
#define PERIPHON_STATUS_INIT                                                                       \
  {                                                                                                \
    sizeof(periphon_status), 0, 0, 0, {0, 0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, {0, 0}, 0, 0, 0, 0, \
        0, 0, 0                                                                                    \
  }

/* The fields mean what they do in periphon_status. */
typedef struct periphon_renderer_state {
  size_t struct_size;
  uint64_t frames; /* Processed since it was made or reset. */
  periphon_pose head;
  double pose_age_seconds;
  double load;
  double peak;
  uint64_t limited_blocks;
  double deepest_limiting_db;
} periphon_renderer_state;
#define PERIPHON_RENDERER_STATE_INIT \
  { sizeof(periphon_renderer_state), 0, {0, 0, 0, 0}, 0, 0, 0, 0, 0 }

typedef struct periphon_tracker_state {
  size_t struct_size;
  periphon_pose head;
  uint64_t poses;
  uint64_t ignored;
  double rate_hz;
  double silent_seconds;  /* Since the last pose, or -1 before the first. */
  char last_ignored[256]; /* What it was, and why. */
} periphon_tracker_state;
#define PERIPHON_TRACKER_STATE_INIT                                 \
  {                                                                 \
    sizeof(periphon_tracker_state), {0, 0, 0, 0}, 0, 0, 0, 0, { 0 } \
  }

/* Valid only during the callback. */
typedef struct periphon_device {
  size_t struct_size;
  const char* name;
  const char* system; /* Such as "ALSA". */
  int32_t number;     /* Holds only until devices come or go. */
  int32_t is_default;
  uint32_t channels;
  uint32_t reserved;
  double sample_rate_hz;
  double latency_seconds;
} periphon_device;
typedef void (*periphon_device_callback)(void* user, const periphon_device* device);

PERIPHON_API const char* periphon_version(void);
/* The optional libraries in this build, with spaces between, such as "sndfile soxr". */
PERIPHON_API const char* periphon_features(void);
/* The kernels in use, such as "avx2". Null if PERIPHON_ISA names a set that cannot run here. */
PERIPHON_API const char* periphon_instruction_set(void);
/* Tells `on_device` of each sound output. Of `options`, which may be null, it uses keep_going and
 * device_verbose. */
PERIPHON_API periphon_result periphon_list_devices(const periphon_options* options,
                                                   periphon_device_callback on_device, void* user);
/* The system's steady clock. Real-time. */
PERIPHON_API double periphon_steady_seconds(void) PERIPHON_NONBLOCKING;
/* A fixed phrase for a code. Real-time. */
PERIPHON_API const char* periphon_result_text(periphon_result result) PERIPHON_NONBLOCKING;
/* One line about this thread's last failure, valid until its next. */
PERIPHON_API const char* periphon_last_error(void);

/* Degrees: yaw turns left, pitch lifts the nose, roll drops the right ear. Real-time. */
PERIPHON_API periphon_pose periphon_pose_from_angles(double yaw, double pitch, double roll)
    PERIPHON_NONBLOCKING;
/* From an XrQuaternionf, in its order and axes. Real-time. */
PERIPHON_API periphon_pose periphon_pose_from_openxr(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING;

/* The same from Unity's Quaternion and Unreal's FQuat, and from each one's position. Real-time. */
PERIPHON_API periphon_pose periphon_pose_from_unity(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_pose periphon_pose_from_unreal(double x, double y, double z, double w)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_place periphon_place_from_openxr(double x, double y, double z)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_place periphon_place_from_unity(double x, double y, double z)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_place periphon_place_from_unreal(double x, double y, double z)
    PERIPHON_NONBLOCKING;
/* Writes yaw, pitch and roll, in degrees. Real-time. */
PERIPHON_API void periphon_pose_angles(periphon_pose pose, double degrees[3]) PERIPHON_NONBLOCKING;

/* ---- Controls. All but the last four are real-time, and refuse NaN with PERIPHON_ERROR_USAGE. */

PERIPHON_API periphon_result periphon_set_pose(periphon_listener* listener, periphon_pose head)
    PERIPHON_NONBLOCKING;
/* `seconds` is when it was measured, on any steady clock. A time up to 0.5 s ahead of
 * periphon_steady_seconds counts as in periphon_set_pose_ahead. */
PERIPHON_API periphon_result periphon_set_pose_at(periphon_listener* listener, periphon_pose head,
                                                  double seconds) PERIPHON_NONBLOCKING;
/* For a pose that the head will have that long from now, up to 0.5 s. It is heard at that time. */
PERIPHON_API periphon_result periphon_set_pose_ahead(periphon_listener* listener,
                                                     periphon_pose head, double seconds_from_now)
    PERIPHON_NONBLOCKING;
/* Whether a steady movement is predicted over the output latency too. */
PERIPHON_API periphon_result periphon_set_predict_to_ear(periphon_listener* listener, int32_t on)
    PERIPHON_NONBLOCKING;
/* Null turns it off. */
PERIPHON_API periphon_result periphon_set_focus(periphon_listener* listener,
                                                const periphon_focus* focus) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_set_place(periphon_listener* listener, periphon_place head)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_recentre(periphon_listener* listener) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_set_scene_offset(periphon_listener* listener,
                                                       periphon_pose scene) PERIPHON_NONBLOCKING;
/* `which` is a PERIPHON_GAIN_*. At most 60 dB; minus infinity mutes. */
PERIPHON_API periphon_result periphon_set_gain(periphon_listener* listener, int32_t which,
                                               double decibels) PERIPHON_NONBLOCKING;
/* Blocks while it designs the filters. A null path means the default HRTF set. The method and
 * headphone filter stay as they were. */
PERIPHON_API periphon_result periphon_set_hrtf(periphon_listener* listener, const char* path,
                                               int32_t skip_diffuse_field_eq);
/* The same, from a whole SOFA file, which is copied. */
PERIPHON_API periphon_result periphon_set_hrtf_memory(periphon_listener* listener, const void* sofa,
                                                      size_t size_bytes,
                                                      int32_t skip_diffuse_field_eq);
/* The same, with all that `options` says of the HRTF set, the method and the headphone filter. */
PERIPHON_API periphon_result periphon_set_hrtf_options(periphon_listener* listener,
                                                       const periphon_options* options);

/* Fades to them within 0.1 s. Null turns them all off. */
PERIPHON_API periphon_result periphon_set_levels(periphon_listener* listener,
                                                 const periphon_levels* levels);

/* ---- A scene's objects. Keys are those of --object. A renderer's scene is item 0. */

PERIPHON_API periphon_result periphon_get_objects(periphon_listener* listener, uint32_t item,
                                                  periphon_objects** objects);
/* A value beyond its range is clamped, with a notice. One that is forbidden is a usage error. */
PERIPHON_API periphon_result periphon_object_set(periphon_objects* objects, const char* id,
                                                 const char* key, double value);
PERIPHON_API periphon_result periphon_object_get(const periphon_objects* objects, const char* id,
                                                 const char* key, double* value);
/* By its place in the list of sources. Real-time. */
PERIPHON_API periphon_result periphon_object_move(periphon_objects* objects, size_t object,
                                                  periphon_place place) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_object_set_shape(periphon_objects* objects, size_t object,
                                                       const periphon_shape* shape)
    PERIPHON_NONBLOCKING;

/* ---- A player of files. It starts paused. `options` may be null. */

PERIPHON_API periphon_result periphon_player_create(const periphon_input* input,
                                                    const periphon_options* options,
                                                    periphon_player** player);
/* Destroy its trackers first. Null is allowed, here and in every destroy. */
PERIPHON_API void periphon_player_destroy(periphon_player* player);
/* Fades out, lets go of the device and finishes the head log, whose failure it returns. */
PERIPHON_API periphon_result periphon_player_close(periphon_player* player);
PERIPHON_API periphon_listener* periphon_player_listener(periphon_player* player);
/* These three give 0 for null. */
PERIPHON_API uint32_t periphon_player_sample_rate(const periphon_player* player);
PERIPHON_API uint32_t periphon_player_channels(const periphon_player* player);
PERIPHON_API uint32_t periphon_player_latency_frames(const periphon_player* player);
PERIPHON_API periphon_result periphon_player_enqueue(periphon_player* player,
                                                     const periphon_input* input);
PERIPHON_API periphon_result periphon_player_insert(periphon_player* player, uint32_t item,
                                                    const periphon_input* input);
PERIPHON_API periphon_result periphon_player_remove(periphon_player* player, uint32_t item);
PERIPHON_API periphon_result periphon_player_clear(periphon_player* player);
PERIPHON_API uint32_t periphon_player_item_count(const periphon_player* player);
PERIPHON_API periphon_result periphon_player_set_item_loop(periphon_player* player, uint32_t item,
                                                           int32_t loop);
/* periphon_player_media tells more. */
PERIPHON_API periphon_result periphon_player_info(const periphon_player* player, uint32_t item,
                                                  periphon_info* info);
PERIPHON_API periphon_result periphon_player_seek(periphon_player* player, uint32_t item,
                                                  double seconds);
/* Says what the media time at the ear should be now, by another clock. Call it regularly. */
PERIPHON_API periphon_result periphon_player_follow_clock(periphon_player* player, double seconds);
/* Brings a live stream back to where it would be with no stall or pause. */
PERIPHON_API periphon_result periphon_player_catch_up(periphon_player* player);
/* Moves the sound to the device that `options` describes, or with null to the default. */
PERIPHON_API periphon_result periphon_player_set_device(periphon_player* player,
                                                        const periphon_options* options);
/* Writes width * (width / 2) mean squares, row by row, of an equirectangular picture. */
PERIPHON_API periphon_result periphon_player_sound_map(const periphon_player* player,
                                                       uint32_t width, float* power);
/* When the state is PERIPHON_FAILED, returns why and sets the error text. */
PERIPHON_API periphon_result periphon_player_failure(const periphon_player* player);

/* The rest are real-time. */
PERIPHON_API periphon_result periphon_player_play(periphon_player* player) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_player_pause(periphon_player* player) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_player_set_loop(periphon_player* player, int32_t loop)
    PERIPHON_NONBLOCKING;
/* From 0.5 to 2, with the pitch kept. */
PERIPHON_API periphon_result periphon_player_set_speed(periphon_player* player, double speed)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_player_stop_following_clock(periphon_player* player)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_player_status(const periphon_player* player,
                                                    periphon_status* status) PERIPHON_NONBLOCKING;
/* Writes any number of frames. The latency is how long the first will take to reach the ear. */
PERIPHON_API periphon_result periphon_player_pull(periphon_player* player, float* interleaved,
                                                  size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_player_pull_planar(periphon_player* player,
                                                         float* const* channels, size_t frames,
                                                         double output_latency_seconds)
    PERIPHON_NONBLOCKING;

/* ---- A renderer of PCM: (order + 1)^2 ACN/SN3D channels, then the head-locked pair if any. */

PERIPHON_API periphon_result periphon_renderer_create(uint32_t order, int32_t head_locked,
                                                      const periphon_options* options,
                                                      periphon_renderer** renderer);
/* Takes a channel for each source, or a field's channels, in order. */
PERIPHON_API periphon_result periphon_renderer_create_scene(const periphon_scene* scene,
                                                            const periphon_options* options,
                                                            periphon_renderer** renderer);
PERIPHON_API void periphon_renderer_destroy(periphon_renderer* renderer);
PERIPHON_API periphon_listener* periphon_renderer_listener(periphon_renderer* renderer);
PERIPHON_API uint32_t periphon_renderer_input_channels(const periphon_renderer* renderer);
PERIPHON_API uint32_t periphon_renderer_channels(const periphon_renderer* renderer);
PERIPHON_API uint32_t periphon_renderer_latency_frames(const periphon_renderer* renderer);
/* Real-time. With whole_blocks, any other count is a usage error and writes silence. */
PERIPHON_API periphon_result periphon_renderer_process(periphon_renderer* renderer,
                                                       const float* interleaved_in,
                                                       float* interleaved_out, size_t frames)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_renderer_process_planar(periphon_renderer* renderer,
                                                              const float* const* in,
                                                              float* const* out, size_t frames)
    PERIPHON_NONBLOCKING;
/* For a host that smooths poses itself: `head` is reached at the end of the next block. Real-time.
 */
PERIPHON_API periphon_result periphon_renderer_process_with_pose(periphon_renderer* renderer,
                                                                 const float* const* in,
                                                                 float* const* out, size_t frames,
                                                                 periphon_pose head)
    PERIPHON_NONBLOCKING;
/* Forgets all sound so far, as after a seek. Real-time, for the thread that processes. */
PERIPHON_API periphon_result periphon_renderer_reset(periphon_renderer* renderer)
    PERIPHON_NONBLOCKING;
/* These two are real-time, from any thread. The latency is for poses that are ahead or predicted.
 */
PERIPHON_API periphon_result periphon_renderer_status(const periphon_renderer* renderer,
                                                      periphon_renderer_state* status)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_renderer_set_output_latency(periphon_renderer* renderer,
                                                                  double seconds)
    PERIPHON_NONBLOCKING;

/* Plays noise through each of the options' loudspeakers in turn, on their device, and returns when
 * it is over. `on_speaker` may be null, and is told each one as it starts. */
PERIPHON_API periphon_result periphon_test_loudspeakers(const periphon_options* options,
                                                        periphon_notice_callback on_speaker,
                                                        void* user);

/* ---- A head tracker, such as "osc:9000", "openxr" or "midi". `listener`, `mapping` and
 * `on_notice` may be null. */

PERIPHON_API periphon_result periphon_tracker_create(periphon_listener* listener,
                                                     const char* source, const char* mapping,
                                                     periphon_notice_callback on_notice,
                                                     void* notice_user, periphon_tracker** tracker);
/* The same, with codes for its notices. */
PERIPHON_API periphon_result periphon_tracker_create_coded(periphon_listener* listener,
                                                           const char* source, const char* mapping,
                                                           periphon_coded_notice_callback on_notice,
                                                           void* notice_user,
                                                           periphon_tracker** tracker);
PERIPHON_API void periphon_tracker_destroy(periphon_tracker* tracker);
/* Moves it to another listener, or to none. The old one may then be destroyed. */
PERIPHON_API periphon_result periphon_tracker_set_listener(periphon_tracker* tracker,
                                                           periphon_listener* listener);
PERIPHON_API uint32_t periphon_tracker_port(const periphon_tracker* tracker);
/* Where it listens and for what. Valid for as long as the tracker is. */
PERIPHON_API const char* periphon_tracker_description(const periphon_tracker* tracker);
PERIPHON_API periphon_result periphon_tracker_status(const periphon_tracker* tracker,
                                                     periphon_tracker_state* status);

/* ---- Finds the mapping for an unknown tracker. Ask the user to hold each pose, and capture it. */

enum {
  PERIPHON_STEP_FACE_FRONT = 0,
  PERIPHON_STEP_TURN_LEFT = 1,
  PERIPHON_STEP_LOOK_UP = 2,
  PERIPHON_STEP_TILT_RIGHT = 3
};
PERIPHON_API periphon_result periphon_calibration_create(const char* source,
                                                         periphon_calibration** calibration);
PERIPHON_API void periphon_calibration_destroy(periphon_calibration* calibration);
PERIPHON_API uint32_t periphon_calibration_port(const periphon_calibration* calibration);
PERIPHON_API periphon_result periphon_calibration_capture(periphon_calibration* calibration,
                                                          int32_t step);
/* Gives the arguments for periphon_tracker_create, valid until the next call on `calibration`. */
PERIPHON_API periphon_result periphon_calibration_fit(periphon_calibration* calibration,
                                                      const char** source, const char** mapping);

#ifdef __cplusplus
}
#endif

#include "periphon/c/files.h"
#include "periphon/c/media.h"
#include "periphon/c/packets.h"
#include "periphon/c/picture.h"
#include "periphon/c/sources.h"

#endif
