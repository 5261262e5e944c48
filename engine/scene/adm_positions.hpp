#pragma once

#include <array>

#include "codecs/scene.hpp"
#include "render/geometry.hpp"
#include "render/room_coordinates.hpp"

// From an ADM block to where its sound is, by ITU-R BS.2127. All of it is real-time safe.
namespace periphon::engine {

/// What an ADM block's objects and their listener add to its position.
struct Offsets {
  codecs::Triple polar{};
  double distance_factor = 1;
  codecs::Triple cartesian{};

  bool operator==(const Offsets&) const = default;
};

/// A block, with what it takes from its scene and its objects.
struct AdmBlock {
  const codecs::SceneBlock& block;
  const codecs::BlockDetails& details;
  const codecs::Scene& scene;
  const Offsets& offsets;
};

/// With the offsets, screen scaling and edge lock. A Cartesian block is converted.
render::PolarPlace polar_place_of(const AdmBlock& adm) PERIPHON_NONBLOCKING;
/// The same for a Cartesian block that stays in the room. The upper front loudspeakers of some
/// layouts are at 45 degrees, which would otherwise widen the screen.
render::RoomPlace room_place_of(const AdmBlock& adm, bool upper_front_at_45) PERIPHON_NONBLOCKING;
render::PolarPlace with_offsets(render::PolarPlace place, const Offsets& offsets)
    PERIPHON_NONBLOCKING;

render::PolarPlace polar_of(const render::Vector& place) PERIPHON_NONBLOCKING;
/// A place in the room, as its direction turns.
render::RoomPlace turned(const render::RoomPlace& place, const render::Quaternion& turn)
    PERIPHON_NONBLOCKING;

/// The shares of the power for a diverged object's middle, and for each of its two sides.
inline std::array<double, 2> divergence_shares(double divergence) {
  return {(1 - divergence) / (1 + divergence), divergence / (1 + divergence)};
}

/// A patch of the sphere around the listener.
struct Patch {
  render::Quaternion centre;  ///< Turns the front to it.
  double width_degrees = 0;
  double height_degrees = 0;
  double share = 1;
};

/// One for each direction that an object diverges to, and each end of its depth.
struct Patches {
  std::array<Patch, 6> all;
  std::size_t count = 0;

  const Patch* begin() const { return all.data(); }
  const Patch* end() const { return all.data() + count; }
};

/// For a block at that place. An object grows as it comes nearer.
Patches patches_of(const AdmBlock& adm, const render::PolarPlace& place) PERIPHON_NONBLOCKING;

/// Whether an azimuth lies anticlockwise from one bound to the other, perhaps through 180.
bool within_azimuths(double azimuth_degrees, const codecs::Range& bounds, double tolerance_degrees)
    PERIPHON_NONBLOCKING;

}  // namespace periphon::engine
