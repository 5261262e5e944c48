#ifndef PERIPHON_PERIPHON_H
#define PERIPHON_PERIPHON_H

/**
 * @file
 * Periphon's stable C interface, and the rules that hold for all of it. Include only this file.
 *
 * @code{.c}
 * periphon_input input = PERIPHON_INPUT_INIT;
 * input.path = "scene.opus";
 * periphon_options options = PERIPHON_OPTIONS_INIT;
 * options.use_device = 1;
 *
 * periphon_player* player = NULL;
 * if (periphon_player_create(&input, &options, &player) != PERIPHON_OK) {
 *   fprintf(stderr, "%s\n", periphon_last_error());
 *   return 1;
 * }
 * periphon_player_play(player);
 * // Whenever the head moves:
 * periphon_set_pose(periphon_player_listener(player), periphon_pose_from_angles(30, 0, 0));
 * // At the end:
 * periphon_player_destroy(player);
 * @endcode
 *
 * @section c_headers Headers
 *
 * | Header | What it declares |
 * |---|---|
 * | player.h | Playing files and streams, through a sound device or your own audio callback |
 * | renderer.h | Rendering PCM that you decode yourself |
 * | packets.h | Decoding Opus packets from your own demuxer |
 * | input.h | Where audio comes from, and its channel format |
 * | options.h | The output, HRTF set, device and level options |
 * | listener.h | Head pose, gain, focus, HRTF set and level controls |
 * | pose.h | Orientations and positions |
 * | tracker.h | Head trackers and their calibration |
 * | scene.h | Scenes of positioned sources and reverbs |
 * | objects.h | Changing a scene's objects while it plays |
 * | sources.h | Live sources, such as sound effects |
 * | files.h | Rendering, measuring and encoding files |
 * | media.h | Describing a file's audio |
 * | picture.h | Describing a file's video |
 * | devices.h | Listing sound devices and testing loudspeakers |
 * | notices.h | Reports of what was assumed, repaired or left out |
 * | result.h | Result codes and error text |
 * | version.h | The library's version and features |
 *
 * @section c_errors Errors
 *
 * A function that can fail returns a #periphon_result, which is #PERIPHON_OK on success. After a
 * failure, periphon_last_error() says why. A call that fails makes no handle and changes nothing,
 * unless its description says otherwise.
 *
 * Each function lists its own errors. These apply as well, and are not repeated:
 * - #PERIPHON_ERROR_USAGE, for a wrong `struct_size`, or for a null argument that the description
 *   does not allow. The pointers within an array of channel buffers are not checked.
 * - #PERIPHON_ERROR_MEMORY and #PERIPHON_ERROR_INTERNAL, from any function that is not real-time
 *   safe.
 *
 * @section c_structs Structs
 *
 * A struct starts with its own size, and later versions add fields only at the end, so a compiled
 * program keeps working. Start from the struct's INIT value, such as #PERIPHON_OPTIONS_INIT, also
 * for a struct that the library fills. In a struct that you fill, 0 or null always means the
 * default. periphon_pose and periphon_place have no size, since they will never grow.
 *
 * @section c_ownership Ownership
 *
 * The strings, structs and arrays that you pass in are copied during the call. The exceptions are
 * periphon_input::memory, and callbacks with their user pointers: these must stay usable for as
 * long as the handle that was given them.
 *
 * Free each handle that you create with its destroy function, which accepts null. A
 * #periphon_listener, #periphon_objects or #periphon_sources belongs to its player or renderer.
 * Never free a string that the library returns.
 *
 * @section c_threads Threads and real-time safety
 *
 * Any thread may call any function, with two exceptions. Only one thread at a time may pull,
 * process, read or encode with a handle. A handle may be destroyed only when no other call on it is
 * running.
 *
 * A function that is described as real-time safe never allocates, frees, locks or waits, so an
 * audio callback may call it. It does not set periphon_last_error(). Such functions are marked
 * `PERIPHON_NONBLOCKING`. Treat all others as not real-time safe.
 *
 * @section c_conventions Conventions
 *
 * - Text is UTF-8, including paths, on Windows too.
 * - Samples are 32-bit floats, with full scale at 1. A frame is one sample of every channel.
 * - A sound field is ambiX: ACN channel order and SN3D normalisation.
 * - The head-locked pair is stereo that does not turn with the head, such as narration or music.
 * - x is front, y is left and z is up. Azimuth grows to the left. A pose describes the head.
 *
 * @section c_omissions What only the C++ interface has
 *
 * - periphon::Comparison, periphon::report_on_hrtf, periphon::render_files,
 *   periphon::write_whole_file, periphon::source_gains and periphon::advise_command_line_options.
 * - A periphon::Trajectory made from keys rather than a CSV file, and
 *   periphon::SceneOptions::changes.
 * - From periphon::MediaInfo: a downmix's gains, a DRC set's groups, a scene's reverbs and media, a
 *   mix's elements, the other files that are read, and loudness measurements other than the
 *   programme's and the anchor's.
 * - A tracker's position, the profile and turns that a calibration found, and the loudspeaker
 *   test's gain and loop.
 * - A video's media type and sound track offsets, and the original sample rate in an encoder's
 *   header.
 */

#include "periphon/c/devices.h"
#include "periphon/c/files.h"
#include "periphon/c/input.h"
#include "periphon/c/listener.h"
#include "periphon/c/media.h"
#include "periphon/c/notices.h"
#include "periphon/c/objects.h"
#include "periphon/c/options.h"
#include "periphon/c/packets.h"
#include "periphon/c/picture.h"
#include "periphon/c/player.h"
#include "periphon/c/pose.h"
#include "periphon/c/renderer.h"
#include "periphon/c/result.h"
#include "periphon/c/scene.h"
#include "periphon/c/sources.h"
#include "periphon/c/tracker.h"
#include "periphon/c/version.h"

#endif
