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

  void go_to(double seconds) PERIPHON_NONBLOCKING;

  /// No node is the origin, facing the front.
  render::Vector place_of(std::optional<std::size_t> node) const PERIPHON_NONBLOCKING;
  /// Without its scale. It always faces along its own -z, with its own y above.
  render::Quaternion turn_of(std::optional<std::size_t> node) const PERIPHON_NONBLOCKING;

 private:
  /// Where the three axes and the origin go, in glTF's axes.
  using Transform = std::array<render::Vector, 4>;

  void compute(double seconds);

  const std::vector<codecs::SceneNode>& nodes_;
  bool animated_ = false;
  std::vector<Transform> transforms_;
};

}  // namespace periphon::engine
