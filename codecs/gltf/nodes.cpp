#include "gltf/nodes.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace periphon::codecs {
namespace {

constexpr double largest_value = 1e15;

std::vector<double> exactly(const JsonValue& list, std::size_t count) {
  std::vector<double> numbers = list.numbers();
  if (numbers.size() != count ||
      std::ranges::any_of(numbers, [](double number) { return std::abs(number) > largest_value; }))
    fail("its {} is not {} usable numbers; correct it", list.path(), count);
  return numbers;
}

SceneNode read_node(const JsonValue& json) {
  SceneNode node;
  if (json["matrix"]) std::ranges::copy(exactly(json["matrix"], 16), node.matrix.emplace().begin());
  if (json["translation"])
    std::ranges::copy(exactly(json["translation"], 3), node.translation.values[0].begin());
  if (json["rotation"])
    std::ranges::copy(exactly(json["rotation"], 4), node.rotation.values[0].begin());
  if (json["scale"]) std::ranges::copy(exactly(json["scale"], 3), node.scale.values[0].begin());
  return node;
}

Animation read_sampler(GltfDocument& document, const JsonValue& sampler, std::size_t width) {
  const JsonValue accessors = document.root()["accessors"];
  const std::string kind = sampler["interpolation"].text();
  if (!kind.empty() && kind != "LINEAR" && kind != "STEP" && kind != "CUBICSPLINE")
    fail("its {} is unknown; use LINEAR, STEP or CUBICSPLINE", sampler["interpolation"].path());
  const auto times = document.read_accessor(accessors.at(sampler["input"]));
  const auto values = document.read_accessor(accessors.at(sampler["output"]));
  const auto usable = [](float number) { return std::abs(number) < largest_value; };
  if (times.values.empty() || values.width != width ||
      values.values.size() != times.values.size() * width * (kind == "CUBICSPLINE" ? 3 : 1) ||
      !std::ranges::all_of(times.values, usable) || !std::ranges::all_of(values.values, usable) ||
      !std::ranges::is_sorted(times.values)) {
    fail_malformed("its {} does not have one usable value for each of a rising list of times",
                   sampler.path());
  }
  using Interpolation = Animation::Interpolation;
  Animation animation{kind == "STEP"          ? Interpolation::step
                      : kind == "CUBICSPLINE" ? Interpolation::cubic
                                              : Interpolation::linear,
                      {times.values.begin(), times.values.end()},
                      {}};
  for (std::size_t at = 0; at < values.values.size(); at += width)
    std::copy_n(&values.values[at], width, animation.values.emplace_back().begin());
  return animation;
}

}  // namespace

GltfNodes::GltfNodes(GltfDocument& document)
    : document_(document), all_(document.root()["nodes"].items()), parents_(all_.size()) {
  const JsonValue& root = document.root();
  const auto index_of = [&](const JsonValue& reference) {
    root["nodes"].at(reference);
    return reference.whole();
  };
  for (std::size_t index = 0; index < all_.size(); ++index) {
    for (const JsonValue& child : all_[index]["children"].items()) {
      if (std::exchange(parents_[index_of(child)], index))
        fail("its nodes[{}] has two parents, or is its own ancestor; make the nodes a tree",
             child.whole());
    }
  }
  std::set<std::size_t> roots;
  const auto scenes = root["scenes"].items();
  if (!scenes.empty()) {
    for (const JsonValue& node :
         (root["scene"] ? root["scenes"].at(root["scene"]) : scenes.front())["nodes"].items())
      roots.insert(index_of(node));
  }

  std::vector<std::pair<std::size_t, bool>> pending;
  for (std::size_t index = all_.size(); index-- > 0;) {
    if (!parents_[index]) pending.emplace_back(index, scenes.empty());
  }
  std::vector<bool> reached(all_.size());
  while (!pending.empty()) {
    const std::size_t index = pending.back().first;
    const bool visible = pending.back().second || roots.contains(index);
    pending.pop_back();
    reached[index] = true;
    if (visible) shown_.push_back(index);
    const auto children = all_[index]["children"].items();
    for (auto child = children.rbegin(); child != children.rend(); ++child)
      pending.emplace_back(child->whole(), visible);
  }
  if (const auto lost = std::find(reached.begin(), reached.end(), false); lost != reached.end())
    fail("its nodes form a cycle, above or through nodes[{}]; make them a tree",
         lost - reached.begin());
}

std::size_t GltfNodes::take(std::size_t index, std::vector<SceneNode>& nodes) {
  std::vector<std::size_t> missing;
  for (std::optional<std::size_t> next = index; next && !taken_.contains(*next);
       next = parents_[*next])
    missing.push_back(*next);
  for (auto next = missing.rbegin(); next != missing.rend(); ++next) {
    if (nodes.size() == 4 * max_scene_objects)
      fail("its sound depends on over {} nodes; flatten the hierarchy", nodes.size());
    taken_[*next] = nodes.size();
    nodes.push_back(read_node(all_[*next]));
    if (const auto parent = parents_[*next]) nodes.back().parent = taken_.at(*parent);
  }
  return taken_.at(index);
}

void GltfNodes::animate(std::vector<SceneNode>& nodes, const Reporter& reporter) {
  std::set<const Animation*> animated;
  for (const JsonValue& animation : document_.root()["animations"].items()) {
    for (const JsonValue& channel : animation["channels"].items()) {
      const JsonValue target = channel["target"];
      const std::string path = target["path"].text();
      if (target["node"]) document_.root()["nodes"].at(target["node"]);  // It must exist.
      const auto place = target["node"] ? taken_.find(target["node"].whole()) : taken_.end();
      if (place == taken_.end() || (path != "translation" && path != "rotation" && path != "scale"))
        continue;
      SceneNode& node = nodes[place->second];
      Animation& property = path == "translation" ? node.translation
                            : path == "rotation"  ? node.rotation
                                                  : node.scale;
      if (node.matrix || !animated.insert(&property).second) {
        reporter.notice(NoticeKind::metadata_ignored,
                        fmt::format("the {} of nodes[{}] is already set by a matrix or another "
                                    "animation; {} is ignored",
                                    path, place->first, channel.path()));
        continue;
      }
      property = read_sampler(document_, animation["samplers"].at(channel["sampler"]),
                              path == "rotation" ? 4 : 3);
    }
  }
}

}  // namespace periphon::codecs
