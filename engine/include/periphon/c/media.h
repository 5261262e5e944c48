#include "periphon/periphon.h"

#ifndef PERIPHON_C_MEDIA_H
#define PERIPHON_C_MEDIA_H

/* What a file holds. input.hpp, levels.hpp and scene.hpp say what the fields mean. Text is valid
 * for as long as the periphon_media is, and a number that is absent is NaN. */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct periphon_media periphon_media;

typedef struct periphon_media_summary {
  size_t struct_size;
  const char* container;
  const char* scene_format; /* "" unless it is a scene. */
  const char* scene_fault;  /* Why that cannot be played, or "". */
  int64_t frames;           /* -1 if unknown. */
  double first_timestamp_seconds;
  uint32_t sample_rate_hz;
  uint32_t link_count;
  uint32_t track_count;
  uint32_t tag_count;
  uint32_t downmix_count;
  uint32_t drc_set_count;
  uint32_t loudness_count;
  uint32_t programme_count;
  uint32_t object_count;
  uint32_t reserved;
  uint32_t mix_count;
  uint32_t reserved_2;
} periphon_media_summary;
#define PERIPHON_MEDIA_SUMMARY_INIT \
  { sizeof(periphon_media_summary), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* A stretch with one set of channels. Only a chained Ogg or IAMF file has more than one. */
typedef struct periphon_media_link {
  size_t struct_size;
  const char* codec;
  const char* convention;
  const char* evidence;
  double header_gain_db;
  uint32_t channels;
  uint32_t coded_channels;
  int32_t order; /* -1 if it has no field. */
  int32_t head_locked;
  uint32_t speaker_count;
  uint32_t reserved;
} periphon_media_link;
#define PERIPHON_MEDIA_LINK_INIT \
  { sizeof(periphon_media_link), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

typedef struct periphon_media_speaker {
  size_t struct_size;
  double azimuth_degrees;
  double elevation_degrees;
  int32_t low_frequency;
  int32_t reserved;
} periphon_media_speaker;
#define PERIPHON_MEDIA_SPEAKER_INIT \
  { sizeof(periphon_media_speaker), 0, 0, 0, 0 }

typedef struct periphon_media_track {
  size_t struct_size;
  const char* codec;
  const char* role;
  uint32_t number;
  uint32_t channels;
  int32_t played;
  int32_t reserved;
} periphon_media_track;
#define PERIPHON_MEDIA_TRACK_INIT \
  { sizeof(periphon_media_track), 0, 0, 0, 0, 0, 0 }

typedef struct periphon_media_tag {
  size_t struct_size;
  const char* name;
  const char* value; /* As stored: not checked for UTF-8. */
} periphon_media_tag;
#define PERIPHON_MEDIA_TAG_INIT \
  { sizeof(periphon_media_tag), 0, 0 }

typedef struct periphon_media_downmix {
  size_t struct_size;
  const char* form;
  uint32_t id;
  uint32_t layout; /* CICP's number. */
  uint32_t channels;
  uint32_t reserved;
} periphon_media_downmix;
#define PERIPHON_MEDIA_DOWNMIX_INIT \
  { sizeof(periphon_media_downmix), 0, 0, 0, 0, 0 }

typedef struct periphon_media_drc_set {
  size_t struct_size;
  const char* form;
  const char* effects; /* With spaces between. */
  uint32_t id;
  uint32_t depends_on;
  const char* stored_format; /* Of the gains that it points to, such as "AC-3 dynrng". */
  const char* stored_fault;  /* Why gains are computed instead, or "" if those are used. */
} periphon_media_drc_set;
#define PERIPHON_MEDIA_DRC_SET_INIT \
  { sizeof(periphon_media_drc_set), 0, 0, 0, 0, 0, 0 }

typedef struct periphon_media_loudness {
  size_t struct_size;
  const char* form;
  double programme_lufs;
  double anchor_lufs;
  double sample_peak_db;
  double true_peak_db;
  uint32_t downmix;
  uint32_t drc_set;
  int32_t album;
  int32_t reserved;
} periphon_media_loudness;
#define PERIPHON_MEDIA_LOUDNESS_INIT \
  { sizeof(periphon_media_loudness), 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* One of an IAMF file's mix presentations. */
typedef struct periphon_media_mix {
  size_t struct_size;
  const char* label; /* Its first, or "". */
  const char* fault; /* Why it cannot be played, or "". */
  double stereo_lufs;
  uint32_t id;
  int32_t played;
} periphon_media_mix;
#define PERIPHON_MEDIA_MIX_INIT \
  { sizeof(periphon_media_mix), 0, 0, 0, 0, 0 }

typedef struct periphon_media_programme {
  size_t struct_size;
  const char* id;
  const char* name;
  int32_t played;
  int32_t reserved;
} periphon_media_programme;
#define PERIPHON_MEDIA_PROGRAMME_INIT \
  { sizeof(periphon_media_programme), 0, 0, 0, 0 }

typedef struct periphon_media_object {
  size_t struct_size;
  const char* id;
  const char* name;
  const char* kind;
  const char* group;
  const char* attenuation;
  periphon_place place;
  double start_seconds;
  double end_seconds;
  int32_t parent; /* An earlier one, or -1. */
  uint32_t channels;
  int32_t on;
  int32_t importance;
  int32_t dialogue;
  int32_t head_locked;
  uint32_t control_count;
  uint32_t reserved;
} periphon_media_object;
#define PERIPHON_MEDIA_OBJECT_INIT \
  { sizeof(periphon_media_object), 0, 0, 0, 0, 0, {0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/* A key for periphon_object_set, and its range. */
typedef struct periphon_media_control {
  size_t struct_size;
  const char* key;
  double min;
  double max;
} periphon_media_control;
#define PERIPHON_MEDIA_CONTROL_INIT \
  { sizeof(periphon_media_control), 0, 0, 0 }

/* Reads the headers. Of `options`, which may be null, it uses the notice callbacks. */
PERIPHON_API periphon_result periphon_inspect(const periphon_input* input,
                                              const periphon_options* options,
                                              periphon_media** media);
PERIPHON_API periphon_result periphon_player_media(const periphon_player* player, uint32_t item,
                                                   periphon_media** media);
PERIPHON_API void periphon_media_destroy(periphon_media* media);

/* The summary has the counts. An index beyond one is a usage error. */
PERIPHON_API periphon_result periphon_media_get_summary(const periphon_media* media,
                                                        periphon_media_summary* summary);
PERIPHON_API periphon_result periphon_media_get_link(const periphon_media* media, uint32_t index,
                                                     periphon_media_link* link);
PERIPHON_API periphon_result periphon_media_get_speaker(const periphon_media* media, uint32_t link,
                                                        uint32_t index,
                                                        periphon_media_speaker* speaker);
PERIPHON_API periphon_result periphon_media_get_track(const periphon_media* media, uint32_t index,
                                                      periphon_media_track* track);
PERIPHON_API periphon_result periphon_media_get_tag(const periphon_media* media, uint32_t index,
                                                    periphon_media_tag* tag);
PERIPHON_API periphon_result periphon_media_get_downmix(const periphon_media* media, uint32_t index,
                                                        periphon_media_downmix* downmix);
PERIPHON_API periphon_result periphon_media_get_drc_set(const periphon_media* media, uint32_t index,
                                                        periphon_media_drc_set* drc_set);
PERIPHON_API periphon_result periphon_media_get_loudness(const periphon_media* media,
                                                         uint32_t index,
                                                         periphon_media_loudness* loudness);
PERIPHON_API periphon_result periphon_media_get_mix(const periphon_media* media, uint32_t index,
                                                    periphon_media_mix* mix);
PERIPHON_API periphon_result periphon_media_get_programme(const periphon_media* media,
                                                          uint32_t index,
                                                          periphon_media_programme* programme);
PERIPHON_API periphon_result periphon_media_get_object(const periphon_media* media, uint32_t index,
                                                       periphon_media_object* object);
PERIPHON_API periphon_result periphon_media_get_control(const periphon_media* media,
                                                        uint32_t object, uint32_t index,
                                                        periphon_media_control* control);

#ifdef __cplusplus
}
#endif

#endif
