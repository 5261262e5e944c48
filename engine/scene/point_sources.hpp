#pragma once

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

  void begin_block(const render::Planes& buses) PERIPHON_NONBLOCKING;
  /// The signal must last until end_block().
  void add(const EmitterBlock& block, ObjectTracker& objects) PERIPHON_NONBLOCKING;
  void end_block() { mixer_.flush(); }
  /// The next block starts at its own gains.
  void reset() { ++block_; }

 private:
  struct Source {
    bool taken = false;
    std::size_t object = 0;
    std::uint64_t block = 0;  ///< The last that it was in.
    render::PointGains gains;
  };

  const float* within_span(const EmitterBlock& block);

  Buses buses_;
  double rate_hz_;
  std::size_t block_frames_;
  std::vector<Source> sources_;
  std::vector<float> reverb_gains_;  ///< [emitter][reverb].
  render::PointMixer mixer_;
  std::uint64_t block_ = 1;
};

}  // namespace periphon::engine
