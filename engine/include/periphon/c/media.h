/* Including this file alone brings in the whole C interface. */
#include "periphon/periphon.h"

#ifndef PERIPHON_C_MEDIA_H
#define PERIPHON_C_MEDIA_H

/**
 * @file
 * Describing what a file holds: its channels, tracks, tags, level metadata and scene objects.
 *
 * Get a #periphon_media from periphon_inspect() or periphon_player_media(). Its summary gives the
 * length of each list, and indices count from 0. Every string is valid for as long as the
 * #periphon_media is. A floating-point value that the file does not give is NaN.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/input.h"
#include "periphon/c/options.h"
#include "periphon/c/player.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A description of a file, which is independent of the input or player that it came from. */
typedef struct periphon_media periphon_media;

/** A file's overall format, and the length of each list in its description. */
typedef struct periphon_media_summary {
  size_t struct_size;    /**< The size of this struct in bytes, set by its INIT value. */
  const char* container; /**< The container's name, such as "Ogg", "MP4" or "WAV". */
  /** "ADM", "glTF", "host" for a periphon_scene, or "" if it is not a scene. */
  const char* scene_format;
  const char* scene_fault; /**< Why the scene cannot be played, or "". */
  int64_t frames; /**< The length, or -1 if it is unknown. For a scene that loops, one pass. */
  /**
   * The container's own time at the start, in Ogg Opus, WebM and MP4. It is above 0 in a stream
   * that was joined late.
   */
  double first_timestamp_seconds;
  uint32_t sample_rate_hz;  /**< The file's own sample rate. */
  uint32_t link_count;      /**< The count for periphon_media_get_link(), at least 1. */
  uint32_t track_count;     /**< The count for periphon_media_get_track(). */
  uint32_t tag_count;       /**< The count for periphon_media_get_tag(). */
  uint32_t downmix_count;   /**< The count for periphon_media_get_downmix(). */
  uint32_t drc_set_count;   /**< The count for periphon_media_get_drc_set(). */
  uint32_t loudness_count;  /**< The count for periphon_media_get_loudness(). */
  uint32_t programme_count; /**< The count for periphon_media_get_programme(). */
  uint32_t object_count;    /**< The count for periphon_media_get_object(). */
  uint32_t reserved;        /**< Unused, and always 0. */
  uint32_t mix_count;       /**< The count for periphon_media_get_mix(). */
  uint32_t reserved_2;      /**< Unused, and always 0. */
} periphon_media_summary;
/** Initialises a periphon_media_summary for the library to fill. */
#define PERIPHON_MEDIA_SUMMARY_INIT \
  { sizeof(periphon_media_summary), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/**
 * A link: a stretch of a file that has one set of channels. Only a chained Ogg or IAMF file has
 * more than one.
 */
typedef struct periphon_media_link {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* codec;  /**< The codec's name, such as "FLAC". */
  /**
   * The channel format: "ambix", "n3d", "fuma", "tbe", "a-format", "youtube", "loudspeakers",
   * "scene", "stereo" or "mono".
   */
  const char* convention;
  const char* evidence;    /**< How the channel format was decided, in English. */
  double header_gain_db;   /**< The output gain in an Opus header, which decoding applies. */
  uint32_t channels;       /**< The number of channels after channel mapping or demixing. */
  uint32_t coded_channels; /**< The number of channels that the codec carries. */
  int32_t order;           /**< The ambisonic order, or -1 if there is no sound field. */
  int32_t head_locked;     /**< 1 if there is a head-locked stereo pair, else 0. */
  uint32_t speaker_count;  /**< The count for periphon_media_get_speaker(). */
  uint32_t reserved;       /**< Unused, and always 0. */
} periphon_media_link;
/** Initialises a periphon_media_link for the library to fill. */
#define PERIPHON_MEDIA_LINK_INIT \
  { sizeof(periphon_media_link), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/** A loudspeaker channel of a link, in the "loudspeakers" format or beside IAMF's sound field. */
typedef struct periphon_media_speaker {
  size_t struct_size;       /**< The size of this struct in bytes, set by its INIT value. */
  double azimuth_degrees;   /**< 0 is the front, and positive is to the left. */
  double elevation_degrees; /**< 0 is the horizon, and positive is up. */
  int32_t low_frequency;    /**< 1 for a low-frequency effects (LFE) channel, else 0. */
  int32_t reserved;         /**< Unused, and always 0. */
} periphon_media_speaker;
/** Initialises a periphon_media_speaker for the library to fill. */
#define PERIPHON_MEDIA_SPEAKER_INIT \
  { sizeof(periphon_media_speaker), 0, 0, 0, 0 }

/** An audio track in a container. */
typedef struct periphon_media_track {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* codec;  /**< The codec's name. */
  const char* role;   /**< "ambisonic", "head-locked" or "". */
  uint32_t number;    /**< Its number for periphon_input::track, from 1. */
  uint32_t channels;  /**< The number of channels in the track. */
  int32_t played;     /**< 1 if this track is chosen for playback, else 0. */
  int32_t reserved;   /**< Unused, and always 0. */
} periphon_media_track;
/** Initialises a periphon_media_track for the library to fill. */
#define PERIPHON_MEDIA_TRACK_INIT \
  { sizeof(periphon_media_track), 0, 0, 0, 0, 0, 0 }

/** A metadata tag, such as a title. */
typedef struct periphon_media_tag {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* name;   /**< The tag's name, such as "TITLE". */
  const char* value;  /**< The tag's text as stored, which is not checked to be UTF-8. */
} periphon_media_tag;
/** Initialises a periphon_media_tag for the library to fill. */
#define PERIPHON_MEDIA_TAG_INIT \
  { sizeof(periphon_media_tag), 0, 0 }

/** A downmix that a file declares. */
typedef struct periphon_media_downmix {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  /** The box that declares it, and whether that is the draft or published form. */
  const char* form;
  uint32_t id;       /**< Its ID, for periphon_levels::downmix. */
  uint32_t layout;   /**< The speaker layout that it makes, by its CICP number. */
  uint32_t channels; /**< The number of channels that it makes. */
  uint32_t reserved; /**< Unused, and always 0. */
} periphon_media_downmix;
/** Initialises a periphon_media_downmix for the library to fill. */
#define PERIPHON_MEDIA_DOWNMIX_INIT \
  { sizeof(periphon_media_downmix), 0, 0, 0, 0, 0 }

/** A dynamic range control (DRC) set that a file declares. */
typedef struct periphon_media_drc_set {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  /** The box that declares it, and whether that is the draft or published form. */
  const char* form;
  const char* effects; /**< The names of its effects, such as "night", with spaces between. */
  uint32_t id;         /**< Its ID, which periphon_levels::drc takes as text. */
  uint32_t depends_on; /**< The ID of a DRC set that it depends on, or 0. */
  /** The format of the stored gains that it points to, such as "AC-3 dynrng". */
  const char* stored_format;
  /** Why gains are computed instead, or "" if the stored ones are used. */
  const char* stored_fault;
} periphon_media_drc_set;
/** Initialises a periphon_media_drc_set for the library to fill. */
#define PERIPHON_MEDIA_DRC_SET_INIT \
  { sizeof(periphon_media_drc_set), 0, 0, 0, 0, 0, 0 }

/** A loudness entry that a file declares, for one downmix and DRC set. */
typedef struct periphon_media_loudness {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  /** The box or tag that declares it, and whether that is the draft or published form. */
  const char* form;
  double programme_lufs; /**< The loudness of the whole programme, or NaN. */
  double anchor_lufs;    /**< The loudness of the anchor, such as dialogue, or NaN. */
  double sample_peak_db; /**< The highest sample in dBFS, or NaN. */
  double true_peak_db;   /**< The true peak in dBTP, or NaN. */
  uint32_t downmix;      /**< The ID of the downmix measured: 0 for none, and 256 for any. */
  uint32_t drc_set;      /**< The ID of the DRC set measured: 0 for none, and 256 for any. */
  int32_t album;         /**< 1 if it describes the album, or 0 for the track. */
  int32_t reserved;      /**< Unused, and always 0. */
} periphon_media_loudness;
/** Initialises a periphon_media_loudness for the library to fill. */
#define PERIPHON_MEDIA_LOUDNESS_INIT \
  { sizeof(periphon_media_loudness), 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/** One of an IAMF file's mix presentations. */
typedef struct periphon_media_mix {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* label;  /**< Its first label, as stored and not checked to be UTF-8, or "". */
  const char* fault;  /**< Why it cannot be played, or "". */
  double stereo_lufs; /**< Its declared integrated loudness in stereo, or NaN. */
  uint32_t id;        /**< Its ID, for periphon_input::mix. */
  int32_t played;     /**< 1 if this mix is chosen for playback, else 0. */
} periphon_media_mix;
/** Initialises a periphon_media_mix for the library to fill. */
#define PERIPHON_MEDIA_MIX_INIT \
  { sizeof(periphon_media_mix), 0, 0, 0, 0, 0 }

/** One of an ADM file's programmes. */
typedef struct periphon_media_programme {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* id;     /**< Its ID, for periphon_scene::programme. */
  const char* name;   /**< Its name, which periphon_scene::programme also accepts. */
  int32_t played;     /**< 1 if this programme is chosen for playback, else 0. */
  int32_t reserved;   /**< Unused, and always 0. */
} periphon_media_programme;
/** Initialises a periphon_media_programme for the library to fill. */
#define PERIPHON_MEDIA_PROGRAMME_INIT \
  { sizeof(periphon_media_programme), 0, 0, 0, 0 }

/** An object of a scene. */
typedef struct periphon_media_object {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* id;     /**< Its ID, for periphon_object_set(). */
  const char* name;   /**< Its name, which periphon_object_set() also accepts. */
  const char* kind;   /**< Its type, such as "Object" or "HOA", or "" if it only holds others. */
  const char* group;  /**< The ID of the default object in its complementary group, or "". */
  /**
   * Its distance model: "none", "linear", "inverse", "exponential" or "custom", or "" if it has no
   * `place`.
   */
  const char* attenuation;
  /**
   * Its position at the start, from the listener and in the listener's axes. NaN if it has none.
   */
  periphon_place place;
  double start_seconds;   /**< When it starts, from the start of the scene. */
  double end_seconds;     /**< When it ends, or NaN if no end is given. */
  int32_t parent;         /**< The index of the earlier object that holds it, or -1. */
  uint32_t channels;      /**< The number of audio channels that it has. */
  int32_t on;             /**< 1 if it is switched on, else 0. */
  int32_t importance;     /**< Its ADM importance, from 0 to 10. */
  int32_t dialogue;       /**< 1 for dialogue alone, 2 for a mix with some dialogue, else 0. */
  int32_t head_locked;    /**< 1 if it stays fixed to the head, else 0. */
  uint32_t control_count; /**< The count for periphon_media_get_control(). */
  uint32_t reserved;      /**< Unused, and always 0. */
} periphon_media_object;
/** Initialises a periphon_media_object for the library to fill. */
#define PERIPHON_MEDIA_OBJECT_INIT \
  { sizeof(periphon_media_object), 0, 0, 0, 0, 0, {0, 0, 0}, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/** A property of an object that periphon_object_set() may change, and its range. */
typedef struct periphon_media_control {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  const char* key;    /**< The key for periphon_object_set(), such as "gain". */
  double min;         /**< The lowest value allowed, which may be minus infinity. */
  double max;         /**< The highest value allowed, which may be infinity. */
} periphon_media_control;
/** Initialises a periphon_media_control for the library to fill. */
#define PERIPHON_MEDIA_CONTROL_INIT \
  { sizeof(periphon_media_control), 0, 0, 0 }

/**
 * Reads an input's headers and describes it, without playing it.
 * @param input What to describe.
 * @param options May be null. Only the notice callbacks are used.
 * @param[out] media Receives the description, to be freed with periphon_media_destroy().
 * @retval PERIPHON_ERROR_USAGE A field of `input` is out of range, or two conflict.
 * @retval PERIPHON_ERROR_INPUT The input is missing, damaged or of an unknown kind.
 */
PERIPHON_API periphon_result periphon_inspect(const periphon_input* input,
                                              const periphon_options* options,
                                              periphon_media** media);

/**
 * Describes an item of a player's playlist.
 * @param player The player.
 * @param item The item's number, from 0.
 * @param[out] media Receives the description, to be freed with periphon_media_destroy(). It may
 *   outlive the player.
 * @retval PERIPHON_ERROR_USAGE There is no such item.
 */
PERIPHON_API periphon_result periphon_player_media(const periphon_player* player, uint32_t item,
                                                   periphon_media** media);

/** Frees a description, and with it all the strings that it gave. Null is allowed. */
PERIPHON_API void periphon_media_destroy(periphon_media* media);

/** Gets a file's overall format, and the counts for the other `periphon_media_get_` functions. */
PERIPHON_API periphon_result periphon_media_get_summary(const periphon_media* media,
                                                        periphon_media_summary* summary);

/**
 * Gets the codec and channel format of one link of a file.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::link_count.
 */
PERIPHON_API periphon_result periphon_media_get_link(const periphon_media* media, uint32_t index,
                                                     periphon_media_link* link);

/**
 * Gets the direction of loudspeaker number `index` in link number `link`.
 * @retval PERIPHON_ERROR_USAGE There is no such link, or `index` is not below its
 *   periphon_media_link::speaker_count.
 */
PERIPHON_API periphon_result periphon_media_get_speaker(const periphon_media* media, uint32_t link,
                                                        uint32_t index,
                                                        periphon_media_speaker* speaker);

/**
 * Gets one of a file's audio tracks.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::track_count.
 */
PERIPHON_API periphon_result periphon_media_get_track(const periphon_media* media, uint32_t index,
                                                      periphon_media_track* track);

/**
 * Gets one of a file's metadata tags.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::tag_count.
 */
PERIPHON_API periphon_result periphon_media_get_tag(const periphon_media* media, uint32_t index,
                                                    periphon_media_tag* tag);

/**
 * Gets one of the downmixes that a file declares.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::downmix_count.
 */
PERIPHON_API periphon_result periphon_media_get_downmix(const periphon_media* media, uint32_t index,
                                                        periphon_media_downmix* downmix);

/**
 * Gets one of the DRC sets that a file declares.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::drc_set_count.
 */
PERIPHON_API periphon_result periphon_media_get_drc_set(const periphon_media* media, uint32_t index,
                                                        periphon_media_drc_set* drc_set);

/**
 * Gets one of the loudness entries that a file declares.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::loudness_count.
 */
PERIPHON_API periphon_result periphon_media_get_loudness(const periphon_media* media,
                                                         uint32_t index,
                                                         periphon_media_loudness* loudness);

/**
 * Gets one of an IAMF file's mix presentations.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::mix_count.
 */
PERIPHON_API periphon_result periphon_media_get_mix(const periphon_media* media, uint32_t index,
                                                    periphon_media_mix* mix);

/**
 * Gets one of an ADM file's programmes.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::programme_count.
 */
PERIPHON_API periphon_result periphon_media_get_programme(const periphon_media* media,
                                                          uint32_t index,
                                                          periphon_media_programme* programme);

/**
 * Gets one of a scene's objects.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_media_summary::object_count.
 */
PERIPHON_API periphon_result periphon_media_get_object(const periphon_media* media, uint32_t index,
                                                       periphon_media_object* object);

/**
 * Gets changeable property number `index` of object number `object`.
 * @retval PERIPHON_ERROR_USAGE There is no such object, or `index` is not below its
 *   periphon_media_object::control_count.
 */
PERIPHON_API periphon_result periphon_media_get_control(const periphon_media* media,
                                                        uint32_t object, uint32_t index,
                                                        periphon_media_control* control);

#ifdef __cplusplus
}
#endif

#endif
