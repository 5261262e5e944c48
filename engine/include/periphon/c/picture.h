#include "periphon/periphon.h"

#ifndef PERIPHON_C_PICTURE_H
#define PERIPHON_C_PICTURE_H

/* How to show a file's video. picture.hpp says what the fields mean. Text and vertices are valid
 * for as long as the periphon_picture is. */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct periphon_picture periphon_picture;

enum {
  PERIPHON_PROJECTION_AUTO = 0,
  PERIPHON_PROJECTION_EQUIRECT = 1,
  PERIPHON_PROJECTION_180 = 2,
  PERIPHON_PROJECTION_CUBEMAP = 3,
  PERIPHON_PROJECTION_EAC = 4,
  PERIPHON_PROJECTION_FLAT = 5
};
enum {
  PERIPHON_PACKING_AUTO = 0,
  PERIPHON_PACKING_MONO = 1,
  PERIPHON_PACKING_TOP_BOTTOM = 2,
  PERIPHON_PACKING_LEFT_RIGHT = 3
};

typedef struct periphon_picture_summary {
  size_t struct_size;
  const char* projection; /* "equirectangular", "cubemap", "eac", "mesh" or "flat". */
  const char* evidence;
  periphon_pose centre;
  periphon_pose initial_view;
  double crop[4]; /* Top, bottom, left and right. */
  double aspect;
  double start_seconds;
  double end_seconds;
  uint32_t width_pixels;
  uint32_t height_pixels;
  uint32_t cube_padding_pixels;
  uint32_t mesh_count;
  int32_t packing; /* PERIPHON_PACKING_*, and never AUTO. */
  int32_t right_eye_first;
  int32_t guessed;
  int32_t reserved;
} periphon_picture_summary;
#define PERIPHON_PICTURE_SUMMARY_INIT                                                             \
  {                                                                                               \
    sizeof(periphon_picture_summary), 0, 0, {0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}, 0, 0, 0, 0, \
        0, 0, 0, 0, 0, 0, 0                                                                       \
  }

/* Reads the metadata and chooses a projection, which `projection` and `packing` override. The
 * picture is null if the file has no video. Of `options`, which may be null, it uses the notice
 * callbacks. */
PERIPHON_API periphon_result periphon_inspect_picture(const char* path, int32_t projection,
                                                      int32_t packing,
                                                      const periphon_options* options,
                                                      periphon_picture** picture);
PERIPHON_API void periphon_picture_destroy(periphon_picture* picture);
PERIPHON_API periphon_result periphon_picture_get_summary(const periphon_picture* picture,
                                                          periphon_picture_summary* summary);
/* Five floats for each vertex (x, y, z, u, v), and three vertices for each triangle. */
PERIPHON_API periphon_result periphon_picture_get_mesh(const periphon_picture* picture,
                                                       uint32_t index, const float** vertices,
                                                       size_t* vertex_count);

#ifdef __cplusplus
}
#endif

#endif
