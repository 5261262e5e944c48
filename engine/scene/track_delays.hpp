#pragma once

#include <vector>

#include "codecs/scene.hpp"
#include "render/delay.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// Delays the tracks of the emitters that ask for it, as an ADM matrix can. All but the constructor
/// is real-time safe.
class TrackDelays {
 public:
  TrackDelays(const codecs::Scene& scene, std::size_t sample_rate_hz, std::size_t block_frames);

  /// Once a block, whether or not those emitters sound. `channels` says where each is in `in`.
  void process(const render::ConstPlanes& in, const std::vector<std::size_t>& channels,
               std::int64_t first_frame) PERIPHON_NONBLOCKING;
  /// Null if it has no delay.
  const float* signal_of(std::size_t emitter) const { return signals_[emitter]; }
  std::size_t memory_frames() const { return memory_frames_; }

 private:
  struct Line {
    std::size_t emitter;
    render::Delay delay;
  };

  std::vector<Line> lines_;
  std::vector<const float*> signals_;
  render::Buffer faded_;
  std::size_t fade_frames_;
  std::size_t memory_frames_ = 0;
  std::size_t frames_since_jump_ = 0;
  std::int64_t end_frame_ = -1;
};

}  // namespace periphon::engine
