#include "scene/scene_mixer.hpp"

#include "base/frames.hpp"
#include "base/kernels.hpp"

namespace periphon::engine {

SceneMixer::SceneMixer(std::shared_ptr<const LiveScene> scene, const Buses& buses,
                       const Destination& destination, std::size_t sample_rate_hz,
                       std::size_t block_frames)
    : scene_(std::move(scene)),
      sample_rate_hz_(sample_rate_hz),
      objects_(*scene_, seconds_in(block_frames, sample_rate_hz)),
      emitters_(*scene_, buses, destination, sample_rate_hz),
      buses_(buses.channels(), block_frames),
      turned_(buses.layout.field_channels(), block_frames) {
  const codecs::Scene& model = scene_->model();
  std::map<std::size_t, const codecs::Emitter*> last_components;
  for (const codecs::Emitter& emitter : model.emitters) {
    if (emitter.kind == codecs::Emitter::Kind::component && model.objects[emitter.object].node &&
        emitter.index < turned_.channels())
      last_components[emitter.object] = &emitter;
  }
  for (const auto& [object, last] : last_components)
    fields_.push_back(
        {object, last->channel - last->index, last->index + 1,
         render::Rotator(static_cast<std::size_t>(std::sqrt(last->index)), kernels())});
}

render::Planes SceneMixer::process(render::Planes in, std::int64_t first_frame,
                                   const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  const codecs::Scene& model = scene_->model();
  objects_.advance(
      seconds_in(first_frame + static_cast<std::int64_t>(in.frames) - 1, sample_rate_hz_),
      listener.place, in);
  listener_turn_ = objects_.nodes().turn_of(model.listener_node);
  const render::Quaternion head = listener_turn_ * listener.head;
  const bool head_turned = std::exchange(head_, head) != head;
  for (TurnedField& field : fields_) {
    const render::Planes channels = in.channel_range(field.first_channel, field.channels);
    copy(channels, turned_.planes());
    field.rotator.process(turned_.planes().channel_range(0, field.channels),
                          inverse(objects_.nodes().turn_of(model.objects[field.object].node)),
                          channels);
  }
  silence(buses_.planes());
  for (std::size_t index = 0; index < model.emitters.size(); ++index)
    emitters_.add(index, in[model.emitters[index].channel], first_frame, objects_, head_,
                  head_turned, buses_.planes());
  return buses_.planes();
}

void SceneMixer::reset() PERIPHON_NONBLOCKING {
  objects_.skip_glides();
  emitters_.reset();
  for (TurnedField& field : fields_) field.rotator.reset();
}

std::optional<render::Quaternion> SceneMixer::listener_turn() const PERIPHON_NONBLOCKING {
  return scene_->model().listener_node ? std::optional(listener_turn_) : std::nullopt;
}

}  // namespace periphon::engine
