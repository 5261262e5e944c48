#include "render/diffuse_filters.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

namespace periphon::render {

DiffuseFilters::DiffuseFilters(const std::vector<unsigned>& seeds, std::size_t block_frames,
                               const Kernels& kernels)
    : kernels_(&kernels),
      reversed_taps_(seeds.size(), taps),
      history_(seeds.size(), taps - 1 + block_frames),
      silent_frames_(seeds.size(), taps) {
  constexpr double turn = 2 * std::numbers::pi;
  std::array<std::complex<double>, taps> circle;
  for (std::size_t step = 0; step < taps; ++step)
    circle[step] = std::polar(1.0, turn * static_cast<double>(step) / taps);
  for (std::size_t channel = 0; channel < seeds.size(); ++channel) {
    std::mt19937 random(seeds[channel]);
    // 0 Hz and half the sample rate keep a phase of 0.
    std::array<double, taps> response{};
    for (std::size_t tap = 0; tap < taps; tap += 2) response[tap] = 2;
    for (std::size_t bin = 1; bin < taps / 2; ++bin) {
      const auto phase = std::polar(2.0, turn * std::ldexp(static_cast<double>(random()), -32));
      for (std::size_t tap = 0; tap < taps; ++tap) {
        const auto& here = circle[bin * tap % taps];
        response[tap] += phase.real() * here.real() - phase.imag() * here.imag();
      }
    }
    for (std::size_t tap = 0; tap < taps; ++tap)
      reversed_taps_[channel][taps - 1 - tap] = static_cast<float>(response[tap] / taps);
  }
}

void DiffuseFilters::process(Planes audio) PERIPHON_NONBLOCKING {
  for (std::size_t channel = 0; channel < audio.channels; ++channel) {
    const Planes own = audio.channel_range(channel, 1);
    std::size_t& silent = silent_frames_[channel];
    if (!is_silent(own)) {
      silent = 0;
    } else if (silent >= taps) {
      continue;
    } else {
      silent += audio.frames;
    }
    float* history = history_[channel];
    std::copy_n(own[0], audio.frames, history + taps - 1);
    // A filter is a mix of its input at every delay.
    kernels_->mix(reversed_taps_[channel], {history, 1, taps, audio.frames}, own);
    std::copy(history + audio.frames, history + audio.frames + taps - 1, history);
  }
}

void DiffuseFilters::reset() PERIPHON_NONBLOCKING {
  silence(history_.planes());
  for (std::size_t& silent : silent_frames_) silent = taps;
}

}  // namespace periphon::render
