#pragma once

#include <cstring>

#include "periphon/export.h"
#include "periphon/periphon.h"
#include "periphon/player.hpp"

// Between the C structs and the C++ ones. What is wrong with them throws UsageError.
namespace periphon::c_api {

/// Any size from this one up to ours is an older version of the struct.
template <class Struct>
bool has_known_size(const Struct* given) {
  return given != nullptr && given->struct_size >= 2 * sizeof(std::size_t) &&
         given->struct_size <= sizeof(Struct);
}

/// Fills as much as the caller's version has room for.
template <class Struct>
void copy_out(Struct full, Struct* out) {
  full.struct_size = out->struct_size;
  std::memcpy(out, &full, out->struct_size);
}

/// With the fields that the caller's version lacks at 0. Null is all defaults.
periphon_options widened(const periphon_options* options);

Input to_input(const periphon_input* input);
Scene to_scene(const periphon_scene* scene);
SceneOptions to_scene_options(const periphon_scene* scene);
Levels to_levels(const periphon_levels* levels);
PlayerOptions to_options(const periphon_options& options);
/// `hrtf` with another SOFA file.
Hrtf with_hrtf(Hrtf hrtf, const char* path, std::int32_t skip_diffuse_field_eq);
Hrtf with_sofa_bytes(Hrtf hrtf, const void* sofa, std::size_t size_bytes);
/// Either callback may be null.
NoticeHandler to_handler(periphon_notice_callback on_line, periphon_coded_notice_callback on_notice,
                         void* user);

inline Place from_c(const periphon_place& place) { return {place.x, place.y, place.z}; }
inline Pose from_c(const periphon_pose& pose) { return {pose.w, pose.x, pose.y, pose.z}; }
inline periphon_pose to_c(const Pose& pose) { return {pose.w, pose.x, pose.y, pose.z}; }
periphon_info to_c(const MediaInfo& info);
periphon_status to_c(const PlayerStatus& status) PERIPHON_NONBLOCKING;

}  // namespace periphon::c_api
