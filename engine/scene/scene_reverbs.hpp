#pragma once

#include "render/nonblocking.hpp"
#include "scene/buses.hpp"

namespace periphon::engine {

/// The parts of a scene that ring: the reverbs in its field, and the decorrelator for its diffuse
/// sound. All but the constructor is real-time safe.
class SceneReverbs {
 public:
  SceneReverbs(LiveScene& scene, const Buses& buses, std::size_t sample_rate_hz,
               std::size_t block_frames);

  /// Adds their sound to the layout's channels of `buses`, and returns those.
  render::Planes process(render::Planes buses) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

  std::size_t tail_frames() const { return tail_frames_; }

 private:
  Buses buses_;
  render::Decorrelator decorrelator_;
  std::size_t tail_frames_;
  std::vector<render::Reverb> reverbs_;
};

}  // namespace periphon::engine
