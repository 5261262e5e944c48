#include "periphon/periphon.h"

#ifndef PERIPHON_C_FILES_H
#define PERIPHON_C_FILES_H

/* Rendering, measuring and encoding files. render_file.hpp and encoder.hpp say more. A file appears
 * only when it is whole. */

#ifdef __cplusplus
extern "C" {
#endif

/* Told the seconds done, and the total or -1. Returning 0 ends the work with
 * PERIPHON_ERROR_CANCELLED. */
typedef int32_t (*periphon_progress_callback)(void* user, double done_seconds,
                                              double total_seconds);

/* What a file render needs beside a periphon_options. */
typedef struct periphon_file_options {
  size_t struct_size;
  periphon_progress_callback on_progress;
  void* progress_user;
  const char* tracker; /* A live head, such as "osc:9000". It then keeps pace with the clock. */
  const char* tracker_mapping;
  double gain_db;
  uint32_t bits; /* 16, 24 or by default 32, which is float. */
  uint32_t reserved;
} periphon_file_options;
#define PERIPHON_FILE_OPTIONS_INIT \
  { sizeof(periphon_file_options), 0, 0, 0, 0, 0, 0, 0 }

typedef struct periphon_written {
  size_t struct_size;
  int64_t frames;
  uint32_t channels;
  uint32_t sample_rate_hz;
} periphon_written;
#define PERIPHON_WRITTEN_INIT \
  { sizeof(periphon_written), 0, 0, 0 }

/* As ITU-R BS.1770 and EBU R 128 define them. Minus infinity for silence. */
typedef struct periphon_loudness {
  size_t struct_size;
  double integrated_lufs;
  double range_lu;
  double momentary_max_lufs;
  double short_term_max_lufs;
  double sample_peak_db;
  double true_peak_db;
} periphon_loudness;
#define PERIPHON_LOUDNESS_INIT \
  { sizeof(periphon_loudness), 0, 0, 0, 0, 0, 0 }

enum {
  PERIPHON_CONTAINER_BY_EXTENSION = 0,
  PERIPHON_CONTAINER_OGG = 1,
  PERIPHON_CONTAINER_MP4 = 2,
  PERIPHON_CONTAINER_IAMF = 3
};

typedef struct periphon_encode_options {
  size_t struct_size;
  const char* const* tags; /* For each, its name and then its value. */
  size_t tag_count;
  double bitrate_kbps; /* For all channels together. By default 64 for each. */
  int32_t container;   /* PERIPHON_CONTAINER_* */
  uint32_t family;     /* 2 or 3. */
  int32_t sand_track;
  uint32_t threads;
  const periphon_input* head_locked; /* These three are for periphon_encode_file. */
  periphon_progress_callback on_progress;
  void* progress_user;
} periphon_encode_options;
#define PERIPHON_ENCODE_OPTIONS_INIT \
  { sizeof(periphon_encode_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }

typedef struct periphon_encoder periphon_encoder;

/* All options and `written` may be null. The name's ending chooses the format. */
PERIPHON_API periphon_result periphon_render_file(const periphon_input* input,
                                                  const char* output_path,
                                                  const periphon_options* options,
                                                  const periphon_file_options* file_options,
                                                  periphon_written* written);
/* The loudness of what that would write, with no normalising. */
PERIPHON_API periphon_result periphon_measure_loudness(const periphon_input* input,
                                                       const periphon_options* options,
                                                       const periphon_file_options* file_options,
                                                       periphon_loudness* loudness);

/* Writes ambisonic Opus. Of `options`, these use the notice callbacks, cache_folder, max_order and
 * upmix.
 */
PERIPHON_API periphon_result periphon_encode_file(const periphon_input* input,
                                                  const char* output_path,
                                                  const periphon_options* options,
                                                  const periphon_encode_options* encode_options,
                                                  periphon_written* written);
/* The same from PCM at 48000 Hz: (order + 1)^2 ACN/SN3D channels, then the head-locked pair if any.
 */
PERIPHON_API periphon_result periphon_encoder_create(const char* output_path, uint32_t order,
                                                     int32_t head_locked,
                                                     const periphon_options* options,
                                                     const periphon_encode_options* encode_options,
                                                     periphon_encoder** encoder);
PERIPHON_API periphon_result periphon_encoder_write(periphon_encoder* encoder,
                                                    const float* const* channels, size_t frames);
/* Gives the file its name. One that is destroyed before this leaves no file. */
PERIPHON_API periphon_result periphon_encoder_finish(periphon_encoder* encoder);
PERIPHON_API void periphon_encoder_destroy(periphon_encoder* encoder);

#ifdef __cplusplus
}
#endif

#endif
