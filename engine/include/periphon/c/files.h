/* Including this file alone brings in the whole C interface. */
#include "periphon/periphon.h"

#ifndef PERIPHON_C_FILES_H
#define PERIPHON_C_FILES_H

/**
 * @file
 * Rendering to a file, measuring loudness and encoding ambisonic Opus.
 *
 * An output file appears only when it is whole, so a failure leaves any older file of that name
 * untouched. Nothing here is real-time safe.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/input.h"
#include "periphon/c/options.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Receives the progress of rendering, measuring or encoding a file.
 * @param user The `progress_user` that was given with the callback.
 * @param done_seconds The seconds of audio done so far.
 * @param total_seconds The seconds of audio in all, or -1 if that is unknown.
 * @return Non-zero to go on, or 0 to end the work with #PERIPHON_ERROR_CANCELLED.
 */
typedef int32_t (*periphon_progress_callback)(void* user, double done_seconds,
                                              double total_seconds);

/** The options for rendering or measuring a file, in addition to a periphon_options. */
typedef struct periphon_file_options {
  size_t struct_size; /**< The size of this struct in bytes, set by its INIT value. */
  /** Receives the progress, and can cancel. May be null. */
  periphon_progress_callback on_progress;
  void* progress_user; /**< Passed to `on_progress`. */
  /**
   * A live head tracker, such as "osc:9000", or null. With one, rendering keeps pace with the
   * clock. See periphon_tracker_create().
   */
  const char* tracker;
  const char* tracker_mapping; /**< The mapping for `tracker`, or null. */
  double gain_db;              /**< A gain for the output, at most 60 dB. */
  /**
   * The sample size: 16, 24 or 32, which is float. 0 means 32. Float output is never limited; 16
   * and 24 bits, FLAC (24 bits at most) and the lossy formats are.
   */
  uint32_t bits;
  uint32_t reserved; /**< Unused. Leave it 0. */
} periphon_file_options;
/** Initialises a periphon_file_options with its defaults. */
#define PERIPHON_FILE_OPTIONS_INIT \
  { sizeof(periphon_file_options), 0, 0, 0, 0, 0, 0, 0 }

/** The format of a file that was written. */
typedef struct periphon_written {
  size_t struct_size;      /**< The size of this struct in bytes, set by its INIT value. */
  int64_t frames;          /**< The file's length in frames. */
  uint32_t channels;       /**< The file's number of channels. */
  uint32_t sample_rate_hz; /**< The file's sample rate. */
} periphon_written;
/** Initialises a periphon_written for the library to fill. */
#define PERIPHON_WRITTEN_INIT \
  { sizeof(periphon_written), 0, 0, 0 }

/**
 * Loudness measurements, as ITU-R BS.1770 and EBU R 128 define them. A level is minus infinity for
 * silence, or for a sound too short to measure.
 */
typedef struct periphon_loudness {
  size_t struct_size;         /**< The size of this struct in bytes, set by its INIT value. */
  double integrated_lufs;     /**< The gated loudness of the whole programme. */
  double range_lu;            /**< The loudness range (LRA). */
  double momentary_max_lufs;  /**< The highest loudness in a 0.4 s window. */
  double short_term_max_lufs; /**< The highest loudness in a 3 s window. */
  double sample_peak_db;      /**< The highest sample, in dBFS. */
  double true_peak_db;        /**< The highest peak of the oversampled signal, in dBTP. */
} periphon_loudness;
/** Initialises a periphon_loudness for the library to fill. */
#define PERIPHON_LOUDNESS_INIT \
  { sizeof(periphon_loudness), 0, 0, 0, 0, 0, 0 }

/**
 * Renders an input to an audio file. The output has the input's sample rate and length, and is
 * aligned with it.
 *
 * The ending of the output's name chooses WAV, FLAC, AIFF, CAF, W64, AU, raw PCM, Ogg Vorbis, Opus
 * or MP3. That of another audio format is refused. Any other name gets a WAV (RF64 when large).
 * @param input What to render.
 * @param output_path The file to write, or "-" for a WAV on standard output.
 * @param options The rendering options, or null for binaural output.
 * @param file_options May be null, for the defaults.
 * @param[out] written Receives the format of the file. May be null.
 * @retval PERIPHON_ERROR_USAGE An option is out of range, or the output's name is refused.
 * @retval PERIPHON_ERROR_INPUT The input, or a file that the options name, cannot be read or
 *   played.
 * @retval PERIPHON_ERROR_OUTPUT The output cannot be written.
 * @retval PERIPHON_ERROR_DEVICE The tracker's port cannot be opened.
 * @retval PERIPHON_ERROR_CANCELLED The progress or keep-going callback returned 0.
 */
PERIPHON_API periphon_result periphon_render_file(const periphon_input* input,
                                                  const char* output_path,
                                                  const periphon_options* options,
                                                  const periphon_file_options* file_options,
                                                  periphon_written* written);

/**
 * Measures the loudness of what periphon_render_file() would write as float, with no normalisation.
 * For #PERIPHON_TO_FIELD, it measures W and the head-locked pair.
 * @param input What to measure.
 * @param options The rendering options, or null for binaural output.
 * @param file_options May be null, for the defaults.
 * @param[out] loudness Receives the measurements.
 * @retval PERIPHON_ERROR_USAGE An option is out of range, the output has over 64 channels, or this
 *   build lacks libebur128.
 * @retval PERIPHON_ERROR_INPUT The input, or a file that the options name, cannot be read or
 *   played.
 * @retval PERIPHON_ERROR_CANCELLED The progress or keep-going callback returned 0.
 */
PERIPHON_API periphon_result periphon_measure_loudness(const periphon_input* input,
                                                       const periphon_options* options,
                                                       const periphon_file_options* file_options,
                                                       periphon_loudness* loudness);

