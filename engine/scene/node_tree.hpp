#pragma once

#include "codecs/scene.hpp"
#include "render/geometry.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// Where a scene's nodes are at some time, in our axes. All but the constructor is real-time safe.
class NodeTree {
 public:
  /// The nodes must outlive it. It starts at time 0.
  explicit NodeTree(const std::vector<codecs::SceneNode>& nodes);

  /// Brings that node, and those above it, to that time. The rest stay as they were.
  void go_to(double seconds, std::optional<std::size_t> node) {
    if (node && moves_[*node] != 0 && times_[*node] != seconds) follow(seconds, *node);
  }

  /// No node is the origin, facing the front.
  render::Vector place_of(std::optional<std::size_t> node) const PERIPHON_NONBLOCKING;
  /// Without its scale. It always faces along its own -z, with its own y above.
  render::Quaternion turn_of(std::optional<std::size_t> node) const PERIPHON_NONBLOCKING;

 private:
  /// Where the three axes and the origin go, in glTF's axes.
  using Transform = std::array<render::Vector, 4>;

  void follow(double seconds, std::size_t node) PERIPHON_NONBLOCKING;
  void compute(double seconds, std::size_t index);

  const std::vector<codecs::SceneNode>& nodes_;
  std::vector<char> moves_;  ///< Whether it, or one above it, is animated.
  std::vector<double> times_;
  std::vector<std::size_t> path_;  ///< Scratch space for follow().
  std::vector<Transform> transforms_;
};

}  // namespace periphon::engine
