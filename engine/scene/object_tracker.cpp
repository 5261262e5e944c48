#include "scene/object_tracker.hpp"

#include "codecs/units.hpp"

namespace periphon::engine {
namespace {

using codecs::Property;

constexpr double duck_seconds = 0.05;
constexpr double hold_seconds = 0.3;
constexpr double recover_seconds = 0.3;
constexpr double dialogue_power = 1e-5;  // -50 dB

constexpr std::size_t at(Property property) { return static_cast<std::size_t>(property); }

}  // namespace

ObjectTracker::ObjectTracker(const LiveScene& scene, double block_seconds)
    : scene_(scene),
      block_seconds_(block_seconds),
      glide_rate_(1 - std::exp(-block_seconds / source_glide_seconds)),
      nodes_(scene.model().nodes),
      objects_(scene.model().objects.size()),
      details_(objects_.size()) {
  const auto& models = scene.model().objects;
  for (std::size_t index = 0; index < models.size(); ++index) {
    bool exempt = models[index].dialogue != 0;
    for (std::optional<std::size_t> next = index; next; next = models[*next].parent)
      exempt = exempt || models[*next].disable_ducking;
    objects_[index].ducks = !exempt;
    has_cones_ = has_cones_ || models[index].cone;
    objects_[index].on_node = models[index].node.has_value();
  }
}

void ObjectTracker::begin_block(double seconds, render::Vector head_place) PERIPHON_NONBLOCKING {
  ++block_;
  stamp_ = scene_.properties_stamp();
  shapes_stamp_ = scene_.shapes_stamp();
  seconds_ = seconds;
  const std::optional<std::size_t> node = scene_.model().listener_node;
  nodes_.go_to(seconds, node);
  listener_ = nodes_.place_of(node) + rotate(nodes_.turn_of(node), head_place);
}

render::Quaternion ObjectTracker::turn_of(std::optional<std::size_t> node) PERIPHON_NONBLOCKING {
  nodes_.go_to(seconds_, node);
  return nodes_.turn_of(node);
}

void ObjectTracker::follow_dialogue(double energy) PERIPHON_NONBLOCKING {
  quiet_seconds_ = energy > dialogue_power ? 0 : quiet_seconds_ + block_seconds_;
  const bool speaking = quiet_seconds_ < hold_seconds;
  ducking_.follow(speaking ? codecs::decibels_to_gain(-scene_.options().duck_db) : 1,
                  1 - std::exp(-block_seconds_ / (speaking ? duck_seconds : recover_seconds)));
}

// NOLINTNEXTLINE(misc-no-recursion): objects are nested 64 deep at most.
void ObjectTracker::follow_properties(std::size_t index) PERIPHON_NONBLOCKING {
  const codecs::SceneObject& model = scene_.model().objects[index];
  Object& object = objects_[index];
  Details& own = details_[index];
  Properties wanted = scene_.properties(index);
  double& gain = wanted[at(Property::gain)];
  if (std::exchange(own.gain_db, gain) != gain) own.gain_factor = codecs::decibels_to_gain(gain);
  gain = own.gain_factor;
  bool settled = !model.parent;
  for (std::size_t property = 0; property < wanted.size(); ++property) {
    own.properties[property].follow(wanted[property], object.rate);
    settled = settled && own.properties[property].value == wanted[property];
  }
  object.settled_stamp = settled ? stamp_ : 0;

  const auto now = [&](std::size_t property) { return own.properties[property].value; };
  const double above = model.parent ? follow(*model.parent).gain : 1;
  object.gain =
      model.importance < scene_.options().min_importance
          ? 0
          : std::clamp(above * model.gain * now(at(Property::on)) * now(at(Property::gain)), -1e6,
                       1e6);
  own.head_locked = model.head_locked || (model.parent && details_[*model.parent].head_locked);
  own.offsets = model.parent ? details_[*model.parent].offsets : Offsets{};
  own.offsets.distance_factor *= now(at(Property::distance));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    own.offsets.polar[axis] +=
        model.polar_offset[axis] + (axis < 2 ? now(at(Property::azimuth) + axis) : 0);
    own.offsets.cartesian[axis] += model.cartesian_offset[axis] + now(at(Property::x) + axis);
  }
  object.shift = {own.offsets.cartesian[0], own.offsets.cartesian[1], own.offsets.cartesian[2]};
}

render::Vector ObjectTracker::place_of_node(std::size_t object) PERIPHON_NONBLOCKING {
  const std::optional<std::size_t> node = scene_.model().objects[object].node;
  nodes_.go_to(seconds_, node);
  return nodes_.place_of(node);
}

double ObjectTracker::gain_at_distance(std::size_t object, double metres) const
    PERIPHON_NONBLOCKING {
  const codecs::Attenuation& attenuation = scene_.model().objects[object].attenuation;
  const AttenuationHandler& custom = scene_.options().custom_attenuation;
  double gain = 0;
  if (attenuation.model == codecs::Attenuation::Model::custom && custom) {
    // The host has promised that its callback is real-time safe.
    PERIPHON_ASSUME_NONBLOCKING(gain = custom(object, metres, attenuation.parameters);)
  } else {
    gain = distance_gain(attenuation, metres);
  }
  return std::abs(gain) <= 1000 ? gain : 0;
}

double ObjectTracker::gain_of_cone(std::size_t object, const render::Vector& from_listener)
    PERIPHON_NONBLOCKING {
  const codecs::SceneObject& model = scene_.model().objects[object];
  return model.cone ? cone_gain(*model.cone, rotate(turn_of(model.node), render::Vector{1, 0, 0}),
                                from_listener)
                    : 1;
}

const SourceShaping& ObjectTracker::occlusion_of(std::size_t object) PERIPHON_NONBLOCKING {
  Details& own = details_[object];
  if (std::exchange(own.shape_block, block_) == block_) return own.shaping;
  if (const auto shape =
          own.shape_stamp != shapes_stamp_ ? scene_.try_shape(object) : std::nullopt) {
    own.shaping.want(*shape);
    own.shape_stamp = shapes_stamp_;
  }
  own.shaping.follow_occlusion(was_silent(object) ? 1 : follow(object).rate);
  return own.shaping;
}

const SourceShaping& ObjectTracker::radiation_of(std::size_t object, render::Vector from_listener)
    PERIPHON_NONBLOCKING {
  occlusion_of(object);
  details_[object].shaping.follow_radiation(from_listener,
                                            was_silent(object) ? 1 : follow(object).rate);
  return details_[object].shaping;
}

const ObjectState& ObjectTracker::state(std::size_t index) PERIPHON_NONBLOCKING {
  Details& own = details_[index];
  if (std::exchange(own.state_block, block_) == block_) return own.state;
  ObjectState state{gain(index), own.offsets, own.head_locked, {}, 1};
  if (scene_.model().objects[index].place) {
    state.from_listener = from_listener(index);
    state.distance_gain = gain_at_distance(index, length(state.from_listener));
    if (has_cones_) state.distance_gain *= gain_of_cone(index, state.from_listener);
    if (has_shapes()) {
      const SourceShaping& shaping = radiation_of(index, state.from_listener);
      state.distance_gain *= shaping.direct_gain();
      state.spread_radians = shaping.spread_radians();
    }
  }
  own.changed = std::exchange(own.state, state) != state;
  return own.state;
}

}  // namespace periphon::engine
