#include "binaural/diffuse_field.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "minimum_phase.hpp"

namespace periphon::render {
namespace {

using std::numbers::pi;
/// Outside this band a measurement says more about its loudspeaker than about the ears.
constexpr double trusted_from_hz = 150;
constexpr double trusted_to_hz = 16000;
constexpr double max_correction_db = 20;
constexpr double smoothing_ratio = 1.06;  // A sixth of an octave in all.

}  // namespace

std::vector<std::complex<double>> common_filter(const std::vector<double>& power, double bin_hz,
                                                double measured_up_to_hz, bool equalise) {
  const double nyquist_hz = bin_hz * static_cast<double>(power.size() - 1);
  const double top_hz = std::min(trusted_to_hz, 0.9 * std::min(measured_up_to_hz, nyquist_hz));
  // Each octave counts the same.
  const auto mean_power = [&](double from_hz, double to_hz) {
    const auto bin_at = [&](double hz) {
      return std::clamp<std::size_t>(static_cast<std::size_t>(std::lround(hz / bin_hz)), 1,
                                     power.size() - 1);
    };
    double sum = 0;
    double weights = 0;
    for (std::size_t bin = bin_at(from_hz); bin <= bin_at(to_hz); ++bin) {
      sum += power[bin] / static_cast<double>(bin);
      weights += 1 / static_cast<double>(bin);
    }
    return std::max(sum / weights, 1e-30);
  };
  const double level = mean_power(trusted_from_hz, top_hz);

  std::vector<double> log_gains(power.size());
  const double limit = max_correction_db / 20 * std::numbers::ln10;
  for (std::size_t bin = 0; equalise && bin < power.size(); ++bin) {
    const double hz = std::clamp(static_cast<double>(bin) * bin_hz, trusted_from_hz, top_hz);
    const double here = mean_power(hz / smoothing_ratio, hz * smoothing_ratio);
    log_gains[bin] = std::clamp(0.5 * std::log(level / here), -limit, limit);
  }
  const auto log_spectrum = minimum_phase_log_spectrum(log_gains);

  std::vector<std::complex<double>> filter;
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    double gain = std::exp(log_gains[bin]) / std::sqrt(level);
    if (measured_up_to_hz < nyquist_hz * 0.999) {
      const double below_top = (1 - static_cast<double>(bin) * bin_hz / measured_up_to_hz) / 0.08;
      gain *= 0.5 - 0.5 * std::cos(pi * std::clamp(below_top, 0.0, 1.0));
    }
    filter.push_back(std::polar(gain, log_spectrum[bin].imag()));
  }
  return filter;
}

}  // namespace periphon::render
