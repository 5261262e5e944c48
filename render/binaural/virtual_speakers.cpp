#include "binaural/virtual_speakers.hpp"

#include "binaural/diffuse_field.hpp"
#include "render/harmonics.hpp"
#include "render/speaker_decoder.hpp"

namespace periphon::render {

std::vector<FitPoint> speaker_grid(const std::vector<Vector>& directions) {
  constexpr double same_direction_degrees = 3;
  constexpr std::size_t most_speakers = 64;
  std::vector<FitPoint> grid;
  for (const FitPoint& point : fitting_grid(directions)) {
    const Vector towards = directions[point.measurement];
    const auto nearest = std::ranges::max_element(
        grid, {}, [&](const FitPoint& other) { return dot(other.towards, towards); });
    if (nearest != grid.end() &&
        (dot(nearest->towards, towards) > std::cos(radians(same_direction_degrees)) ||
         grid.size() == most_speakers)) {
      nearest->weight += point.weight;
    } else {
      grid.push_back({towards, point.measurement, point.weight});
    }
  }
  return grid;
}

HarmonicFit speaker_decoding(const std::vector<FitPoint>& grid, std::size_t wanted_order) {
  constexpr std::size_t highest_useful_order = 5;
  std::vector<PanPoint> points;
  points.reserve(grid.size());
  for (const FitPoint& point : grid) points.push_back({point.towards});
  const FieldGains decoder = allrad(points, std::min(wanted_order, highest_useful_order));
  const std::size_t channels = channels_of_order(decoder.order);
  HarmonicFit fit{decoder.order, Buffer(channels, grid.size()), Buffer(grid.size(), channels)};
  for (std::size_t point = 0; point < grid.size(); ++point) {
    const auto gains = harmonics(decoder.order, grid[point].towards);
    for (std::size_t acn = 0; acn < channels; ++acn) {
      fit.basis[acn][point] = static_cast<float>(gains[acn]);
      fit.inverse[point][acn] = decoder.gains[point * channels + acn];
    }
  }
  return fit;
}

EarSpectra levelled_for_speakers(const FitProblem& problem) {
  EarSpectra spectra = problem.spectra;
  std::vector<double> power_ratio(spectra.taps + 1);
  for (std::size_t bin = 0; bin <= spectra.taps; ++bin) {
    double measured = 1e-30;
    double rendered = 1e-30;
    for (std::size_t ear = 0; ear < 2; ++ear) {
      for (const FitPoint& point : problem.grid)
        measured += point.weight * std::norm(spectra.at(bin, 2 * point.measurement + ear));
      for (std::size_t acn = 0; acn < problem.fit.basis.channels(); ++acn) {
        std::complex<float> sum;
        for (std::size_t point = 0; point < problem.grid.size(); ++point)
          sum += problem.fit.inverse[point][acn] *
                 spectra.at(bin, 2 * problem.grid[point].measurement + ear);
        rendered += std::norm(sum) / std::pow(sn3d_to_n3d(acn), 2);
      }
    }
    power_ratio[bin] = rendered / measured;
  }
  const double nyquist_hz = spectra.bin_hz * static_cast<double>(spectra.taps);
  const auto correction = common_filter(power_ratio, spectra.bin_hz, nyquist_hz, true);
  for (std::size_t bin = 0; bin <= spectra.taps; ++bin) {
    for (std::size_t response = 0; response < spectra.real.frames(); ++response) {
      const std::complex<float> value =
          spectra.at(bin, response) * std::complex<float>(correction[bin]);
      spectra.real[bin][response] = value.real();
      spectra.imaginary[bin][response] = value.imag();
    }
  }
  return spectra;
}

}  // namespace periphon::render
