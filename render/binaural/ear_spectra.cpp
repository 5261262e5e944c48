#include "binaural/ear_spectra.hpp"

#include "binaural/diffuse_field.hpp"
#include "render/renderer.hpp"

namespace periphon::render {
namespace {

using std::numbers::pi;
/// The tail that may be dropped: -30 dB of the set's energy.
constexpr double negligible_energy = 1e-3;
constexpr double min_design_seconds = 0.005;

/// For each frame, the share of all the responses' energy that comes at or after it.
std::vector<double> energy_remaining(const Buffer& responses) {
  std::vector<double> remaining(responses.frames() + 1);
  for (std::size_t plane = 0; plane < responses.channels(); ++plane) {
    for (std::size_t frame = 0; frame < responses.frames(); ++frame) {
      remaining[frame] += static_cast<double>(responses[plane][frame]) * responses[plane][frame];
    }
  }
  for (std::size_t frame = responses.frames(); frame-- > 0;)
    remaining[frame] += remaining[frame + 1];
  const double total = remaining.front();
  for (double& energy : remaining) energy /= total;
  return remaining;
}

/// Evaluates frames `first` to `end` of every response at each bin's own frequency. This changes
/// the sample rate with no resampler and no change of gain.
void transform(const HrtfSet& hrtf, std::size_t first, std::size_t end, EarSpectra& spectra,
               const Kernels& kernels, const std::function<bool()>& keep_going) {
  constexpr std::size_t bins_at_once = 64;
  const std::size_t frames = end - first;
  Buffer by_frame(frames, hrtf.responses.channels());
  for (std::size_t plane = 0; plane < hrtf.responses.channels(); ++plane) {
    for (std::size_t frame = 0; frame < frames; ++frame) {
      by_frame[frame][plane] = hrtf.responses[plane][first + frame];
    }
  }
  std::vector<float> cosines;
  std::vector<float> sines;
  for (std::size_t bin = 0; bin <= spectra.taps; ++bin) {
    const double cycles_per_frame = static_cast<double>(bin) * spectra.bin_hz / hrtf.sample_rate_hz;
    const auto step = std::polar(1.0, -2 * pi * cycles_per_frame);
    std::complex<double> phasor = 1;
    for (std::size_t frame = 0; frame < frames; ++frame, phasor *= step) {
      cosines.push_back(static_cast<float>(phasor.real()));
      sines.push_back(static_cast<float>(phasor.imag()));
    }
  }
  for (std::size_t bin = 0; bin <= spectra.taps; bin += bins_at_once) {
    stop_unless(keep_going);
    const std::size_t bins = std::min(bins_at_once, spectra.taps + 1 - bin);
    kernels.mix(cosines.data() + bin * frames, by_frame.planes(),
                spectra.real.planes().channel_range(bin, bins));
    kernels.mix(sines.data() + bin * frames, by_frame.planes(),
                spectra.imaginary.planes().channel_range(bin, bins));
  }
}

/// Multiplies each response by `gains`, and delays it by its own time.
void filter_and_delay(EarSpectra& spectra, const std::vector<std::complex<double>>& gains,
                      const std::vector<double>& delays_seconds) {
  std::vector<std::complex<double>> steps;
  steps.reserve(delays_seconds.size());
  for (const double delay : delays_seconds)
    steps.push_back(std::polar(1.0, -2 * pi * spectra.bin_hz * delay));
  std::vector<std::complex<double>> phasors(steps.size(), 1);
  for (std::size_t bin = 0; bin <= spectra.taps; ++bin) {
    for (std::size_t response = 0; response < steps.size(); ++response) {
      const auto value =
          std::complex<double>(spectra.at(bin, response)) * gains[bin] * phasors[response];
      spectra.real[bin][response] = static_cast<float>(value.real());
      spectra.imaginary[bin][response] = static_cast<float>(value.imag());
      phasors[response] *= steps[response];
    }
  }
}

std::vector<double> diffuse_power(const EarSpectra& spectra, const std::vector<FitPoint>& grid) {
  std::vector<double> power(spectra.taps + 1);
  for (std::size_t bin = 0; bin < power.size(); ++bin) {
    for (const FitPoint& point : grid) {
      power[bin] += point.weight / 2 *
                    (std::norm(spectra.at(bin, 2 * point.measurement)) +
                     std::norm(spectra.at(bin, 2 * point.measurement + 1)));
    }
  }
  return power;
}

}  // namespace

double arrival_frames(const HrtfSet& hrtf) {
  std::vector<double> peaks;
  for (std::size_t plane = 0; plane < hrtf.responses.channels(); ++plane) {
    const float* response = hrtf.responses[plane];
    const float* peak =
        std::max_element(response, response + hrtf.responses.frames(),
                         [](float a, float b) { return std::abs(a) < std::abs(b); });
    peaks.push_back(static_cast<double>(peak - response) + hrtf.delays_frames[plane]);
  }
  const auto middle = peaks.begin() + static_cast<std::ptrdiff_t>(peaks.size() / 2);
  std::nth_element(peaks.begin(), middle, peaks.end());
  return *middle;
}

EarSpectra ear_spectra(const HrtfSet& hrtf, const std::vector<FitPoint>& grid,
                       const DesignOptions& options, const Kernels& kernels) {
  const auto rate_hz = static_cast<double>(options.sample_rate_hz);
  const double latency_seconds =
      static_cast<double>(binaural_latency_frames(options.sample_rate_hz)) / rate_hz;
  // The time, in the responses' own frames, that becomes the filters' first tap.
  const double origin = arrival_frames(hrtf) - latency_seconds * hrtf.sample_rate_hz;
  const auto [least_delay, most_delay] =
      std::minmax_element(hrtf.delays_frames.begin(), hrtf.delays_frames.end());
  const auto remaining = energy_remaining(hrtf.responses);

  EarSpectra spectra;
  spectra.taps = options.taps;
  if (spectra.taps == 0) {
    const auto quiet = std::find_if(remaining.begin(), remaining.end(),
                                    [](double share) { return share < negligible_energy; });
    const double seconds = (static_cast<double>(quiet - remaining.begin()) + *most_delay - origin) /
                           hrtf.sample_rate_hz;
    const double frames = std::clamp(seconds, min_design_seconds, max_design_seconds) * rate_hz;
    spectra.taps = round_up(static_cast<std::size_t>(frames), 128);
  }
  spectra.bin_hz = rate_hz / static_cast<double>(2 * spectra.taps);

  const auto frame_at = [&](double time) {
    return static_cast<std::size_t>(
        std::clamp(time, 0.0, static_cast<double>(hrtf.responses.frames())));
  };
  const double span = static_cast<double>(spectra.taps) / rate_hz * hrtf.sample_rate_hz;
  const std::size_t first = frame_at(origin - *most_delay);
  const std::size_t end = frame_at(origin - *least_delay + span);
  spectra.energy_cut = remaining[end];
  spectra.real = spectra.imaginary = Buffer(spectra.taps + 1, hrtf.responses.channels());
  transform(hrtf, first, end, spectra, kernels, options.keep_going);

  std::vector<double> delays_seconds;
  delays_seconds.reserve(hrtf.delays_frames.size());
  for (const double delay : hrtf.delays_frames) {
    delays_seconds.push_back((static_cast<double>(first) + delay - origin) / hrtf.sample_rate_hz);
  }
  spectra.top_hz = std::min(rate_hz, hrtf.sample_rate_hz) / 2;
  spectra.common = common_filter(diffuse_power(spectra, grid), spectra.bin_hz,
                                 hrtf.sample_rate_hz / 2, options.diffuse_field_eq);
  filter_and_delay(spectra, spectra.common, delays_seconds);
  return spectra;
}

}  // namespace periphon::render
