#pragma once

#include "render/delay.hpp"
#include "render/diffuse_filters.hpp"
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
  /// BS.2127's diffuse filters delay everything.
  std::size_t latency_frames() const {
    return adm_diffusion_ ? render::DiffuseFilters::latency_frames : 0;
  }

 private:
  struct AdmDiffusion {
    render::DiffuseFilters filters;
    render::Delay direct;
  };

  Buses buses_;
  render::Decorrelator decorrelator_;
  std::optional<AdmDiffusion> adm_diffusion_;  ///< It replaces that on a BS.2051 layout.
  std::size_t tail_frames_;
  std::vector<render::Reverb> reverbs_;
};

}  // namespace periphon::engine
