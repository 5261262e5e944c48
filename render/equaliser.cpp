#include "render/equaliser.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <unsupported/Eigen/FFT>

#include "minimum_phase.hpp"

namespace periphon::render {
namespace {

using Shape = CookbookFilter::Shape;

/// b0, b1, b2, a0, a1, a2.
std::array<double, 6> cookbook_coefficients(const CookbookFilter& filter, double sample_rate_hz) {
  const double angle = 2 * std::numbers::pi * filter.hz / sample_rate_hz;
  const double c = std::cos(angle);
  const double alpha = std::sin(angle) / (2 * filter.q);
  const double a = std::pow(10, filter.gain_db / 40);
  switch (filter.shape) {
    case Shape::peak:
      return {1 + alpha * a, -2 * c, 1 - alpha * a, 1 + alpha / a, -2 * c, 1 - alpha / a};
    case Shape::low_pass:
      return {(1 - c) / 2, 1 - c, (1 - c) / 2, 1 + alpha, -2 * c, 1 - alpha};
    case Shape::high_pass:
      return {(1 + c) / 2, -1 - c, (1 + c) / 2, 1 + alpha, -2 * c, 1 - alpha};
    case Shape::band_pass:
      return {alpha, 0, -alpha, 1 + alpha, -2 * c, 1 - alpha};
    case Shape::notch:
      return {1, -2 * c, 1, 1 + alpha, -2 * c, 1 - alpha};
    case Shape::all_pass:
      return {1 - alpha, -2 * c, 1 + alpha, 1 + alpha, -2 * c, 1 - alpha};
    default:
      break;
  }
  // A high shelf is a low one, mirrored about a quarter of the sample rate.
  const double mirror = filter.shape == Shape::low_shelf ? 1 : -1;
  const double bend = 2 * std::sqrt(a) * alpha;
  const double slope = (a - 1) * c * mirror;
  const double sum = (a + 1) * c * mirror;
  return {a * (a + 1 - slope + bend), 2 * a * mirror * (a - 1 - sum), a * (a + 1 - slope - bend),
          a + 1 + slope + bend,       -2 * mirror * (a - 1 + sum),    a + 1 + slope - bend};
}

double curve_db_at(const GainCurve& curve, double hz) {
  const auto above = std::ranges::upper_bound(curve, hz, {}, &GainCurve::value_type::first);
  if (above == curve.end()) return curve.back().second;
  if (above == curve.begin() || (above - 1)->first <= 0) return above->second;
  const auto [low_hz, low_db] = *(above - 1);
  return std::lerp(low_db, above->second, std::log(hz / low_hz) / std::log(above->first / low_hz));
}

}  // namespace

void apply_filter(const CookbookFilter& filter, double sample_rate_hz,
                  std::vector<double>& samples) {
  if (filter.hz >= sample_rate_hz / 2) {
    // All that this rate carries lies below the filter's frequency.
    const double gain = filter.shape == Shape::low_shelf ? std::pow(10, filter.gain_db / 20)
                        : filter.shape == Shape::high_pass || filter.shape == Shape::band_pass ? 0
                                                                                               : 1;
    for (double& sample : samples) sample *= gain;
    return;
  }
  const auto [b0, b1, b2, a0, a1, a2] = cookbook_coefficients(filter, sample_rate_hz);
  double first = 0;
  double second = 0;
  for (double& sample : samples) {
    const double out = (b0 * sample + first) / a0;
    first = b1 * sample - a1 * out + second;
    second = b2 * sample - a2 * out;
    sample = out;
  }
}

std::vector<double> minimum_phase_response(const std::vector<GainCurve>& curves,
                                           double sample_rate_hz, std::size_t frames) {
  if (curves.empty()) {
    std::vector<double> impulse(frames);
    impulse.front() = 1;
    return impulse;
  }
  const std::size_t size = std::bit_ceil(frames);
  std::vector<double> log_gains(size / 2 + 1);
  for (std::size_t bin = 0; bin < log_gains.size(); ++bin) {
    const double hz = static_cast<double>(bin) * sample_rate_hz / static_cast<double>(size);
    for (const GainCurve& curve : curves)
      log_gains[bin] += curve_db_at(curve, hz) * std::numbers::ln10 / 20;
  }
  std::vector<std::complex<double>> spectrum = minimum_phase_log_spectrum(log_gains);
  for (std::complex<double>& value : spectrum) value = std::exp(value);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<double> in_time;
  fft.inv(in_time, spectrum);
  in_time.resize(frames);
  return in_time;
}

}  // namespace periphon::render