/** Containers for encoded Opus, for periphon_encode_options::container. */
enum {
  /** Chosen by the output's name: `.opus`, `.ogg`, `.oga`, `.mp4`, `.m4a` or `.iamf`. */
  PERIPHON_CONTAINER_BY_EXTENSION = 0,
  PERIPHON_CONTAINER_OGG = 1, /**< Ogg Opus, up to order 14. */
  PERIPHON_CONTAINER_MP4 = 2, /**< Opus in MP4, up to order 14. */
  PERIPHON_CONTAINER_IAMF = 3 /**< Opus in an IAMF stream, up to order 4. */
};

/**
 * The options for encoding ambisonic Opus.
 *
 * Channel mapping family 2 codes each ambisonic component alone. Family 3 mixes them first, sounds
 * better at the same bitrate, and holds up to order 12. The default is 3 up to order 11, as far as
 * RFC 8486 allows it, and 2 above. In IAMF, 2 is mono mode and the default, and 3 is projection
 * mode.
 */
typedef struct periphon_encode_options {
  size_t struct_size;      /**< The size of this struct in bytes, set by its INIT value. */
  const char* const* tags; /**< For each tag, its name in ASCII and then its value. May be null. */
  size_t tag_count;        /**< The number of tags. `tags` holds twice as many strings. */
  /** The total for all channels, from 6 to 256 for each. 0 means 64 for each. */
  double bitrate_kbps;
  int32_t container; /**< A `PERIPHON_CONTAINER_` value. */
  uint32_t family;   /**< The Opus channel mapping family: 2, 3, or 0 for the default. */
  /**
   * For MP4 only: non-zero puts the head-locked pair in a SAND track. FFmpeg refuses such files.
   */
  int32_t sand_track;
  /** How many threads encode, including the caller's. 0 means as many as help. */
  uint32_t threads;
  /** For periphon_encode_file() only: mono or stereo to add to the head-locked pair, or null. */
  const periphon_input* head_locked;
  /** For periphon_encode_file() only: receives the progress, and can cancel. May be null. */
  periphon_progress_callback on_progress;
  void* progress_user; /**< Passed to `on_progress`. */
} periphon_encode_options;
/** Initialises a periphon_encode_options with its defaults. */
#define PERIPHON_ENCODE_OPTIONS_INIT \
  { sizeof(periphon_encode_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

/**
 * Encodes any playable input as ambisonic Opus. It keeps the input's tags and cover art, unless the
 * options have tags of the same names. Tags that described the old encoding or level are dropped.
 * @param input What to encode.
 * @param output_path The file to write.
 * @param options May be null. Only the notice callbacks, `cache_folder`, `max_order` and `upmix`
 *   are used.
 * @param encode_options May be null, for the defaults.
 * @param[out] written Receives the format of the file. May be null.
 * @retval PERIPHON_ERROR_USAGE An option is out of range, or the container is unknown or cannot
 *   hold the order.
 * @retval PERIPHON_ERROR_INPUT An input cannot be read or played.
 * @retval PERIPHON_ERROR_OUTPUT The output cannot be written.
 * @retval PERIPHON_ERROR_CANCELLED The progress callback returned 0.
 */
PERIPHON_API periphon_result periphon_encode_file(const periphon_input* input,
                                                  const char* output_path,
                                                  const periphon_options* options,
                                                  const periphon_encode_options* encode_options,
                                                  periphon_written* written);

/** An encoder of PCM to an ambisonic Opus file. Only one thread at a time may use it. */
typedef struct periphon_encoder periphon_encoder;

/**
 * Creates an encoder for PCM at 48000 Hz. Its input is (order + 1)^2 ambiX (ACN/SN3D) channels,
 * then the head-locked pair if there is one. The file is tagged with its loudness through the
 * built-in HRTF set.
 * @param output_path The file to write.
 * @param order The ambisonic order: at most 14, or 4 in IAMF.
 * @param head_locked Non-zero if head-locked left and right channels follow the sound field.
 * @param options May be null. Only the notice callbacks and `cache_folder` are used.
 * @param encode_options May be null, for the defaults.
 * @param[out] encoder Receives the encoder, to be freed with periphon_encoder_destroy().
 * @retval PERIPHON_ERROR_USAGE The order or an option is out of range, or the container is unknown.
 * @retval PERIPHON_ERROR_OUTPUT The output cannot be written.
 */
PERIPHON_API periphon_result periphon_encoder_create(const char* output_path, uint32_t order,
                                                     int32_t head_locked,
                                                     const periphon_options* options,
                                                     const periphon_encode_options* encode_options,
                                                     periphon_encoder** encoder);

/**
 * Encodes more audio. A sample that is not finite is taken as silence.
 * @param encoder The encoder.
 * @param channels For each input channel, a pointer to `frames` samples.
 * @param frames Any number of frames.
 * @retval PERIPHON_ERROR_USAGE The encoder is finished.
 * @retval PERIPHON_ERROR_OUTPUT The output cannot be written.
 */
PERIPHON_API periphon_result periphon_encoder_write(periphon_encoder* encoder,
                                                    const float* const* channels, size_t frames);

/**
 * Completes the file and gives it its name. Nothing can be written afterwards, and the encoder must
 * still be destroyed.
 * @retval PERIPHON_ERROR_OUTPUT The output cannot be written.
 */
PERIPHON_API periphon_result periphon_encoder_finish(periphon_encoder* encoder);

/**
 * Frees an encoder. If periphon_encoder_finish() was not called, it leaves no file. Null is
 * allowed.
 */
PERIPHON_API void periphon_encoder_destroy(periphon_encoder* encoder);

#ifdef __cplusplus
}
#endif

#endif
