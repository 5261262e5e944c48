#pragma once

#include "render/fft.hpp"

namespace periphon::render {

/// The short-time Fourier transform that the upmixer's analysis and synthesis share.
struct Tiling {
  Tiling(std::size_t sample_rate_hz, const Kernels& kernels);

  std::size_t bins() const { return window_frames / 2 + 1; }

  std::size_t window_frames;
  std::size_t hop_frames;
  double bin_hz;
  /// Their products sum to 1 over the hops, with the transforms' own scale taken out.
  std::vector<float> analysis_window;
  std::vector<float> synthesis_window;
  /// For each place in the order that Fft keeps, its bin.
  std::vector<std::size_t> bin_at_place;
};

}  // namespace periphon::render
