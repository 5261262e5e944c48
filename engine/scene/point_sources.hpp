#pragma once

#include "render/focus_cone.hpp"
#include "render/point_mixer.hpp"
#include "scene/buses.hpp"
#include "scene/object_tracker.hpp"
#include "scene/scene_frames.hpp"

namespace periphon::engine {

/// Mixes the mono sources that have a place in metres into a field and the reverbs' feeds. A scene
/// can have hundreds, all moving, so they do without EmitterMixer's generality. All but the
/// constructor is real-time safe.
class PointSources {
 public:
  PointSources(const codecs::Scene& scene, const Buses& buses, std::size_t sample_rate_hz,
               std::size_t block_frames);

  bool takes(std::size_t emitter) const { return sources_[emitter].taken; }

  /// Adds those that it takes, of the emitters that are `sounding`. `channels` says where each
  /// emitter is in `in`.
  void add(const render::ConstPlanes& in, const std::vector<std::size_t>& channels,
           std::int64_t first_frame, const codecs::ActiveSpans& sounding, ObjectTracker& objects,
           const render::FocusCone& focus, const render::Planes& buses) PERIPHON_NONBLOCKING;
  /// The next block starts at its own gains.
  void reset() { ++block_; }

 private:
  struct Source {
    bool taken = false;
    std::size_t object = 0;
    std::uint64_t block = 0;  ///< The last that it was in.
    render::PointGains gains;
  };

  struct Located {
    std::size_t emitter = 0;
    render::Vector from_listener;
    double metres = 0;
    double per_metre = 0;
    double distance_gain = 0;
    double spread_radians = 0;
  };

  void mix(const EmitterBlock& block, const Located& located, double gain, ObjectTracker& objects);
  const float* within_span(const EmitterBlock& block);

  Buses buses_;
  double rate_hz_;
  std::size_t block_frames_;
  std::vector<Source> sources_;
  std::vector<Located> located_;
  std::vector<float> reverb_gains_;  ///< [emitter][reverb].
  render::PointMixer mixer_;
  std::uint64_t block_ = 1;
};

}  // namespace periphon::engine
