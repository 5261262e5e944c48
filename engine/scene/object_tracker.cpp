#include "scene/object_tracker.hpp"

namespace periphon::engine {
namespace {

using codecs::Property;

constexpr double glide_seconds = 0.01;
constexpr double duck_seconds = 0.05;
constexpr double hold_seconds = 0.3;
constexpr double recover_seconds = 0.3;
constexpr double dialogue_power = 1e-5;  // -50 dB

constexpr std::size_t at(Property property) { return static_cast<std::size_t>(property); }

}  // namespace

void ObjectTracker::Glide::follow(double wanted, double rate) {
  value = std::abs(wanted - value) < 1e-5 || rate == 1 ? wanted : value + rate * (wanted - value);
}

ObjectTracker::ObjectTracker(const LiveScene& scene, double block_seconds)
    : scene_(scene),
      block_seconds_(block_seconds),
      nodes_(scene.model().nodes),
      objects_(scene.model().objects.size()) {
  const auto& models = scene.model().objects;
  for (std::size_t index = 0; index < models.size(); ++index) {
    bool exempt = models[index].dialogue != 0;
    for (std::optional<std::size_t> next = index; next; next = models[*next].parent)
      exempt = exempt || models[*next].disable_ducking;
    objects_[index].ducks = !exempt;
  }
}

void ObjectTracker::follow_controls(std::size_t index, double rate) {
  Object& object = objects_[index];
  Properties wanted = scene_.properties(index);
  double& gain = wanted[at(Property::gain)];
  if (std::exchange(object.gain_db, gain) != gain) object.gain_factor = std::pow(10.0, gain / 20);
  gain = object.gain_factor;
  for (std::size_t property = 0; property < wanted.size(); ++property)
    object.properties[property].follow(wanted[property], rate);
  object.wanted_place = scene_.try_place(index).value_or(object.wanted_place);
  object.place[0].follow(object.wanted_place.x, rate);
  object.place[1].follow(object.wanted_place.y, rate);
  object.place[2].follow(object.wanted_place.z, rate);
}

void ObjectTracker::follow_dialogue(double seconds, render::ConstPlanes in) {
  quiet_seconds_ += block_seconds_;
  for (const codecs::Emitter& emitter : scene_.model().emitters) {
    const codecs::SceneObject& model = scene_.model().objects[emitter.object];
    if (model.dialogue != 1 || seconds < model.start_seconds || seconds >= model.end_seconds)
      continue;
    double energy = 0;
    for (std::size_t frame = 0; frame < in.frames; ++frame)
      energy += in[emitter.channel][frame] * in[emitter.channel][frame];
    if (energy * std::pow(objects_[emitter.object].state.gain, 2) >
        dialogue_power * static_cast<double>(in.frames))
      quiet_seconds_ = 0;
  }
  const bool speaking = quiet_seconds_ < hold_seconds;
  ducking_.follow(speaking ? std::pow(10.0, -scene_.options().duck_db / 20) : 1,
                  1 - std::exp(-block_seconds_ / (speaking ? duck_seconds : recover_seconds)));
}

void ObjectTracker::locate(std::size_t index, render::Vector listener, ObjectState& state) const
    PERIPHON_NONBLOCKING {
  const codecs::SceneObject& model = scene_.model().objects[index];
  const auto& place = objects_[index].place;
  const codecs::Triple& shift = state.offsets.cartesian;
  state.from_listener = nodes_.place_of(model.node) +
                        render::Vector{place[0].value + shift[0], place[1].value + shift[1],
                                       place[2].value + shift[2]} -
                        listener;
  const double metres = length(state.from_listener);
  const AttenuationHandler& custom = scene_.options().custom_attenuation;
  if (custom && model.attenuation.model == codecs::Attenuation::Model::custom) {
    // The host has promised that its callback is real-time safe.
    PERIPHON_ASSUME_NONBLOCKING(state.distance_gain =
                                    custom(index, metres, model.attenuation.parameters);)
  } else {
    state.distance_gain = distance_gain(model.attenuation, metres);
  }
  if (!(std::abs(state.distance_gain) <= 1000)) state.distance_gain = 0;
}

void ObjectTracker::advance(double seconds, render::Vector head_place, render::ConstPlanes in)
    PERIPHON_NONBLOCKING {
  const codecs::Scene& scene = scene_.model();
  const double rate =
      std::exchange(started_, true) ? 1 - std::exp(-block_seconds_ / glide_seconds) : 1;
  nodes_.go_to(seconds);
  const render::Vector listener = nodes_.place_of(scene.listener_node) +
                                  rotate(nodes_.turn_of(scene.listener_node), head_place);
  if (scene_.options().duck_db > 0) follow_dialogue(seconds, in);

  for (std::size_t index = 0; index < objects_.size(); ++index) {
    const codecs::SceneObject& model = scene.objects[index];
    Object& object = objects_[index];
    follow_controls(index, rate);
    const auto now = [&](std::size_t property) { return object.properties[property].value; };
    ObjectState state = model.parent ? objects_[*model.parent].state : ObjectState{};
    const double above = model.parent ? objects_[*model.parent].gain_above_ducking : 1;
    object.gain_above_ducking =
        model.importance < scene_.options().min_importance
            ? 0
            : std::clamp(above * model.gain * now(at(Property::on)) * now(at(Property::gain)), -1e6,
                         1e6);
    state.gain = object.gain_above_ducking * (object.ducks ? ducking_.value : 1);
    state.head_locked = state.head_locked || model.head_locked;
    state.offsets.distance_factor *= now(at(Property::distance));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      state.offsets.polar[axis] +=
          model.polar_offset[axis] + (axis < 2 ? now(at(Property::azimuth) + axis) : 0);
      state.offsets.cartesian[axis] += model.cartesian_offset[axis] + now(at(Property::x) + axis);
    }
    if (model.place) locate(index, listener, state);
    object.changed = std::exchange(object.state, state) != state;
  }
}

}  // namespace periphon::engine
