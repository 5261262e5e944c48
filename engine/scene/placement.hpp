#pragma once

#include "codecs/scene.hpp"
#include "render/geometry.hpp"
#include "render/nonblocking.hpp"

// From a scene's metadata to where a sound is and how loud. All of it is real-time safe.
namespace periphon::engine {

/// Inside this a source spreads all round, or it would flip as it passed through the head.
inline constexpr double head_radius_metres = 0.1;

/// A patch of the sphere around the listener.
struct Patch {
  double azimuth_degrees = 0;
  double elevation_degrees = 0;
  double width_degrees = 0;
  double height_degrees = 0;
};

/// What an ADM block's objects and their listener add to its position.
struct Offsets {
  codecs::Triple polar{};
  double distance_factor = 1;
  codecs::Triple cartesian{};

  bool operator==(const Offsets&) const = default;
};

/// By ITU-R BS.2127: the corners of a Cartesian room are its loudspeakers, at 30 and 110 degrees,
/// and an object grows as it comes nearer.
Patch patch_of(const codecs::SceneBlock& block, const Offsets& offsets) PERIPHON_NONBLOCKING;

/// 1 for the custom model, which is the host's.
double distance_gain(const codecs::Attenuation& attenuation, double metres) PERIPHON_NONBLOCKING;

}  // namespace periphon::engine
