#include "scene/live_scene.hpp"

#include "codecs/letter_case.hpp"
#include "codecs/scene_schedule.hpp"
#include "render/harmonics.hpp"
#include "scene/source_shaping.hpp"

namespace periphon::engine {
namespace {

using Kind = codecs::Emitter::Kind;

constexpr auto on = static_cast<std::size_t>(codecs::Property::on);
constexpr double farthest = 1e9;

}  // namespace

LiveScene::LiveScene(std::shared_ptr<const codecs::Scene> model, SceneOptions options,
                     std::string name, NoticeSink notices, Channels channels)
    : model_(std::move(model)),
      options_(std::move(options)),
      name_(std::move(name)),
      starts_(std::make_shared<codecs::MediaStarts>()),
      states_(model_->objects.size()),
      shapes_(std::ranges::any_of(model_->objects,
                                  [](const auto& one) { return one.place.has_value(); })
                  ? states_.size()
                  : 0),
      notices_(std::move(notices)) {
  if (options_.min_importance < 0 || options_.min_importance > 10 ||
      !(options_.duck_db >= 0 && options_.duck_db <= 100))
    throw UsageError("the importance or the ducking is out of range; use 0 to 10, and 0 to 100 dB");
  starts_->seconds = std::vector<std::atomic<double>>(model_->media.size());
  starts_->requested = std::vector<std::atomic<bool>>(model_->media.size());
  for (std::size_t media = 0; media < model_->media.size(); ++media)
    starts_->seconds[media] = model_->media[media].start_seconds.value_or(codecs::unbounded);
  for (std::size_t index = 0; index < states_.size(); ++index) {
    const codecs::SceneObject& object = model_->objects[index];
    states_[index].properties[on] = object.on ? 1 : 0;
    if (const auto& place = object.place)
      states_[index].place.store({(*place)[0], (*place)[1], (*place)[2]});
    if (object.attenuation.model == codecs::Attenuation::Model::custom &&
        !options_.custom_attenuation)
      notices_.say(
          NoticeCode::not_rendered,
          fmt::format(
              "source {} has a custom attenuation, which only a host can supply; it gets none",
              object.id));
  }
  for (const ObjectChange& change : options_.changes) apply(change, false);
  for (const auto& start : starts_->seconds) can_trigger_.push_back(start == codecs::unbounded);
  if (options_.duck_db > model_->max_ducking_db)
    notices_.say(NoticeCode::value_clamped,
                 fmt::format("it allows ducking by only {} dB", model_->max_ducking_db));
  options_.duck_db = std::min(options_.duck_db, model_->max_ducking_db);
  sharing_ =
      channels == Channels::own
          ? codecs::own_channels(*model_)
          : codecs::shared_channels(*model_, *starts_, channels == Channels::shared_with_triggers);
}

std::size_t LiveScene::find(const std::string& id) const {
  const auto& objects = model_->objects;
  auto found = std::ranges::find(objects, codecs::upper_case(id),
                                 [](const auto& object) { return codecs::upper_case(object.id); });
  if (found == objects.end() && !id.empty())
    found = std::ranges::find(objects, id, &codecs::SceneObject::name);
  if (found == objects.end())
    throw UsageError(codecs::advise(
        "{}: has no object \"{}\" in what is played; `periphon info` lists them", name_, id));
  return static_cast<std::size_t>(found - objects.begin());
}

std::size_t LiveScene::property_named(const std::string& key) const {
  const auto* found =
      std::find(property_names.begin(), property_names.end(), codecs::lower_case(key));
  if (found == property_names.end())
    throw UsageError(fmt::format(
        "{}: an object has no \"{}\"; use on, gain, azimuth, elevation, distance, x, y, z or start",
        name_, key));
  return static_cast<std::size_t>(found - property_names.begin());
}

double LiveScene::start(std::size_t object, double seconds, bool playing) {
  const auto& own = model_->objects[object].media;
  if (own.empty() || (!playing && !(seconds >= 0 && seconds <= farthest)))
    throw UsageError(fmt::format(
        "{}: {} cannot start at {} s; give a time from 0, for a source with media of its own",
        name_, model_->objects[object].id, seconds));
  for (std::size_t media = 0; media < model_->media.size(); ++media) {
    const std::string& group = model_->media[media].autoplay_group;
    const bool along = std::ranges::any_of(own, [&](std::size_t one) {
      return one == media || (!group.empty() && model_->media[one].autoplay_group == group);
    });
    if (along && !playing) starts_->seconds[media] = seconds;
    if (along && playing && can_trigger_[media]) starts_->requested[media] = true;
  }
  if (playing) ++starts_->requests;
  return seconds;
}

double LiveScene::apply(const ObjectChange& change, bool playing) {
  const std::lock_guard lock(change_mutex_);
  const std::size_t index = find(change.id);
  if (codecs::lower_case(change.key) == "start") return start(index, change.value, playing);
  const std::size_t property = property_named(change.key);
  const codecs::SceneObject& object = model_->objects[index];
  if (std::isnan(change.value) || (property == on && change.value != 0 && change.value != 1))
    throw UsageError(fmt::format("{}: the {} of {} cannot be {}; give {}", name_, change.key,
                                 object.id, change.value, property == on ? "1 or 0" : "a number"));

  // Choosing among alternatives is what they are for, and needs no permission.
  const bool choosing = property == on && change.value == 1 && !object.group.empty();
  const auto range = choosing ? codecs::Range{} : object.allowed[property];
  if (!range)
    throw UsageError(codecs::advise(
        "{}: does not let a listener change the {} of {}; `periphon info` shows what it allows",
        name_, property == on ? "on state" : change.key, object.id));
  const bool gain = property == static_cast<std::size_t>(codecs::Property::gain);
  const bool distance = property == static_cast<std::size_t>(codecs::Property::distance);
  const codecs::Range sane =
      gain ? codecs::Range{.max = 60} : codecs::Range{distance ? 0 : -farthest, farthest};
  const double value =
      std::clamp(std::clamp(change.value, range->min, range->max), sane.min, sane.max);
  if (value != change.value)
    notices_.say(NoticeCode::value_clamped,
                 fmt::format("the {} of {} cannot be {}, and is held at {:.4g}", change.key,
                             object.id, change.value, value));

  for (std::size_t other = 0; other < states_.size(); ++other) {
    if (model_->objects[other].id == object.id) {
      states_[other].properties[property] = value;
    } else if (choosing && model_->objects[other].group == object.group) {
      states_[other].properties[on] = 0;
    }
  }
  ++properties_stamp_;
  if (property == on && value == 1 && is_waiting(index)) start(index, 0, playing);
  return value;
}

double LiveScene::get(const std::string& id, const std::string& key) const {
  const std::size_t index = find(id);
  const auto& media = model_->objects[index].media;
  if (codecs::lower_case(key) == "start" && !media.empty()) return starts_->seconds[media.front()];
  return states_[index].properties[property_named(key)];
}

bool LiveScene::move(std::size_t object, const Place& place) PERIPHON_NONBLOCKING {
  if (object >= states_.size() || !model_->objects[object].place || !is_usable(place)) return false;
  states_[object].place.store(place);
  return true;
}

bool LiveScene::set_shape(std::size_t object, const SourceShape& shape) PERIPHON_NONBLOCKING {
  if (object >= shapes_.size() || !model_->objects[object].place || !is_usable(shape)) return false;
  shapes_[object].store(shape);
  ++shapes_stamp_;
  return true;
}

Properties LiveScene::properties(std::size_t object) const PERIPHON_NONBLOCKING {
  Properties values{};
  for (std::size_t index = 0; index < values.size(); ++index)
    values[index] = states_[object].properties[index].load(std::memory_order_relaxed);
  return values;
}

bool LiveScene::is_waiting(std::size_t object) const PERIPHON_NONBLOCKING {
  return std::ranges::any_of(model_->objects[object].media, [this](std::size_t media) {
    return starts_->seconds[media] == codecs::unbounded;
  });
}

render::Layout LiveScene::layout() const {
  render::Layout layout{places_sources() ? std::optional(render::source_order) : std::nullopt};
  for (const codecs::Emitter& emitter : model_->emitters) {
    if (emitter.kind == Kind::component)
      layout.order = std::max(layout.order.value_or(0), render::degree_of(emitter.index));
    if (emitter.kind == Kind::ear) layout.head_locked_channels = 2;
  }
  // A pack's decoder depends on its silent components too.
  for (const auto& pack : model_->field_packs)
    layout.order = std::max(layout.order.value_or(0), render::degree_of(pack.back()));
  // One with nothing that we render is a silent pair.
  return layout.channels() > 0 ? layout : render::Layout{std::nullopt, 2};
}

bool LiveScene::places_sources() const {
  return !model_->reverbs.empty() || std::ranges::any_of(model_->emitters, [](const auto& emitter) {
    return emitter.kind != Kind::component && emitter.kind != Kind::ear;
  });
}

bool LiveScene::has_field() const {
  return !model_->reverbs.empty() ||
         std::ranges::count(model_->emitters, Kind::component, &codecs::Emitter::kind) > 0;
}

ReverbDesign& LiveScene::reverb(std::size_t index, std::size_t order, std::size_t sample_rate_hz,
                                std::size_t block_frames) {
  const ReverbDesign::Setup setup{index, order, sample_rate_hz, block_frames};
  const std::lock_guard lock(reverb_mutex_);
  auto& design = reverbs_[setup];
  if (!design) design = ReverbDesign::shared(model_->reverbs[index], setup);
  return *design;
}

}  // namespace periphon::engine
