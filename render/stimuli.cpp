#include "render/stimuli.hpp"

#include <bit>
#include <complex>
#include <numbers>
#include <unsupported/Eigen/FFT>

namespace periphon::render {

void low_pass(Planes audio, double edge) {
  // A Blackman window, whose slope fits between the standard's 3.5 and 4 kHz.
  const double cutoff = std::min(0.5, edge * 1.083);
  const auto reach = static_cast<std::size_t>(12.5 / edge);
  std::vector<float> taps;
  for (std::size_t index = 0; index <= 2 * reach; ++index) {
    const double phase =
        std::numbers::pi * (static_cast<double>(index) - static_cast<double>(reach));
    const double across = phase / static_cast<double>(reach);
    taps.push_back(
        static_cast<float>((index == reach ? 2 * cutoff : std::sin(2 * cutoff * phase) / phase) *
                           (0.42 + 0.5 * std::cos(across) + 0.08 * std::cos(2 * across))));
  }
  constexpr std::size_t piece_frames = 2048;
  std::vector<float> padded(audio.frames + 2 * reach);
  for (std::size_t channel = 0; channel < audio.channels; ++channel) {
    std::copy_n(audio[channel], audio.frames, &padded[reach]);
    for (std::size_t first = 0; first < audio.frames; first += piece_frames) {
      const std::size_t count = std::min(piece_frames, audio.frames - first);
      float* out = audio[channel] + first;
      std::fill_n(out, count, 0.0F);
      for (std::size_t index = 0; index < taps.size(); ++index) {
        const float tap = taps[index];
        for (std::size_t frame = 0; frame < count; ++frame)
          out[frame] += tap * padded[first + index + frame];
      }
    }
  }
}

std::ptrdiff_t lag_frames(std::span<const float> signal, std::span<const float> reference) {
  using Spectrum = std::vector<std::complex<float>>;
  const std::size_t size = std::bit_ceil(signal.size() + reference.size() + 1);
  Eigen::FFT<float> fft;
  const auto transform = [&](std::span<const float> samples) {
    Spectrum padded(samples.begin(), samples.end());
    padded.resize(size);
    Spectrum spectrum;
    fft.fwd(spectrum, padded);
    return spectrum;
  };
  Spectrum product = transform(reference);
  const Spectrum later = transform(signal);
  // Conjugated, so that a forward transform inverts it.
  for (std::size_t bin = 0; bin < size; ++bin) product[bin] *= std::conj(later[bin]);
  Spectrum correlation;
  fft.fwd(correlation, product);
  const auto peak =
      std::ranges::max_element(correlation, {},
                               [](std::complex<float> value) { return std::abs(value.real()); }) -
      correlation.begin();
  return peak < std::ssize(signal) ? peak : peak - std::ssize(correlation);
}

}  // namespace periphon::render
