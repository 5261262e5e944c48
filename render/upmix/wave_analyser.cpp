#include "upmix/wave_analyser.hpp"

#include <array>
#include <numbers>

namespace periphon::render {
namespace {

/// A covariance is averaged over the bins to each side, and more widely where the ear's bands are.
constexpr double least_neighbours = 3;
constexpr double neighbours_per_hz = 1.1e-3;
constexpr std::size_t max_neighbours = 24;
/// And over the windows before, each of which counts this much of the next.
constexpr float memory = 0.54F;
constexpr std::size_t zone_bins = 2 * line_floats;
/// A wide average is made of the sums of this many bins, which is quicker.
constexpr std::size_t group_bins = 5;
constexpr std::size_t grouped_from_neighbours = 7;
constexpr std::size_t margin_bins = round_up(max_neighbours + group_bins, line_floats);

}  // namespace

WaveAnalyser::WaveAnalyser(const Tiling& tiling, const Kernels& kernels)
    : kernels_(kernels),
      tiling_(tiling),
      fft_(tiling.window_frames, kernels),
      padded_bins_(round_up(tiling.bins(), line_floats)),

      transformed_(4 * tiling.window_frames),
      spectrum_(WaveSearch::spectrum_planes, padded_bins_),
      products_(padded_bins_ + 2 * margin_bins + group_bins),
      group_sums_(padded_bins_ + 2 * margin_bins),
      covariances_(WaveSearch::covariance_planes * hops_remembered, padded_bins_),
      smoothed_(WaveSearch::covariance_planes, padded_bins_),
      waves_(2 * WaveSearch::planes_per_wave, padded_bins_) {
  for (std::size_t bin = 0; bin < padded_bins_; bin += zone_bins) {
    const double hz = static_cast<double>(bin) * tiling.bin_hz;
    const std::size_t neighbours = std::min(
        max_neighbours, static_cast<std::size_t>(least_neighbours + neighbours_per_hz * hz));
    const std::size_t step = neighbours < grouped_from_neighbours ? 1 : group_bins;
    zones_.push_back({bin, std::min(zone_bins, padded_bins_ - bin), step,
                      (2 * neighbours + 1 + step / 2) / step});
  }
  ones_.assign(2 * max_neighbours + 1, 1);
}

/// Two channels at a time, as one complex signal. The inverse transform leaves its results in
/// order, and its frame -k is the forward one's bin k.
void WaveAnalyser::transform(const ConstPlanes& window) PERIPHON_NONBLOCKING {
  const Planes spectrum = spectrum_.planes();
  const std::size_t size = tiling_.window_frames;
  float* const real = transformed_.data();
  float* const imaginary = real + size;
  for (std::size_t channel = 0; channel < window.channels; channel += 2) {
    for (std::size_t place = 0; place < size; ++place) {
      const std::size_t frame = tiling_.bin_at_place[place];
      real[place] = tiling_.analysis_window[frame] * window[channel][frame];
      imaginary[place] = tiling_.analysis_window[frame] * window[channel + 1][frame];
    }
    fft_.inverse(real, 0, fft_.steps());
    constexpr float to_n3d = std::numbers::sqrt3_v<float>;
    const float first_scale = (channel == 0 ? 1 : to_n3d) / 2;
    const float second_scale = to_n3d / 2;
    for (std::size_t bin = 0; bin < tiling_.bins(); ++bin) {
      const std::size_t opposite = (size - bin) & (size - 1);
      spectrum[2 * channel][bin] = first_scale * (real[opposite] + real[bin]);
      spectrum[2 * channel + 1][bin] = first_scale * (imaginary[opposite] - imaginary[bin]);
      spectrum[2 * channel + 2][bin] = second_scale * (imaginary[opposite] + imaginary[bin]);
      spectrum[2 * channel + 3][bin] = second_scale * (real[bin] - real[opposite]);
    }
  }
}

void WaveAnalyser::measure_covariance(std::size_t slot) PERIPHON_NONBLOCKING {
  const ConstPlanes spectrum = spectrum_.planes();
  float* const products = &products_[margin_bins];
  for (std::size_t row = 0, plane = 0; row < 4; ++row) {
    for (std::size_t column = row; column < 4; ++column, ++plane) {
      const ConstPlanes a = spectrum.channel_range(2 * row, 2);
      const ConstPlanes b = spectrum.channel_range(2 * column, 2);
      for (std::size_t bin = 0; bin < padded_bins_; ++bin)
        products[bin] = a[0][bin] * b[0][bin] + a[1][bin] * b[1][bin];
      const Planes out = covariances_.planes().channel_range(plane * hops_remembered + slot, 1);
      // Each neighbour is a channel to mix, whose stride is the step between them.
      const std::size_t sums = group_sums_.size();
      kernels_.mix(ones_.data(), {products_.data(), 1, group_bins, sums},
                   {group_sums_.data(), sums, 1, sums});
      for (const Zone& zone : zones_) {
        const float* const terms = zone.step == 1 ? products_.data() : group_sums_.data();
        const std::size_t first = margin_bins + zone.first_bin - zone.step * zone.terms / 2;
        kernels_.mix(ones_.data(), {terms + first, zone.step, zone.terms, zone.bins},
                     out.frame_range(zone.first_bin, zone.bins));
      }
    }
  }
}

ConstPlanes WaveAnalyser::process(const ConstPlanes& window, std::uint64_t hop)
    PERIPHON_NONBLOCKING {
  // Slots follow the stream's own count, so that sums round alike wherever it was started.
  constexpr std::size_t slots = hops_remembered;
  const std::size_t newest = hop % slots;
  transform(window);
  measure_covariance(newest);
  std::array<float, slots> weights{};
  float weight = 1;
  for (std::size_t age = 0; age < slots; ++age, weight *= memory)
    weights[(newest + slots - age) % slots] = weight;
  for (std::size_t plane = 0; plane < WaveSearch::covariance_planes; ++plane)
    kernels_.mix(weights.data(), covariances_.planes().channel_range(plane * slots, slots),
                 smoothed_.planes().channel_range(plane, 1));
  kernels_.find_waves({spectrum_.planes(), smoothed_.planes(), waves_.planes()});
  return waves_.planes();
}

void WaveAnalyser::reset() PERIPHON_NONBLOCKING { silence(covariances_.planes()); }

}  // namespace periphon::render
