#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numbers>

#include "info_rows.hpp"

namespace periphon::cli {
namespace {

std::string control_text(const SceneInfo::Control& control) {
  if (control.key == "on") return control.min == 1 ? "choose" : "on/off";
  if (control.key == "start" || (std::isinf(control.min) && std::isinf(control.max)))
    return control.key;
  return fmt::format("{} {:.3g} to {:.3g}{}", control.key, control.min, control.max,
                     control.key == "gain" ? " dB" : "");
}

std::string facts_of(const SceneInfo::Object& object) {
  constexpr double degrees = 180 / std::numbers::pi;
  std::vector<std::string> facts;
  const auto add = [&](bool wanted, const std::string& fact) {
    if (wanted) facts.push_back(fact);
  };
  add(!object.kind.empty(), object.kind);
  add(object.channels > 1, fmt::format("{} channels", object.channels));
  add(object.start_seconds > 0 || object.end_seconds,
      fmt::format("from {:g} s{}", object.start_seconds,
                  object.end_seconds ? fmt::format(" to {:g} s", *object.end_seconds) : ""));
  if (const auto& place = object.place) {
    add(true, fmt::format("{:.2f} m away at azimuth {:.0f}, elevation {:.0f}; attenuation {}",
                          std::hypot(place->x, place->y, place->z),
                          degrees * std::atan2(place->y, place->x) + 0.0,
                          degrees * std::atan2(place->z, std::hypot(place->x, place->y)) + 0.0,
                          object.attenuation));
  }
  add(object.dialogue != 0, object.dialogue == 1 ? "dialogue" : "some dialogue");
  add(object.importance != 10, fmt::format("importance {}", object.importance));
  add(object.head_locked, "head-locked");
  add(!object.group.empty(),
      object.group == object.id ? "the default of its group" : "instead of " + object.group);
  add(!object.on, "off");
  return facts.empty() ? "" : fmt::format(": {}", fmt::join(facts, ", "));
}

void add_tree(const SceneInfo& scene, std::optional<std::size_t> parent, const std::string& indent,
              Rows& rows) {
  for (std::size_t index = 0; index < scene.objects.size(); ++index) {
    const SceneInfo::Object& object = scene.objects[index];
    if (object.parent != parent) continue;
    rows.emplace_back(parent ? "" : "Object",
                      indent + object.id + (object.name.empty() ? "" : " \"" + object.name + '"') +
                          facts_of(object));
    std::vector<std::string> controls;
    for (const SceneInfo::Control& control : object.controls)
      controls.push_back(control_text(control));
    if (!controls.empty())
      rows.emplace_back("", fmt::format("{}  may change: {}", indent, fmt::join(controls, ", ")));
    add_tree(scene, index, indent + "  ", rows);
  }
}

}  // namespace

Rows scene_rows(const SceneInfo& scene) {
  Rows rows;
  for (const auto& programme : scene.programmes)
    rows.emplace_back("Programme", fmt::format("{} \"{}\"{}", programme.id, programme.name,
                                               programme.played ? "" : " (not played)"));
  if (scene.start_seconds > 0 || scene.end_seconds)
    rows.emplace_back(
        "Programme time",
        fmt::format("from {:g} s{}", scene.start_seconds.value_or(0),
                    scene.end_seconds ? fmt::format(" to {:g} s", *scene.end_seconds) : ""));
  if (!scene.listener.empty()) rows.emplace_back("Listener", scene.listener);
  add_tree(scene, std::nullopt, "", rows);
  for (const Scene::Reverb& reverb : scene.reverbs) {
    rows.emplace_back("Reverb", fmt::format("predelay {:g} s", reverb.predelay_seconds));
    for (const auto& band : reverb.bands)
      rows.emplace_back("", fmt::format("{:g} Hz: RT60 {:g} s, DSR {:g} dB", band.hz,
                                        band.rt60_seconds, band.dsr_db));
  }
  for (const SceneInfo::Media& media : scene.media) {
    rows.emplace_back(
        "Media",
        fmt::format("{}: {}{}", media.name,
                    media.start_seconds ? fmt::format("starts at {:g} s", *media.start_seconds)
                                        : "waits for a trigger, such as --object ID:start=0",
                    media.loop ? ", and loops" : ""));
  }
  if (!scene.fault.empty()) rows.emplace_back("Cannot play", scene.fault);
  return rows;
}

}  // namespace periphon::cli
