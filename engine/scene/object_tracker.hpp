#pragma once

#include "render/nonblocking.hpp"
#include "render/planes.hpp"
#include "scene/live_scene.hpp"
#include "scene/node_tree.hpp"
#include "scene/placement.hpp"

namespace periphon::engine {

/// An object at the end of a block, with everything above it taken into account.
struct ObjectState {
  double gain = 0;
  Offsets offsets;
  bool head_locked = false;
  render::Vector from_listener;  ///< In metres and the scene's axes, if it has a place.
  double distance_gain = 1;

  bool operator==(const ObjectState&) const = default;
};

/// Follows a scene's controls, animations and dialogue from block to block, for one mixer. All
/// but the constructor is real-time safe.
class ObjectTracker {
 public:
  ObjectTracker(const LiveScene& scene, double block_seconds);

  /// `in` is the block's channels, and `head_place` is relative to the scene's listener.
  void advance(double seconds, render::Vector head_place, render::ConstPlanes in)
      PERIPHON_NONBLOCKING;

  /// The next block takes the controls as they are.
  void skip_glides() { started_ = false; }

  const ObjectState& operator[](std::size_t object) const { return objects_[object].state; }
  bool changed(std::size_t object) const { return objects_[object].changed; }
  const NodeTree& nodes() const { return nodes_; }

 private:
  /// A control on its way to a new value.
  struct Glide {
    double value = 0;
    void follow(double wanted, double rate);
  };
  struct Object {
    std::array<Glide, codecs::property_count> properties;  ///< With the gain as a factor.
    std::array<Glide, 3> place;
    Place wanted_place;
    double gain_db = 0;
    double gain_factor = 1;
    double gain_above_ducking = 0;
    bool ducks = false;
    ObjectState state;
    bool changed = true;
  };

  void follow_controls(std::size_t index, double rate);
  void follow_dialogue(double seconds, render::ConstPlanes in);
  void locate(std::size_t index, render::Vector listener, ObjectState& state) const
      PERIPHON_NONBLOCKING;

  const LiveScene& scene_;
  double block_seconds_;
  NodeTree nodes_;
  std::vector<Object> objects_;
  bool started_ = false;
  double quiet_seconds_ = 1e9;  ///< Since dialogue was last heard.
  Glide ducking_{1};
};

}  // namespace periphon::engine
