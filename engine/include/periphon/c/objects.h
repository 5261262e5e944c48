#ifndef PERIPHON_C_OBJECTS_H
#define PERIPHON_C_OBJECTS_H

/**
 * @file
 * Changing the objects of a scene while it plays.
 *
 * The scene may be a glTF file, an ADM programme or a periphon_scene. Any thread may call these
 * functions. A change glides over about 10 ms, so it causes no click.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/listener.h"
#include "periphon/c/pose.h"
#include "periphon/c/result.h"
#include "periphon/c/scene.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/**
 * The controls of one scene's objects, from periphon_get_objects(). The handle is valid for as long
 * as its player or renderer is, and is never destroyed separately.
 */
typedef struct periphon_objects periphon_objects;

/**
 * Gets the controls of a scene's objects.
 * @param listener The controls of the player or renderer that has the scene.
 * @param item The scene's number in a player's playlist, from 0. A renderer's scene is item 0.
 * @param[out] objects Receives the handle.
 * @retval PERIPHON_ERROR_USAGE There is no such item, or it is not a scene.
 */
PERIPHON_API periphon_result periphon_get_objects(periphon_listener* listener, uint32_t item,
                                                  periphon_objects** objects);

/**
 * Sets a property of an object. The keys are those of the `periphon` command's `--object` option:
 *
 * | Key | Value |
 * |---|---|
 * | "on" | 1 or 0. Turning on one object of a complementary group turns the others off. |
 * | "gain" | A gain in dB. |
 * | "azimuth", "elevation" | Degrees to add, in ADM. |
 * | "distance" | A factor, in ADM. |
 * | "x", "y", "z" | An offset: right, front and up in ADM, else metres front, left and up. |
 * | "start" | Any value starts media that waits for a trigger, or starts it again. |
 *
 * periphon_media_get_control() lists the keys and ranges that an object allows.
 * @param objects The scene's controls.
 * @param id The object's ID or name.
 * @param key The property.
 * @param value It replaces any earlier value for that key. One beyond the allowed range is clamped,
 *   with a notice.
 * @retval PERIPHON_ERROR_USAGE The ID or key is unknown, the file forbids the change, or the value
 *   is NaN or, for "on", neither 1 nor 0.
 */
PERIPHON_API periphon_result periphon_object_set(periphon_objects* objects, const char* id,
                                                 const char* key, double value);

/**
 * Gets the present value of an object's property.
 * @param objects The scene's controls.
 * @param id The object's ID or name.
 * @param key One of the keys of periphon_object_set().
 * @param[out] value Receives the value, after any clamping.
 * @retval PERIPHON_ERROR_USAGE The ID or key is unknown.
 */
PERIPHON_API periphon_result periphon_object_get(const periphon_objects* objects, const char* id,
                                                 const char* key, double* value);

/**
 * Moves a source of a periphon_scene or of a glTF scene. A silent source jumps instead of gliding.
 * Real-time safe.
 * @param objects The scene's controls.
 * @param object The source's index in the scene's list, from 0.
 * @param place Its new position or, in glTF, its offset from its node.
 * @retval PERIPHON_ERROR_USAGE There is no such source, or the position is not finite.
 */
PERIPHON_API periphon_result periphon_object_move(periphon_objects* objects, size_t object,
                                                  periphon_place place) PERIPHON_NONBLOCKING;

/**
 * Sets the spread, directivity and occlusion of a source of a periphon_scene or of a glTF scene.
 * Real-time safe.
 * @param objects The scene's controls.
 * @param object The source's index in the scene's list, from 0.
 * @param shape The new shape, or null for an unobstructed omnidirectional point.
 * @retval PERIPHON_ERROR_USAGE There is no such source, or a field of `shape` is out of range.
 */
PERIPHON_API periphon_result periphon_object_set_shape(periphon_objects* objects, size_t object,
                                                       const periphon_shape* shape)
    PERIPHON_NONBLOCKING;

#ifdef __cplusplus
}
#endif

#endif
