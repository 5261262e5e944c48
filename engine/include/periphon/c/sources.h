#include "periphon/periphon.h"

#ifndef PERIPHON_C_SOURCES_H
#define PERIPHON_C_SOURCES_H

/* Sources that come and go while playing. live_sources.hpp says more. */

#ifdef __cplusplus
extern "C" {
#endif

/* Valid for as long as its player or renderer is. */
typedef struct periphon_sources periphon_sources;
/* Neither is ever reused. 0 names nothing. */
typedef uint64_t periphon_sound_id;
typedef uint64_t periphon_source_id;

enum { PERIPHON_KIND_OBJECT = 0, PERIPHON_KIND_FIELD = 1, PERIPHON_KIND_HEAD_LOCKED = 2 };

typedef struct periphon_live_source {
  size_t struct_size;
  periphon_sound_id sound; /* With 0, its samples are pushed. */
  periphon_place place;
  double gain_db;
  double reference_metres; /* By default 1. */
  double max_metres;       /* By default 100. */
  double rolloff;          /* By default 1. */
  double reverb_gain_db;
  const periphon_shape* shape;
  int32_t attenuation; /* PERIPHON_ATTENUATION_*, but not the custom one. */
  int32_t loop;
  int32_t pushed_kind;      /* PERIPHON_KIND_* */
  uint32_t pushed_channels; /* By default 1. */
  uint32_t reverb;          /* Which of the pool's it feeds, from 1. By default none. */
  int32_t reserved;
} periphon_live_source;
#define PERIPHON_LIVE_SOURCE_INIT \
  { sizeof(periphon_live_source), 0, {0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* The options must have had a source_pool. */
PERIPHON_API periphon_result periphon_get_sources(periphon_listener* listener,
                                                  periphon_sources** sources);
/* Decodes it all into memory. `kind` is a PERIPHON_KIND_*. */
PERIPHON_API periphon_result periphon_sound_load(periphon_sources* sources,
                                                 const periphon_input* input, int32_t kind,
                                                 periphon_sound_id* sound);
/* The same, from samples at the output's rate, which are copied. */
PERIPHON_API periphon_result periphon_sound_load_samples(periphon_sources* sources,
                                                         const float* interleaved, size_t frames,
                                                         uint32_t channels, int32_t kind,
                                                         periphon_sound_id* sound);
/* Sources that have it play on. */
PERIPHON_API periphon_result periphon_sound_unload(periphon_sources* sources,
                                                   periphon_sound_id sound);

/* The rest are real-time. These two return 0 if the pool is full or a value is out of range. The
 * first waits to be started. The second starts at once, and is removed when it ends. */
PERIPHON_API periphon_source_id periphon_source_add(periphon_sources* sources,
                                                    const periphon_live_source* source)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_source_id periphon_source_play_once(periphon_sources* sources,
                                                          const periphon_live_source* source)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_source_remove(periphon_sources* sources,
                                                    periphon_source_id source) PERIPHON_NONBLOCKING;
/* A loaded sound starts from its beginning, even if it is playing. */
PERIPHON_API periphon_result periphon_source_start(periphon_sources* sources,
                                                   periphon_source_id source) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_source_stop(periphon_sources* sources,
                                                  periphon_source_id source) PERIPHON_NONBLOCKING;
PERIPHON_API int32_t periphon_source_is_playing(const periphon_sources* sources,
                                                periphon_source_id source) PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_source_move(periphon_sources* sources,
                                                  periphon_source_id source, periphon_place place)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_source_set_gain(periphon_sources* sources,
                                                      periphon_source_id source, double decibels)
    PERIPHON_NONBLOCKING;
PERIPHON_API periphon_result periphon_source_set_shape(periphon_sources* sources,
                                                       periphon_source_id source,
                                                       const periphon_shape* shape)
    PERIPHON_NONBLOCKING;
/* Returns how many frames there was room for. For each source, one thread at a time. */
PERIPHON_API size_t periphon_source_push(periphon_sources* sources, periphon_source_id source,
                                         const float* interleaved, size_t frames)
    PERIPHON_NONBLOCKING;

#ifdef __cplusplus
}
#endif

#endif
