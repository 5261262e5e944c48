#include "scene/public_scene.hpp"

#include <set>

#include "base/decibels.hpp"
#include "base/file_errors.hpp"
#include "base/range_checks.hpp"
#include "codecs/scene_reader.hpp"
#include "scene/node_tree.hpp"
#include "scene/source_shaping.hpp"

namespace periphon::engine {
namespace {

using Model = codecs::Attenuation::Model;

static_assert(static_cast<int>(Scene::Attenuation::custom) == static_cast<int>(Model::custom));

codecs::SceneObject to_object(const Scene::Source& source, std::size_t index, std::size_t reverbs) {
  codecs::SceneObject object = codecs::free_object(
      source.id.empty() ? std::to_string(index) : source.id, source.order.has_value());
  const auto gain = gain_of(source.gain_db);
  const bool usable = gain && is_usable(source.place) && source.reference_metres > 0 &&
                      source.max_metres > 0 && source.rolloff >= 0 && source.rolloff < 1e6 &&
                      source.start_seconds.value_or(0) >= 0 &&
                      source.attenuation >= Scene::Attenuation::none &&
                      source.attenuation <= Scene::Attenuation::custom &&
                      source.reverb_gains_db.size() <= reverbs &&
                      std::ranges::all_of(source.reverb_gains_db,
                                          [](double db) { return gain_of(db).has_value(); });
  if (!usable)
    throw UsageError(
        fmt::format("source {} has a value out of range; give finite places, positive distances, "
                    "gains up to 60 dB, and no more reverb gains than reverbs",
                    object.id));
  check_order(source.order.value_or(0));
  object.gain = *gain;
  object.place = {source.place.x, source.place.y, source.place.z};
  if (!source.order)
    object.attenuation = {static_cast<Model>(source.attenuation),
                          source.reference_metres,
                          {source.max_metres, source.rolloff}};
  for (const double gain_db : source.reverb_gains_db)
    object.reverb_gains.emplace_back(object.reverb_gains.size(), gain_of(gain_db).value_or(0));
  return object;
}

SceneInfo::Object describe(const LiveScene& scene, std::size_t index, const NodeTree& nodes) {
  constexpr std::array models{"none", "linear", "inverse", "exponential", "custom"};
  const codecs::SceneObject& object = scene.model().objects[index];
  SceneInfo::Object info{
      object.id,
      object.name,
      object.kind,
      object.parent,
      0,
      object.start_seconds,
      std::isfinite(object.end_seconds) ? std::optional(object.end_seconds) : std::nullopt,
      scene.properties(index)[0] != 0,
      object.importance,
      object.dialogue,
      object.head_locked,
      object.group,
      std::nullopt,
      "",
      {}};
  if (const auto& place = object.place; place && object.kind == "Object") {
    const auto listener = scene.model().listener_node;
    const render::Vector seen =
        rotate(inverse(nodes.turn_of(listener)),
               nodes.place_of(object.node) + render::Vector{(*place)[0], (*place)[1], (*place)[2]} -
                   nodes.place_of(listener));
    info.place = {seen.x, seen.y, seen.z};
    info.attenuation = models.at(static_cast<std::size_t>(object.attenuation.model));
  }
  for (std::size_t property = 0; property < codecs::property_count; ++property) {
    if (const auto& range = object.allowed[property]) {
      info.controls.push_back({property_names[property], range->min, range->max});
    } else if (property == 0 && !object.group.empty()) {
      info.controls.push_back({"on", 1, 1});
    }
  }
  if (scene.is_waiting(index)) info.controls.push_back({"start", 0, codecs::unbounded});
  return info;
}

}  // namespace

codecs::Scene without_channels(const Scene& given) {
  if (given.sources.empty() || given.sources.size() > codecs::max_channels ||
      given.reverbs.size() > codecs::max_reverbs)
    throw UsageError(fmt::format("a scene needs 1 to {} sources, and at most {} reverbs",
                                 codecs::max_channels, codecs::max_reverbs));
  codecs::Scene scene;
  scene.format = "host";
  scene.listener = "at the origin";
  for (const Scene::Reverb& given_reverb : given.reverbs) {
    codecs::Reverb reverb{std::to_string(scene.reverbs.size()), {}, given_reverb.predelay_seconds};
    for (const auto& band : given_reverb.bands)
      reverb.bands.push_back({band.hz, band.rt60_seconds, band.dsr_db});
    naming_file<UsageError>("the scene", [&] { codecs::check_reverb(reverb); });
    scene.reverbs.push_back(std::move(reverb));
  }
  std::set<std::string> ids;
  for (const Scene::Source& source : given.sources) {
    scene.objects.push_back(to_object(source, scene.objects.size(), given.reverbs.size()));
    if (!ids.insert(scene.objects.back().id).second)
      throw UsageError(
          fmt::format("two sources have the ID {}; give each its own", scene.objects.back().id));
  }
  return scene;
}

codecs::Scene pushed_scene(const Scene& given) {
  using Kind = codecs::Emitter::Kind;
  codecs::Scene scene = without_channels(given);
  for (std::size_t object = 0; object < given.sources.size(); ++object) {
    const auto& order = given.sources[object].order;
    for (std::size_t acn = 0; acn < render::channels_of_order(order.value_or(0)); ++acn)
      scene.emitters.push_back(
          {order ? Kind::component : Kind::point, object, scene.channels++, acn});
  }
  return scene;
}

void apply_shapes(const Scene& given, LiveScene& scene) {
  for (std::size_t index = 0; index < given.sources.size(); ++index) {
    const SourceShape& shape = given.sources[index].shape;
    if (!is_usable(shape))
      throw UsageError(fmt::format(
          "source {} has a shape out of range; give a spread of 0 to 360 degrees, a directivity "
          "and an occlusion of 0 to 1, a sharpness of 1 to 100, and a finite facing",
          scene.model().objects[index].id));
    if (shape.spread_degrees > 0 || shape.directivity > 0 || shape.occlusion > 0)
      scene.set_shape(index, shape);
  }
}

SceneInfo describe(const LiveScene& scene) {
  const codecs::Scene& model = scene.model();
  SceneInfo info{model.format, {}, {}, model.listener, {}, {}, model.fault};
  info.start_seconds = model.start_seconds;
  info.end_seconds = model.end_seconds;
  for (const auto& programme : model.programmes)
    info.programmes.push_back({programme.id, programme.name, programme.id == model.programme});
  const NodeTree nodes(model.nodes);
  for (std::size_t index = 0; index < model.objects.size(); ++index)
    info.objects.push_back(describe(scene, index, nodes));
  for (const codecs::Emitter& emitter : model.emitters) ++info.objects[emitter.object].channels;
  for (const codecs::Reverb& reverb : model.reverbs) {
    info.reverbs.push_back({{}, reverb.predelay_seconds});
    for (const auto& band : reverb.bands)
      info.reverbs.back().bands.push_back({band.hz, band.rt60_seconds, band.dsr_db});
  }
  for (std::size_t index = 0; index < model.media.size(); ++index) {
    const double start = scene.media_starts()->seconds[index];
    info.media.push_back({model.media[index].name,
                          std::isfinite(start) ? std::optional(start) : std::nullopt,
                          model.media[index].loop});
  }
  return info;
}

}  // namespace periphon::engine
