#pragma once

#include "render/nonblocking.hpp"
#include "render/planes.hpp"
#include "scene/adm_positions.hpp"
#include "scene/live_scene.hpp"
#include "scene/node_tree.hpp"
#include "scene/placement.hpp"
#include "scene/source_shaping.hpp"

namespace periphon::engine {

/// An object at the end of a block, with everything above it taken into account.
struct ObjectState {
  double gain = 0;
  Offsets offsets;
  bool head_locked = false;
  render::Vector from_listener;  ///< In metres and the scene's axes, if it has a place.
  double distance_gain = 1;      ///< With its directivity.
  double spread_radians = 0;

  bool operator==(const ObjectState&) const = default;
};

/// Follows a scene's controls, animations and dialogue from block to block, for one mixer. It works
/// only on the objects that are asked about, and one that was not asked about in the last block
/// takes its controls as they are. All but the constructor is real-time safe.
class ObjectTracker {
 public:
  ObjectTracker(const LiveScene& scene, double block_seconds);

  /// `seconds` is the block's end, and `head_place` is relative to the scene's listener.
  void begin_block(double seconds, render::Vector head_place) PERIPHON_NONBLOCKING;
  /// Once a block, before the rest, if the scene ducks. `energy` is that of a frame of dialogue.
  void follow_dialogue(double energy) PERIPHON_NONBLOCKING;
  /// The next block takes the controls as they are.
  void skip_glides() { ++block_; }

  double gain_before_ducking(std::size_t object) { return follow(object).gain; }
  double gain(std::size_t object) {
    const Object& followed = follow(object);
    return followed.gain * (followed.ducks ? ducking_.value : 1);
  }
  /// For an object that has a place: see ObjectState. At most once a block, and not as well as
  /// state().
  render::Vector from_listener(std::size_t index) {
    Object& object = follow(index);
    if (const auto wanted = scene_.try_place(index)) object.wanted_place = *wanted;
    auto& [x, y, z] = object.place;
    const double rate = object.was_silent ? 1 : object.rate;
    x.follow(object.wanted_place.x, rate);
    y.follow(object.wanted_place.y, rate);
    z.follow(object.wanted_place.z, rate);
    const render::Vector own = render::Vector{x.value, y.value, z.value} + object.shift;
    return (object.on_node ? place_of_node(index) + own : own) - listener_;
  }
  double gain_at_distance(std::size_t object, double metres) const PERIPHON_NONBLOCKING;

  /// Says that it was not heard in this block, so that it takes the next one's place at once.
  void note_silent(std::size_t object) { objects_[object].silent_block = block_; }
  bool was_silent(std::size_t object) { return follow(object).was_silent; }

  bool has_cones() const { return has_cones_; }
  double gain_of_cone(std::size_t object, const render::Vector& from_listener) PERIPHON_NONBLOCKING;
  bool has_shapes() const { return shapes_stamp_ != 0; }
  /// These two need has_shapes(). The second is called at most once a block, after from_listener.
  const SourceShaping& occlusion_of(std::size_t object) PERIPHON_NONBLOCKING;
  const SourceShaping& radiation_of(std::size_t object, render::Vector from_listener)
      PERIPHON_NONBLOCKING;

  const ObjectState& state(std::size_t object) PERIPHON_NONBLOCKING;
  /// Whether state() differs from the last time that it was asked for.
  bool changed(std::size_t object) const { return details_[object].changed; }
  render::Quaternion turn_of(std::optional<std::size_t> node) PERIPHON_NONBLOCKING;

 private:
  /// What every block reads, kept small for the cache's sake.
  struct Object {
    std::uint64_t block = 0;
    /// The scene's stamp when its properties came to rest, or 0. Always 0 if it has a parent.
    std::uint64_t settled_stamp = 0;
    double rate = 1;  ///< Of this block's glides.
    double gain = 0;
    std::array<Glide, 3> place;
    Place wanted_place;
    render::Vector shift;
    std::uint64_t silent_block = 0;
    bool was_silent = false;  ///< In the last block.
    bool ducks = false;
    bool on_node = false;
  };
  struct Details {
    std::array<Glide, codecs::property_count> properties;  ///< With the gain as a factor.
    double gain_db = 0;
    double gain_factor = 1;
    Offsets offsets;
    bool head_locked = false;
    std::uint64_t state_block = 0;
    ObjectState state;
    bool changed = true;
    SourceShaping shaping;
    std::uint64_t shape_stamp = 0;
    std::uint64_t shape_block = 0;
  };

  Object& follow(std::size_t index) {
    Object& object = objects_[index];
    if (object.block == block_) return object;
    object.rate = std::exchange(object.block, block_) + 1 == block_ ? glide_rate_ : 1;
    object.was_silent = object.silent_block + 1 == block_;
    if (object.settled_stamp != stamp_) follow_properties(index);
    return object;
  }
  render::Vector place_of_node(std::size_t object) PERIPHON_NONBLOCKING;
  void follow_properties(std::size_t index) PERIPHON_NONBLOCKING;

  const LiveScene& scene_;
  double block_seconds_;
  double glide_rate_;
  NodeTree nodes_;
  std::vector<Object> objects_;
  std::vector<Details> details_;
  std::uint64_t block_ = 1;
  std::uint64_t stamp_ = 0;
  std::uint64_t shapes_stamp_ = 0;
  bool has_cones_ = false;
  double seconds_ = 0;
  render::Vector listener_;
  double quiet_seconds_ = 1e9;  ///< Since dialogue was last heard.
  Glide ducking_{1};
};

}  // namespace periphon::engine
