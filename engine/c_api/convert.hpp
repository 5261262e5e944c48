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

/// With the fields that the caller's version lacks at 0. Null is all defaults. Real-time safe.
template <class Struct>
std::optional<Struct> try_copy_in(const Struct* given) {
  Struct full{};
  if (given != nullptr && !has_known_size(given)) return std::nullopt;
  if (given != nullptr) std::memcpy(&full, given, given->struct_size);
  return full;
}

/// The same, but it may not be null.
template <class Struct>
Struct copy_in(const Struct* given, const std::string& name) {
  if (!has_known_size(given))
    throw UsageError(name +
                     " is null, or its struct_size is unset or from a newer version; start from "
                     "its _INIT value");
  return try_copy_in(given).value_or(Struct{});
}

/// Fills as much as the caller's version has room for.
template <class Struct>
void copy_out(Struct full, Struct* out) {
  full.struct_size = out->struct_size;
  std::memcpy(out, &full, out->struct_size);
}

/// Null is all defaults.
periphon_options widened(const periphon_options* options);

Input to_input(const periphon_input* input);
/// `result`, with all that `given` says but where its bytes are.
Input with_settings(Input result, const periphon_input& given);
/// These two are empty for a value that is wrong.
std::optional<Scene::Attenuation> to_attenuation(std::int32_t attenuation) PERIPHON_NONBLOCKING;
std::optional<SourceShape> to_shape(const periphon_shape* shape) PERIPHON_NONBLOCKING;
Hrtf to_hrtf(const periphon_options& options);
DeviceOptions to_device(const periphon_options& options);
KeepGoing to_keep_going(const periphon_options& options);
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

inline NoticeHandler to_handler(const periphon_options& options) {
  return to_handler(options.on_notice, options.on_coded_notice, options.notice_user);
}

inline periphon_place to_c(const Place& place) { return {place.x, place.y, place.z}; }
inline Place from_c(const periphon_place& place) { return {place.x, place.y, place.z}; }
inline Pose from_c(const periphon_pose& pose) { return {pose.w, pose.x, pose.y, pose.z}; }
inline periphon_pose to_c(const Pose& pose) { return {pose.w, pose.x, pose.y, pose.z}; }
periphon_info to_c(const MediaInfo& info);
periphon_status to_c(const PlayerStatus& status) PERIPHON_NONBLOCKING;

}  // namespace periphon::c_api
