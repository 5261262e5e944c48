#include "scene/scene_stage.hpp"

#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "render/rotator.hpp"
#include "scene/emitter_mixer.hpp"

namespace periphon::engine {
namespace {

using Kind = codecs::Emitter::Kind;

class SceneStage final : public render::Stage {
 public:
  SceneStage(const std::shared_ptr<LiveScene>& scene, const Buses& buses,
             const Destination& destination, const std::vector<render::CompressorSetup>& drc,
             std::size_t sample_rate_hz, std::size_t block_frames)
      : scene_(scene),
        sample_rate_hz_(sample_rate_hz),
        buses_(buses),
        objects_(*scene, seconds_in(block_frames, sample_rate_hz)),
        mixer_(*scene, buses, destination, sample_rate_hz),
        mixed_(buses.channels(), block_frames),
        turned_(buses.layout.field_channels(), block_frames),
        decorrelator_(buses.diffuse_channels, sample_rate_hz),
        tail_frames_(buses.diffuse_channels > 0 ? decorrelator_.tail_frames() : 0) {
    for (std::size_t reverb = 0; reverb < buses.reverbs; ++reverb) {
      const auto filters = scene->reverb_filters(reverb, buses.layout.order.value_or(0),
                                                 sample_rate_hz, block_frames);
      reverbs_.emplace_back(*filters, block_frames);
      tail_frames_ = std::max(tail_frames_, filters->length_frames());
    }
    for (const render::CompressorSetup& setup : drc)
      compressors_.emplace_back(setup, sample_rate_hz);
    std::map<std::size_t, const codecs::Emitter*> last_components;
    for (const codecs::Emitter& emitter : scene->model().emitters) {
      if (emitter.kind == Kind::component && scene->model().objects[emitter.object].node &&
          emitter.index < turned_.channels())
        last_components[emitter.object] = &emitter;
    }
    for (const auto& [object, last] : last_components)
      fields_.push_back(
          {object, last->channel - last->index, last->index + 1,
           render::Rotator(static_cast<std::size_t>(std::sqrt(last->index)), kernels())});
  }

  void process(render::Planes in, render::ListenerState& listener, render::Planes out) override {
    const codecs::Scene& model = scene_->model();
    objects_.advance(
        seconds_in(listener.frame + static_cast<std::int64_t>(in.frames) - 1, sample_rate_hz_),
        listener.place, in);
    listener.head = objects_.nodes().turn_of(model.listener_node) * listener.head;
    const bool head_turned = std::exchange(head_, listener.head) != listener.head;
    for (TurnedField& field : fields_) {
      const render::Planes channels = in.channel_range(field.first_channel, field.channels);
      copy(channels, turned_.planes());
      field.rotator.process(turned_.planes().channel_range(0, field.channels),
                            inverse(objects_.nodes().turn_of(model.objects[field.object].node)),
                            channels);
    }

    const render::Planes mixed = mixed_.planes();
    silence(mixed);
    for (std::size_t index = 0; index < model.emitters.size(); ++index)
      mixer_.add(index, in[model.emitters[index].channel], listener.frame, objects_, head_,
                 head_turned, mixed);
    const render::Planes diffuse = mixed.channel_range(out.channels, buses_.diffuse_channels);
    decorrelator_.process(diffuse);
    add(diffuse, mixed.channel_range(buses_.first_source_channel(), diffuse.channels));
    for (std::size_t reverb = 0; reverb < reverbs_.size(); ++reverb)
      reverbs_[reverb].process(mixed[buses_.first_reverb_channel() + reverb], mixed);
    copy(mixed.channel_range(0, out.channels), out);
    for (render::Compressor& compressor : compressors_) compressor.process(out);
  }

  bool turns_listener() const override { return scene_->model().listener_node.has_value(); }
  std::size_t tail_frames() const override {
    return std::max(tail_frames_, compressors_.empty() ? 0 : sample_rate_hz_ / 20);
  }
  std::size_t memory_frames() const override {
    return !compressors_.empty() || scene_->options().duck_db > 0 ? 3 * sample_rate_hz_ : 0;
  }

 private:
  /// A field that turns with its node.
  struct TurnedField {
    std::size_t object;
    std::size_t first_channel;
    std::size_t channels;
    render::Rotator rotator;
  };

  std::shared_ptr<LiveScene> scene_;
  std::size_t sample_rate_hz_;
  Buses buses_;
  ObjectTracker objects_;
  EmitterMixer mixer_;
  render::Quaternion head_;
  render::Buffer mixed_;
  render::Buffer turned_;
  std::vector<TurnedField> fields_;
  render::Decorrelator decorrelator_;
  std::size_t tail_frames_;
  std::deque<render::Reverb> reverbs_;
  std::vector<render::Compressor> compressors_;
};

bool has_diffuse(const codecs::Scene& scene) {
  return std::ranges::any_of(scene.emitters, [](const codecs::Emitter& emitter) {
    return std::ranges::any_of(emitter.blocks,
                               [](const codecs::SceneBlock& block) { return block.diffuse > 0; });
  });
}

}  // namespace

Staging stage_scene(const Content& content, const LevelSelection& selection,
                    const Destination& destination, std::size_t sample_rate_hz,
                    std::size_t block_frames) {
  const LiveScene& scene = *content.scene;
  Buses buses{content.layout};
  if (destination.target == Target::loudspeakers && destination.panner) {
    buses.layout.room_channels = destination.panner->channels();
    if (!scene.has_field()) buses.layout.order.reset();
  }
  if (has_diffuse(scene.model())) buses.diffuse_channels = buses.source_channels();
  if (buses.layout.order) buses.reverbs = scene.model().reverbs.size();
  return {buses.layout, std::make_unique<SceneStage>(content.scene, buses, destination,
                                                     compressors_over(buses.layout, selection),
                                                     sample_rate_hz, block_frames)};
}

}  // namespace periphon::engine
