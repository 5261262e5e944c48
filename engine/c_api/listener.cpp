#include "c_api/handles.hpp"

using namespace periphon;
using namespace periphon::c_api;

namespace {

template <class Change>
periphon_result change_hrtf(periphon_listener* listener, Change changed) {
  return guarded([&] {
    periphon_listener& given = required(listener);
    const std::lock_guard lock(given.hrtf_mutex);
    Hrtf hrtf = changed(given.hrtf);
    given.listener.set_hrtf(hrtf);
    given.hrtf = std::move(hrtf);
  });
}

}  // namespace

periphon_result periphon_set_pose(periphon_listener* listener, periphon_pose head)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_pose(from_c(head)));
}

periphon_result periphon_set_pose_at(periphon_listener* listener, periphon_pose head,
                                     double seconds) PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_pose(from_c(head), seconds));
}

periphon_result periphon_set_place(periphon_listener* listener, periphon_place head)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_place(from_c(head)));
}

periphon_result periphon_recentre(periphon_listener* listener) PERIPHON_NONBLOCKING {
  if (listener != nullptr) listener->listener.recentre();
  return usage_unless(listener != nullptr);
}

periphon_result periphon_set_scene_offset(periphon_listener* listener, periphon_pose scene)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr && listener->listener.set_scene_offset(from_c(scene)));
}

periphon_result periphon_set_gain(periphon_listener* listener, int32_t which, double decibels)
    PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr &&
                      listener->listener.set_gain(static_cast<Listener::Gain>(which), decibels));
}

periphon_result periphon_set_pose_ahead(periphon_listener* listener, periphon_pose head,
                                        double seconds_from_now) PERIPHON_NONBLOCKING {
  return usage_unless(listener != nullptr &&
                      listener->listener.set_pose_ahead(from_c(head), seconds_from_now));
}

periphon_result periphon_set_predict_to_ear(periphon_listener* listener, int32_t on)
    PERIPHON_NONBLOCKING {
  if (listener != nullptr) listener->listener.set_predict_to_ear(on != 0);
  return usage_unless(listener != nullptr);
}

periphon_result periphon_set_focus(periphon_listener* listener, const periphon_focus* focus)
    PERIPHON_NONBLOCKING {
  const auto given = try_copy_in(focus);
  if (listener == nullptr || !given) return PERIPHON_ERROR_USAGE;
  const auto [x, y, z] = given->direction;
  return usage_unless(listener->listener.set_focus(
      {given->outside_db, given->width_degrees != 0 ? given->width_degrees : Focus{}.width_degrees,
       x == 0 && y == 0 && z == 0 ? std::nullopt : std::optional(Place{x, y, z})}));
}

periphon_result periphon_set_hrtf(periphon_listener* listener, const char* path,
                                  int32_t skip_diffuse_field_eq) {
  return change_hrtf(listener,
                     [&](const Hrtf& old) { return with_hrtf(old, path, skip_diffuse_field_eq); });
}

periphon_result periphon_set_hrtf_memory(periphon_listener* listener, const void* sofa,
                                         size_t size_bytes, int32_t skip_diffuse_field_eq) {
  return change_hrtf(listener, [&](const Hrtf& old) {
    return with_sofa_bytes(with_hrtf(old, nullptr, skip_diffuse_field_eq), sofa, size_bytes);
  });
}

periphon_result periphon_set_hrtf_options(periphon_listener* listener,
                                          const periphon_options* options) {
  return change_hrtf(listener, [&](const Hrtf&) { return to_hrtf(widened(options)); });
}

periphon_result periphon_set_levels(periphon_listener* listener, const periphon_levels* levels) {
  return guarded([&] { required(listener).listener.set_levels(to_levels(levels)); });
}

periphon_result periphon_get_objects(periphon_listener* listener, uint32_t item,
                                     periphon_objects** objects) {
  return guarded([&] {
    required(objects) =
        reinterpret_cast<periphon_objects*>(&required(listener).listener.scene(item));
  });
}

periphon_result periphon_object_set(periphon_objects* objects, const char* id, const char* key,
                                    double value) {
  return guarded([&] {
    required(reinterpret_cast<SceneControls*>(objects)).set({&required(id), &required(key), value});
  });
}

periphon_result periphon_object_get(const periphon_objects* objects, const char* id,
                                    const char* key, double* value) {
  return guarded([&] {
    required(value) = required(reinterpret_cast<const SceneControls*>(objects))
                          .get(&required(id), &required(key));
  });
}

periphon_result periphon_object_move(periphon_objects* objects, size_t object, periphon_place place)
    PERIPHON_NONBLOCKING {
  return usage_unless(objects != nullptr &&
                      reinterpret_cast<SceneControls*>(objects)->move(object, from_c(place)));
}

periphon_result periphon_object_set_shape(periphon_objects* objects, size_t object,
                                          const periphon_shape* shape) PERIPHON_NONBLOCKING {
  const auto given = to_shape(shape);
  return usage_unless(objects != nullptr && given &&
                      reinterpret_cast<SceneControls*>(objects)->set_shape(object, *given));
}
