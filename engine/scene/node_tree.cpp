#include "scene/node_tree.hpp"

#include <algorithm>

#include "tracking/pose_conversions.hpp"

namespace periphon::engine {
namespace {

using render::Quaternion;
using render::Vector;
using Values = std::array<double, 4>;
using Interpolation = codecs::Animation::Interpolation;

Vector from_gltf(Vector v) { return {-v.z, -v.x, v.y}; }

Quaternion unit_quaternion(const Values& values) {
  return normalised({values[3], values[0], values[1], values[2]}).value_or(Quaternion{});
}

Values value_at(const codecs::Animation& animation, double seconds, bool rotation) {
  const auto& times = animation.seconds;
  const bool cubic = animation.interpolation == Interpolation::cubic;
  const auto key = [&](std::size_t index) {
    return animation.values[cubic ? 3 * index + 1 : index];
  };
  const auto next =
      static_cast<std::size_t>(std::ranges::upper_bound(times, seconds) - times.begin());
  if (next == 0) return key(0);
  if (next == times.size() || animation.interpolation == Interpolation::step) return key(next - 1);

  const double interval = times[next] - times[next - 1];
  const double t = (seconds - times[next - 1]) / interval;
  if (rotation && !cubic) {
    const Quaternion q = slerp(unit_quaternion(key(next - 1)), unit_quaternion(key(next)), t);
    return {q.x, q.y, q.z, q.w};
  }
  Values values{};
  for (std::size_t axis = 0; axis < values.size(); ++axis) {
    values[axis] = std::lerp(key(next - 1)[axis], key(next)[axis], cubic ? t * t * (3 - 2 * t) : t);
    if (cubic)
      values[axis] +=
          interval * t * (t - 1) *
          ((t - 1) * animation.values[3 * next - 1][axis] + t * animation.values[3 * next][axis]);
  }
  return values;
}

}  // namespace

NodeTree::NodeTree(const std::vector<codecs::SceneNode>& nodes)
    : nodes_(nodes),
      moves_(nodes.size()),
      times_(nodes.size()),
      path_(nodes.size()),
      transforms_(nodes.size()) {
  for (std::size_t index = 0; index < nodes.size(); ++index) {
    const codecs::SceneNode& node = nodes[index];
    const std::size_t keys =
        node.translation.seconds.size() + node.rotation.seconds.size() + node.scale.seconds.size();
    moves_[index] = keys > 3 || (node.parent && moves_[*node.parent] != 0) ? 1 : 0;
    compute(0, index);
  }
}

void NodeTree::follow(double seconds, std::size_t node) PERIPHON_NONBLOCKING {
  std::size_t depth = 0;
  for (std::optional<std::size_t> next = node;
       next && moves_[*next] != 0 && times_[*next] != seconds; next = nodes_[*next].parent)
    path_[depth++] = *next;
  while (depth > 0) compute(seconds, path_[--depth]);
}

void NodeTree::compute(double seconds, std::size_t index) {
  times_[index] = seconds;
  const codecs::SceneNode& node = nodes_[index];
  Transform& own = transforms_[index];
  if (const auto& matrix = node.matrix) {
    for (std::size_t column = 0; column < 4; ++column)
      own[column] = {(*matrix)[4 * column], (*matrix)[4 * column + 1], (*matrix)[4 * column + 2]};
  } else {
    const Quaternion turn = unit_quaternion(value_at(node.rotation, seconds, true));
    const Values scale = value_at(node.scale, seconds, false);
    const Values shift = value_at(node.translation, seconds, false);
    own = {rotate(turn, {scale[0], 0, 0}), rotate(turn, {0, scale[1], 0}),
           rotate(turn, {0, 0, scale[2]}), Vector{shift[0], shift[1], shift[2]}};
  }
  if (!node.parent) return;
  const Transform& above = transforms_[*node.parent];
  for (Vector& column : own)
    column = above[0] * column.x + above[1] * column.y + above[2] * column.z;
  own[3] = own[3] + above[3];
}

Vector NodeTree::place_of(std::optional<std::size_t> node) const PERIPHON_NONBLOCKING {
  const Vector place = node ? from_gltf(transforms_[*node][3]) : Vector{};
  return length(place) < 1e30 ? place : Vector{};
}

Quaternion NodeTree::turn_of(std::optional<std::size_t> node) const PERIPHON_NONBLOCKING {
  if (!node) return {};
  const Vector ahead = from_gltf(transforms_[*node][2]) * -1;
  const Vector side = cross(from_gltf(transforms_[*node][1]), ahead);
  // A scale of zero leaves NaN, which comes out as no turn.
  const Vector front = ahead * (1 / length(ahead));
  const Vector left = side * (1 / length(side));
  return from_axes(front, left, cross(front, left));
}

}  // namespace periphon::engine
