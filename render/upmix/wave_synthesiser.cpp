#include "upmix/wave_synthesiser.hpp"

#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

/// The narrowest vector. In the transform's order, its bins lie in one half of the spectrum.
constexpr std::size_t run_places = 4;

struct WaveRun {
  const float* real;
  const float* imaginary;
  const float* first_gain;
  const float* second_gain;
};

/// Writes one run of A + iB and A - iB, for channels A and B: see Kernels::inverse.
inline void place_run(const WaveRun& one, const WaveRun& two, std::size_t at,
                      float* __restrict sum_real, float* __restrict sum_imaginary,
                      float* __restrict difference_real, float* __restrict difference_imaginary) {
  for (std::size_t lane = 0; lane < run_places; ++lane, ++at) {
    const float a_real = one.first_gain[at] * one.real[at] + two.first_gain[at] * two.real[at];
    const float a_imaginary =
        one.first_gain[at] * one.imaginary[at] + two.first_gain[at] * two.imaginary[at];
    const float b_real = one.second_gain[at] * one.real[at] + two.second_gain[at] * two.real[at];
    const float b_imaginary =
        one.second_gain[at] * one.imaginary[at] + two.second_gain[at] * two.imaginary[at];
    sum_real[lane] = a_real - b_imaginary;
    sum_imaginary[lane] = a_imaginary + b_real;
    difference_real[lane] = a_real + b_imaginary;
    difference_imaginary[lane] = a_imaginary - b_real;
  }
}

}  // namespace

WaveSynthesiser::WaveSynthesiser(std::size_t order, const Tiling& tiling, const Kernels& kernels)
    : kernels_(kernels),
      order_(order),
      tiling_(tiling),
      fft_(tiling.window_frames, kernels),
      tables_(Harmonics(order).tables()),
      spectra_(4 * tiling.window_frames) {
  std::vector<float> bin_gains;
  for (std::size_t start = 0; start < tiling.window_frames; start += run_places) {
    const std::size_t* bins = &tiling.bin_at_place[start];
    if (*std::min_element(bins, bins + run_places) >= tiling.bins()) continue;
    run_starts_.push_back(start);
    // The two bins at the ends are their own mirror images, which the transform would add.
    for (const std::size_t* bin = bins; bin < bins + run_places; ++bin)
      bin_gains.push_back(*bin >= tiling.bins() ? 0 : *bin % (tiling.bins() - 1) == 0 ? 0.5F : 1);
  }
  const std::size_t places = round_up(bin_gains.size(), line_floats);
  directions_ = Buffer(8, places);
  signals_ = Buffer(4, places);
  gains_ = Buffer(2 * round_up(channels_of_order(order), 2), places);
  for (std::size_t wave = 0; wave < 2; ++wave)
    std::ranges::copy(bin_gains, directions_[4 * wave + 3]);
}

void WaveSynthesiser::set_waves(const ConstPlanes& waves) PERIPHON_NONBLOCKING {
  const std::size_t last_bin = tiling_.bins() - 1;
  for (std::size_t wave = 0; wave < 2; ++wave) {
    for (std::size_t plane = 0; plane < WaveSearch::planes_per_wave; ++plane) {
      const float* from = waves[wave * WaveSearch::planes_per_wave + plane];
      float* to = plane < 3 ? directions_[4 * wave + plane] : signals_[2 * wave + plane - 3];
      for (const std::size_t start : run_starts_) {
        for (std::size_t lane = 0; lane < run_places; ++lane)
          *to++ = from[std::min(tiling_.bin_at_place[start + lane], last_bin)];
      }
    }
    const std::size_t channels = gains_.channels() / 2;
    kernels_.harmonics({order_, tables_.data(), tables_.data() + order_ + 1},
                       directions_.planes().channel_range(4 * wave, 4),
                       gains_.planes().channel_range(wave * channels, channels));
  }
}

ConstPlanes WaveSynthesiser::channel_pair(std::size_t first) PERIPHON_NONBLOCKING {
  const std::size_t size = tiling_.window_frames;
  const std::size_t other = gains_.channels() / 2 + first;
  const WaveRun one{signals_[0], signals_[1], gains_[first], gains_[first + 1]};
  const WaveRun two{signals_[2], signals_[3], gains_[other], gains_[other + 1]};
  std::fill_n(spectra_.data(), 2 * size, 0.0F);
  std::size_t at = 0;
  for (const std::size_t start : run_starts_) {
    float* const out = &spectra_[start];
    place_run(one, two, at, out, out + size, out + 2 * size, out + 3 * size);
    at += run_places;
  }
  fft_.inverse(spectra_.data(), 0, fft_.steps());
  return {spectra_.data(), size, std::min<std::size_t>(2, channels_of_order(order_) - first), size};
}

}  // namespace periphon::render
