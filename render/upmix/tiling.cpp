#include "upmix/tiling.hpp"

#include <bit>
#include <numbers>

namespace periphon::render {
namespace {

/// The window is the next power of two: 21 ms at 48 kHz.
constexpr double shortest_window_seconds = 0.016;
constexpr std::size_t hops_per_window = 4;

/// An impulse one frame late turns each bin by an angle that names it.
std::vector<std::size_t> bins_in_fft_order(std::size_t size, const Kernels& kernels) {
  AlignedFloats real(size);
  const AlignedFloats imaginary(size);
  AlignedFloats scratch(2 * size);
  AlignedFloats spectrum(2 * size);
  real[1] = 1;
  const Fft fft(size, kernels);
  fft.forward({real.data(), imaginary.data(), scratch.data(), spectrum.data(), 2 * kernels.lanes},
              0, fft.steps());
  std::vector<std::size_t> bins;
  for (std::size_t place = 0; place < size; ++place) {
    const float* at = &spectrum[place / kernels.lanes * 2 * kernels.lanes + place % kernels.lanes];
    const double turns = 1 - std::atan2(at[kernels.lanes], at[0]) / (2 * std::numbers::pi);
    bins.push_back(static_cast<std::size_t>(std::lround(turns * static_cast<double>(size))) % size);
  }
  return bins;
}

}  // namespace

Tiling::Tiling(std::size_t sample_rate_hz, const Kernels& kernels)
    : window_frames(std::bit_ceil(std::max<std::size_t>(
          64, static_cast<std::size_t>(shortest_window_seconds *
                                       static_cast<double>(sample_rate_hz))))),
      hop_frames(window_frames / hops_per_window),
      bin_hz(static_cast<double>(sample_rate_hz) / static_cast<double>(window_frames)),
      bin_at_place(bins_in_fft_order(window_frames, kernels)) {
  const auto size = static_cast<double>(window_frames);
  // Squared Hann windows have a mean of 3/8.
  constexpr double overlap = 0.375 * hops_per_window;
  for (std::size_t frame = 0; frame < window_frames; ++frame) {
    const double hann =
        0.5 - 0.5 * std::cos(2 * std::numbers::pi * static_cast<double>(frame) / size);
    analysis_window.push_back(static_cast<float>(hann / size));
    synthesis_window.push_back(static_cast<float>(hann / overlap));
  }
}

}  // namespace periphon::render
