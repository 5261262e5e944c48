#pragma once

#include "codecs/scene.hpp"
#include "render/geometry.hpp"
#include "render/nonblocking.hpp"
#include "render/point_mixer.hpp"

// From a source's distance to how loud it is. All of it is real-time safe.
namespace periphon::engine {

/// Inside this a source spreads all round, or it would flip as it passed through the head.
inline constexpr double head_radius_metres = 0.1;

/// 1 for the custom model, which is the host's.
double distance_gain(const codecs::Attenuation& attenuation, double metres) PERIPHON_NONBLOCKING;

/// The same, from its parts.
struct DistanceLaw {
  codecs::Attenuation::Model model;
  double reference_metres;
  double farthest_metres;
  double rolloff;
};
double distance_gain(const DistanceLaw& law, double metres) PERIPHON_NONBLOCKING;

/// `facing` has unit length.
double cone_gain(const codecs::Cone& cone, const render::Vector& facing,
                 const render::Vector& from_listener) PERIPHON_NONBLOCKING;

/// `gain` also feeds the reverbs, and `direct_gain` is on top of it. `towards` has unit length.
inline render::PointGains point_gains(render::Vector towards, double metres, double gain,
                                      double direct_gain, double spread_radians) {
  const double omni = gain * direct_gain;
  return {static_cast<float>(towards.x),
          static_cast<float>(towards.y),
          static_cast<float>(towards.z),
          static_cast<float>(omni * std::min(1.0, metres * (1 / head_radius_metres))),
          static_cast<float>(omni),
          static_cast<float>(gain),
          static_cast<float>(spread_radians)};
}

/// Where the ramp starts for a source that was not heard in the last block, and so takes its place
/// at once. It still fades in if it was turned off.
inline render::PointGains start_from_silence(const render::PointGains& last,
                                             render::PointGains now) {
  if (last.send == 0) now.directional = now.omni = now.send = 0;
  return now;
}

}  // namespace periphon::engine
