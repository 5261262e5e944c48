#include "sofa/sofa_spectra.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace periphon::codecs {
namespace {

constexpr std::size_t max_spectrum_bins = 4096;
constexpr std::size_t max_converted_values = std::size_t{1} << 27;

/// Bins from 0 Hz to the top, of which the file holds those from `first` on.
struct BinGrid {
  std::size_t first = 0;
  std::size_t last = 0;
};

BinGrid grid_of(const std::vector<float>& hz) {
  const double step =
      (static_cast<double>(hz.back()) - hz.front()) / static_cast<double>(hz.size() - 1);
  const double first = std::round(hz.front() / step);
  bool even = step > 0 && first >= 0;
  for (std::size_t bin = 0; even && bin < hz.size(); ++bin)
    even = std::abs(hz[bin] / step - first - static_cast<double>(bin)) < 0.01;
  if (!even)
    fail(
        "its frequencies are not evenly spaced multiples of one step; save it as impulse "
        "responses");
  if (first + static_cast<double>(hz.size() - 1) > max_spectrum_bins)
    fail("its spectra have over {} bins, which is the limit; save it as impulse responses",
         max_spectrum_bins);
  return {static_cast<std::size_t>(first), static_cast<std::size_t>(first) + hz.size() - 1};
}

/// When the energy of a response that wraps round arrives, as an angle of the whole turn.
std::complex<double> circular_moment(std::span<const float> response,
                                     const std::vector<std::complex<float>>& circle) {
  std::complex<double> moment;
  for (std::size_t tap = 0; tap < response.size(); ++tap)
    moment += std::complex<double>(circle[tap] * (response[tap] * response[tap]));
  return moment;
}

/// Spectra count time from the centre of the head, so half of each response has wrapped round to
/// its end. And Mesh2HRTF's phases have the opposite sign, which runs time backwards: that shows as
/// the louder ear being the later one.
void make_causal(std::vector<float>& responses, const std::vector<std::complex<float>>& circle) {
  const std::size_t taps = circle.size();
  std::complex<double> arrival;
  double louder_leads = 0;
  for (std::size_t at = 0; at < responses.size(); at += 2 * taps) {
    const auto left = circular_moment({&responses[at], taps}, circle);
    const auto right = circular_moment({&responses[at + taps], taps}, circle);
    arrival += left + right;
    louder_leads +=
        (std::abs(left) - std::abs(right)) * std::sin(std::arg(right * std::conj(left)));
  }
  if (!std::isfinite(std::abs(arrival))) return;
  const auto length = static_cast<std::ptrdiff_t>(taps);
  const bool backwards = louder_leads < 0;
  const std::ptrdiff_t centre =
      std::lround(std::arg(arrival) / (2 * std::numbers::pi) * static_cast<double>(taps));
  const std::ptrdiff_t lead = std::min<std::ptrdiff_t>(length / 2, 96);
  const std::ptrdiff_t start =
      ((backwards ? length - 1 - centre : centre) - lead + 2 * length) % length;
  for (auto response = responses.begin(); response != responses.end(); response += length) {
    if (backwards) std::reverse(response, response + length);
    std::rotate(response, response + start, response + length);
  }
}

}  // namespace

void convert_spectra(SofaArrays& sofa) {
  const std::vector<float>& hz = sofa.frequencies_hz.values;
  const std::size_t planes = 2 * sofa.measurements;
  if (hz.size() < 4 || sofa.measurements > max_converted_values ||
      sofa.real.values.size() != planes * hz.size() ||
      sofa.imaginary.values.size() != planes * hz.size())
    fail(
        "does not hold one source's spectra at two ears; use a SimpleFreeFieldHRIR or "
        "SimpleFreeFieldHRTF set");
  const BinGrid grid = grid_of(hz);
  const std::size_t taps = 2 * grid.last;
  if (planes * taps > max_converted_values)
    fail("its responses would have over {} values, which is the limit; use fewer directions",
         max_converted_values);
  std::vector<std::complex<float>> circle;
  for (std::size_t step = 0; step < taps; ++step)
    circle.emplace_back(std::polar(
        1.0, 2 * std::numbers::pi * static_cast<double>(step) / static_cast<double>(taps)));

  sofa.responses.values.assign(planes * taps, 0);
  std::vector<float> cosines(taps);
  std::vector<float> sines(taps);
  for (std::size_t bin = 0; bin <= grid.last; ++bin) {
    for (std::size_t tap = 0; tap < taps; ++tap) {
      cosines[tap] = circle[bin * tap % taps].real();
      sines[tap] = circle[bin * tap % taps].imag();
    }
    const float weight = (bin == 0 || bin == grid.last ? 1.0F : 2.0F) / static_cast<float>(taps);
    for (std::size_t plane = 0; plane < planes; ++plane) {
      const std::size_t stored = plane * hz.size() + std::max(bin, grid.first) - grid.first;
      std::complex<float> value(sofa.real.values[stored], sofa.imaginary.values[stored]);
      // Below the first bin, the level and the delay stay as they are there.
      if (bin < grid.first)
        value = std::abs(value) *
                std::exp(std::complex<float>(
                    0, std::arg(value) * static_cast<float>(bin) / static_cast<float>(grid.first)));
      value *= weight;
      float* response = &sofa.responses.values[plane * taps];
      for (std::size_t tap = 0; tap < taps; ++tap)
        response[tap] += value.real() * cosines[tap] - value.imag() * sines[tap];
    }
  }
  make_causal(sofa.responses.values, circle);
  sofa.data_type = "FIR";
  sofa.taps = taps;
  sofa.sample_rate.values = {std::round(2 * hz.back())};
  sofa.delays = {};
}

}  // namespace periphon::codecs
