#include "upmix/wave_synthesiser.hpp"

#include "render/harmonics.hpp"

namespace periphon::render {

WaveSynthesiser::WaveSynthesiser(std::size_t order, const Tiling& tiling, const Kernels& kernels)
    : kernels_(kernels),
      order_(order),
      tiling_(tiling),
      fft_(tiling.window_frames, kernels),
      tables_(Harmonics(order).tables()),
      spectra_(4 * tiling.window_frames) {
  // In the transform's order, the bins of a vector lie in one half of the spectrum.
  const std::size_t run_places = kernels.lanes;
  std::vector<float> bin_gains;
  for (std::size_t start = 0; start < tiling.window_frames; start += run_places) {
    const std::size_t* bins = &tiling.bin_at_place[start];
    if (*std::min_element(bins, bins + run_places) >= tiling.bins()) continue;
    run_starts_.push_back(start);
    // The two bins at the ends are their own mirror images, which the transform would add.
    for (const std::size_t* bin = bins; bin < bins + run_places; ++bin) {
      bin_gains.push_back(*bin >= tiling.bins() ? 0 : *bin % (tiling.bins() - 1) == 0 ? 0.5F : 1);
      bins_in_runs_.push_back(std::min(*bin, tiling.bins() - 1));
    }
  }
  const std::size_t places = round_up(bin_gains.size(), line_floats);
  directions_ = Buffer(8, places);
  signals_ = Buffer(4, places);
  gains_ = Buffer(2 * round_up(channels_of_order(order), 2), places);
  for (std::size_t wave = 0; wave < 2; ++wave)
    std::ranges::copy(bin_gains, directions_[4 * wave + 3]);
}

void WaveSynthesiser::set_waves(const ConstPlanes& waves) PERIPHON_NONBLOCKING {
  for (std::size_t wave = 0; wave < 2; ++wave) {
    for (std::size_t plane = 0; plane < WaveSearch::planes_per_wave; ++plane) {
      const float* from = waves[wave * WaveSearch::planes_per_wave + plane];
      float* to = plane < 3 ? directions_[4 * wave + plane] : signals_[2 * wave + plane - 3];
      for (const std::size_t bin : bins_in_runs_) *to++ = from[bin];
    }
    const std::size_t channels = gains_.channels() / 2;
    kernels_.harmonics({order_, tables_.data(), tables_.data() + order_ + 1},
                       directions_.planes().channel_range(4 * wave, 4),
                       gains_.planes().channel_range(wave * channels, channels));
  }
}

ConstPlanes WaveSynthesiser::channel_pair(std::size_t first) PERIPHON_NONBLOCKING {
  const std::size_t size = tiling_.window_frames;
  std::fill_n(spectra_.data(), 2 * size, 0.0F);
  kernels_.place_waves({signals_[0],
                        {gains_[first], gains_[gains_.channels() / 2 + first]},
                        signals_.planes().stride,
                        run_starts_.data(),
                        run_starts_.size(),
                        spectra_.data(),
                        size});
  fft_.inverse(spectra_.data(), 0, fft_.steps());
  return {spectra_.data(), size, std::min<std::size_t>(2, channels_of_order(order_) - first), size};
}

}  // namespace periphon::render
