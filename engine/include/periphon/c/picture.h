/* Including this file alone brings in the whole C interface. */
#include "periphon/periphon.h"

#ifndef PERIPHON_C_PICTURE_H
#define PERIPHON_C_PICTURE_H

/**
 * @file
 * Finding how to show a file's video: its projection, stereo packing and meshes.
 *
 * Periphon reads only the metadata, and decodes no pictures. Strings and vertices are valid for as
 * long as the #periphon_picture is.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/options.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A description of a file's video, from periphon_inspect_picture(). */
typedef struct periphon_picture periphon_picture;

/** Video projections, which periphon_inspect_picture() can use in place of the file's own. */
enum {
  /** Decided by the metadata, the file's name or the frame's shape. */
  PERIPHON_PROJECTION_AUTO = 0,
  PERIPHON_PROJECTION_EQUIRECT = 1, /**< Equirectangular, over the whole sphere. */
  /** Equirectangular, over the front half of the sphere, as in VR180. */
  PERIPHON_PROJECTION_180 = 2,
  /** A cube map in two rows: right, left, up; down, front, back. */
  PERIPHON_PROJECTION_CUBEMAP = 3,
  PERIPHON_PROJECTION_EAC = 4, /**< YouTube's equi-angular cube map. */
  PERIPHON_PROJECTION_FLAT = 5 /**< An ordinary picture, on a screen in front. */
};

/** The ways in which a video frame holds the pictures for two eyes. */
enum {
  PERIPHON_PACKING_AUTO = 0, /**< Decided by the metadata, the file's name or the frame's shape. */
  PERIPHON_PACKING_MONO = 1, /**< One picture for both eyes. */
  PERIPHON_PACKING_TOP_BOTTOM = 2, /**< The left eye's picture is above the right eye's. */
  PERIPHON_PACKING_LEFT_RIGHT = 3  /**< Side by side, with the left eye's picture on the left. */
};

/** How to show a file's video, from periphon_picture_get_summary(). */
typedef struct periphon_picture_summary {
  size_t struct_size;         /**< The size of this struct in bytes, set by its INIT value. */
  const char* projection;     /**< "equirectangular", "cubemap", "eac", "mesh" or "flat". */
  const char* evidence;       /**< How the projection was decided, in English. */
  periphon_pose centre;       /**< Where the middle of the picture lies on the sphere. */
  periphon_pose initial_view; /**< Where the head should face at first. */
  /** The shares of the sphere that the picture lacks: top, bottom, left and right. */
  double crop[4];
  double aspect;        /**< The frame's width over its height as displayed, or 0 if unknown. */
  double start_seconds; /**< The container's own time for the first frame. */
  /** The container's own time for the end of the last frame, or 0 if unknown. */
  double end_seconds;
  uint32_t width_pixels;        /**< The width of the whole frame, as it is coded. */
  uint32_t height_pixels;       /**< The height of the whole frame, as it is coded. */
  uint32_t cube_padding_pixels; /**< What to leave out at each edge of a cube map's faces. */
  /**
   * The count for periphon_picture_get_mesh(): 0, 1 for both eyes, or 2 for the left and the right.
   */
  uint32_t mesh_count;
  int32_t packing;         /**< A `PERIPHON_PACKING_` value, and never AUTO. */
  int32_t right_eye_first; /**< 1 if the eyes' pictures have changed places, else 0. */
  int32_t guessed;         /**< 1 if only the file's name and the frame's shape decided, else 0. */
  int32_t reserved;        /**< Unused, and always 0. */
} periphon_picture_summary;
/** Initialises a periphon_picture_summary for the library to fill. */
#define PERIPHON_PICTURE_SUMMARY_INIT                                                             \
  {                                                                                               \
    sizeof(periphon_picture_summary), 0, 0, {0, 0, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0}, 0, 0, 0, 0, \
        0, 0, 0, 0, 0, 0, 0                                                                       \
  }

/**
 * Reads a file's video metadata and chooses how to show it. It goes by the arguments, then the
 * metadata, then words in the file's name, and then the frame's shape.
 * @param path The file.
 * @param projection #PERIPHON_PROJECTION_AUTO, or a projection to override the file's.
 * @param packing #PERIPHON_PACKING_AUTO, or a packing to override the file's.
 * @param options May be null. Only the notice callbacks are used.
 * @param[out] picture Receives the description, to be freed with periphon_picture_destroy(). If the
 *   file has no video, it receives null and the result is #PERIPHON_OK.
 * @retval PERIPHON_ERROR_USAGE `projection` or `packing` is unknown.
 * @retval PERIPHON_ERROR_INPUT The file is missing or damaged.
 */
PERIPHON_API periphon_result periphon_inspect_picture(const char* path, int32_t projection,
                                                      int32_t packing,
                                                      const periphon_options* options,
                                                      periphon_picture** picture);

/** Frees a video's description, and with it its strings and vertices. Null is allowed. */
PERIPHON_API void periphon_picture_destroy(periphon_picture* picture);

/** Gets a video's projection, packing, size and times. */
PERIPHON_API periphon_result periphon_picture_get_summary(const periphon_picture* picture,
                                                          periphon_picture_summary* summary);

/**
 * Gets the triangles of a mesh projection. Each triangle is three vertices, and each vertex is five
 * floats: x, y, z, u and v. (x, y, z) is a direction, with x front, y left and z up. (u, v) is a
 * point in that eye's part of the frame, with u right and v down, each from 0 to 1.
 * @param picture The video's description.
 * @param index 0 for the left eye's mesh or the only one, and 1 for the right eye's.
 * @param[out] vertices Receives a pointer to the floats, which `picture` owns.
 * @param[out] vertex_count Receives the number of vertices.
 * @retval PERIPHON_ERROR_USAGE `index` is not below periphon_picture_summary::mesh_count.
 */
PERIPHON_API periphon_result periphon_picture_get_mesh(const periphon_picture* picture,
                                                       uint32_t index, const float** vertices,
                                                       size_t* vertex_count);

#ifdef __cplusplus
}
#endif

#endif
