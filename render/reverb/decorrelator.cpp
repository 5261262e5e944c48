#include <random>

#include "render/reverb.hpp"

namespace periphon::render {

Decorrelator::Decorrelator(std::size_t channels, std::size_t sample_rate_hz)
    : chains_(channels), tail_frames_(sample_rate_hz / 6) {
  std::mt19937 random(1);
  for (std::vector<AllPass>& chain : chains_) {
    for (const std::size_t shortest_microseconds : {300U, 700U, 1500U, 3000U}) {
      const std::size_t microseconds = shortest_microseconds + random() % shortest_microseconds;
      chain.push_back({std::vector<float>(1 + microseconds * sample_rate_hz / 1000000), 0,
                       (random() & 1) != 0 ? 0.6F : -0.6F});
    }
  }
}

void Decorrelator::reset() PERIPHON_NONBLOCKING {
  for (auto& chain : chains_) {
    for (AllPass& stage : chain) std::ranges::fill(stage.line, 0.0F);
  }
}

void Decorrelator::process(Planes audio) PERIPHON_NONBLOCKING {
  for (std::size_t channel = 0; channel < audio.channels; ++channel) {
    float* samples = audio[channel];
    for (AllPass& stage : chains_[channel]) {
      for (std::size_t frame = 0; frame < audio.frames; ++frame) {
        const float delayed = stage.line[stage.at];
        const float entering = samples[frame] + stage.gain * delayed;
        stage.line[stage.at] = std::abs(entering) < max_sample ? entering : 0;
        samples[frame] = delayed - stage.gain * entering;
        if (++stage.at == stage.line.size()) stage.at = 0;
      }
    }
  }
}

}  // namespace periphon::render
