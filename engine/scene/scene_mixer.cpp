#include "scene/scene_mixer.hpp"

#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "render/harmonics.hpp"

namespace periphon::engine {
namespace {

bool is_head_locked(const codecs::Emitter& emitter, const codecs::Scene& scene) {
  bool locked = false;
  for (std::optional<std::size_t> next = emitter.object; next; next = scene.objects[*next].parent)
    locked = locked || scene.objects[*next].head_locked;
  return emitter.blocks.empty() ? locked : emitter.blocks.front().head_locked.value_or(locked);
}

}  // namespace

SceneMixer::SceneMixer(std::shared_ptr<const LiveScene> scene, const Buses& buses,
                       const Destination& destination, std::size_t sample_rate_hz,
                       std::size_t block_frames)
    : scene_(std::move(scene)),
      sample_rate_hz_(sample_rate_hz),
      objects_(*scene_, seconds_in(block_frames, sample_rate_hz)),
      emitters_(*scene_, buses, destination, sample_rate_hz),
      points_(scene_->model(), buses, sample_rate_hz, block_frames),
      delays_(scene_->model(), sample_rate_hz, block_frames),
      sounding_(scene_->model().emitters.size()),
      occlusions_(scene_->model().emitters.size()),
      buses_(buses.channels(), block_frames),
      turned_(buses.layout.field_channels(), block_frames),
      fields_(scene_->model().objects.size()) {
  const codecs::Scene& model = scene_->model();
  std::map<std::size_t, std::size_t> last_components;
  for (const codecs::Emitter& emitter : model.emitters) {
    channels_.push_back(scene_->sharing().carriers[emitter.channel]);
    routes_.push_back(emitter.kind != codecs::Emitter::Kind::component ? Route::source
                      : is_head_locked(emitter, model)                 ? Route::head_locked_field
                                                                       : Route::field);
    if (emitter.kind == codecs::Emitter::Kind::component && model.objects[emitter.object].node &&
        emitter.index < turned_.channels())
      last_components[emitter.object] = emitter.index;
  }
  for (const auto& [object, last] : last_components)
    fields_[object] = std::make_unique<TurnedField>(
        TurnedField{last + 1, render::Rotator(render::degree_of(last), kernels())});
  has_components_ = std::ranges::count(routes_, Route::field) > 0;
  if (std::ranges::count(routes_, Route::head_locked_field) > 0 && buses.layout.order)
    head_locked_fields_.emplace(HeadLockedFields{render::Buffer(turned_.channels(), block_frames),
                                                 render::Rotator(*buses.layout.order, kernels())});
  if (has_components_ && buses.layout.order)
    focus_.emplace(*buses.layout.order, block_frames, kernels());
  schedule();
}

void SceneMixer::occlude(const render::Planes& in) PERIPHON_NONBLOCKING {
  for (const std::size_t index : sounding_.active()) {
    const SourceShaping& shaping = objects_.occlusion_of(scene_->model().emitters[index].object);
    occlusions_[index].process(in[channels_[index]], in.frames, shaping.occlusion_before(),
                               shaping.occlusion(), sample_rate_hz_);
  }
}

void SceneMixer::schedule() PERIPHON_NONBLOCKING {
  const codecs::Scene& model = scene_->model();
  seen_triggers_ = scene_->media_starts()->triggers;
  sounding_.set_all([&](std::size_t index) {
    const codecs::Emitter& emitter = model.emitters[index];
    if (emitter.blocks.empty()) return codecs::TimeSpan{codecs::unbounded, 0};
    const codecs::TimeSpan span =
        sounding_span(model.objects[emitter.object], *scene_->media_starts());
    return codecs::TimeSpan{std::max(span.start_seconds, emitter.blocks.front().start_seconds),
                            std::min(span.end_seconds, emitter.blocks.back().end_seconds)};
  });
}

double SceneMixer::dialogue_energy(const render::ConstPlanes& in, double seconds)
    PERIPHON_NONBLOCKING {
  const codecs::Scene& model = scene_->model();
  double loudest = 0;
  for (const std::size_t index : sounding_.active()) {
    const std::size_t object = model.emitters[index].object;
    if (model.objects[object].dialogue != 1 || seconds >= sounding_[index].end_seconds) continue;
    const float* signal = in[channels_[index]];
    double energy = 0;
    for (std::size_t frame = 0; frame < in.frames; ++frame) energy += signal[frame] * signal[frame];
    const double gain = objects_.gain_before_ducking(object);
    loudest = std::max(loudest, energy * gain * gain);
  }
  return loudest / static_cast<double>(in.frames);
}

/// A field's components come one after another from W, so one buffer holds them once turned.
const float* SceneMixer::signal_of(std::size_t index, const render::ConstPlanes& in,
                                   std::int64_t first_frame) PERIPHON_NONBLOCKING {
  const codecs::Emitter& emitter = scene_->model().emitters[index];
  if (const float* delayed = delays_.signal_of(index)) return delayed;
  TurnedField* field = fields_[emitter.object].get();
  if (field == nullptr || emitter.kind != codecs::Emitter::Kind::component ||
      emitter.index >= field->channels)
    return in[channels_[index]];
  if (emitter.index == 0) {
    if (field->end_frame != first_frame) field->rotator.reset();
    field->end_frame = first_frame + static_cast<std::int64_t>(in.frames);
    field->rotator.process(in.channel_range(channels_[index], field->channels),
                           inverse(objects_.turn_of(scene_->model().objects[emitter.object].node)),
                           turned_.planes().channel_range(0, field->channels));
  }
  return turned_[emitter.index];
}

void SceneMixer::add_emitters(Route route, const render::ConstPlanes& in, std::int64_t first_frame,
                              const render::Planes& buses) PERIPHON_NONBLOCKING {
  for (const std::size_t index : sounding_.active()) {
    if (!points_.takes(index) && routes_[index] == route)
      emitters_.add({index, signal_of(index, in, first_frame), first_frame, sounding_[index]},
                    objects_, hearing_, buses);
  }
}

void SceneMixer::add_head_locked_fields(HeadLockedFields& fields, const render::ConstPlanes& in,
                                        std::int64_t first_frame) PERIPHON_NONBLOCKING {
  silence(fields.sum.planes());
  add_emitters(Route::head_locked_field, in, first_frame, fields.sum.planes());
  if (std::exchange(fields.end_frame, first_frame + static_cast<std::int64_t>(in.frames)) !=
      first_frame)
    fields.rotator.reset();
  fields.rotator.process(fields.sum.planes(), inverse(hearing_.head), turned_.planes());
  add(turned_.planes(), buses_.planes());
}

render::Planes SceneMixer::process(render::Planes in, std::int64_t first_frame,
                                   const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  const std::int64_t end_frame = first_frame + static_cast<std::int64_t>(in.frames);
  const double last_seconds = seconds_in(end_frame - 1, sample_rate_hz_);
  if (seen_triggers_ != scene_->media_starts()->triggers) schedule();
  sounding_.move_to(
      {seconds_in(first_frame - 1, sample_rate_hz_), seconds_in(end_frame, sample_rate_hz_)},
      [](std::size_t) {});
  objects_.begin_block(last_seconds, listener.place);
  if (scene_->options().duck_db > 0) objects_.follow_dialogue(dialogue_energy(in, last_seconds));
  listener_turn_ = objects_.turn_of(scene_->model().listener_node);
  const render::Quaternion head = listener_turn_ * listener.head;
  hearing_ = {head, listener.focus, hearing_.head != head,
              hearing_.focus.active() || listener.focus.active()};
  hearing_.focus.frame = listener_turn_ * listener.focus.frame;
  if (objects_.has_shapes()) occlude(in);

  const render::Planes buses = buses_.planes();
  silence(buses);
  delays_.process(in, channels_, first_frame);
  // Fields are focused alone. Everything else has a direction, and gets the cone's exact gain.
  if (has_components_) add_emitters(Route::field, in, first_frame, buses);
  if (focus_) focus_->process(buses.channel_range(0, turned_.channels()), hearing_.focus);
  points_.add(in, channels_, first_frame, sounding_, objects_, hearing_.focus, buses);
  add_emitters(Route::source, in, first_frame, buses);
  if (head_locked_fields_) add_head_locked_fields(*head_locked_fields_, in, first_frame);
  return buses;
}

void SceneMixer::reset() PERIPHON_NONBLOCKING {
  objects_.skip_glides();
  emitters_.reset();
  points_.reset();
  if (focus_) focus_->reset();
  if (head_locked_fields_) head_locked_fields_->rotator.reset();
  for (render::Occlusion& occlusion : occlusions_) occlusion.reset();
  for (const auto& field : fields_) {
    if (field) field->rotator.reset();
  }
}

std::optional<render::Quaternion> SceneMixer::listener_turn() const PERIPHON_NONBLOCKING {
  return scene_->model().listener_node ? std::optional(listener_turn_) : std::nullopt;
}

}  // namespace periphon::engine
