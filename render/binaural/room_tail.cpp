#include "binaural/room_tail.hpp"

#include <numeric>

#include "binaural/diffuse_field.hpp"
#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

using std::numbers::pi;
constexpr double fade_from_seconds = 0.003;
constexpr double fade_seconds = 0.002;
constexpr double room_energy = 0.003;
constexpr std::size_t max_segments = 24;
constexpr double sinc_zero_crossings = 24;

/// When a plane's frame sounds, counted from the direct sound.
struct Timeline {
  explicit Timeline(const HrtfSet& measured) : hrtf(measured), arrival(arrival_frames(measured)) {}

  double seconds(std::size_t plane, std::size_t frame) const {
    return (static_cast<double>(frame) + hrtf.delays_frames[plane] - arrival) / hrtf.sample_rate_hz;
  }
  float room_share(std::size_t plane, std::size_t frame) const {
    const double progress = (seconds(plane, frame) - fade_from_seconds) / fade_seconds;
    return progress >= 1   ? 1
           : progress <= 0 ? 0
                           : static_cast<float>(0.5 - 0.5 * std::cos(pi * progress));
  }

  const HrtfSet& hrtf;
  double arrival;
};

/// The room's part of one ear at each grid point. Frame 0 is the direct sound.
Buffer tails_at_points(const Timeline& timeline, const std::vector<FitPoint>& grid, std::size_t ear,
                       std::size_t first, std::size_t frames) {
  const Buffer& responses = timeline.hrtf.responses;
  Buffer tails(grid.size(), frames);
  for (std::size_t point = 0; point < grid.size(); ++point) {
    const std::size_t plane = 2 * grid[point].measurement + ear;
    const auto shift = static_cast<std::size_t>(
        std::llround(timeline.arrival - timeline.hrtf.delays_frames[plane]));
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const std::size_t source =
          first + frame + shift;  // Wraps, and so is out of range, if negative.
      if (source < responses.frames())
        tails[point][frame] = responses[plane][source] * timeline.room_share(plane, source);
    }
  }
  return tails;
}

/// Adds the weighted power of a segment of each plane at the design's bins.
void add_power(ConstPlanes segments, const std::vector<double>& weights,
               const std::vector<float>& transform, const Kernels& kernels,
               std::vector<double>& power) {
  std::vector<float> packed(segments.channels * segments.frames);
  copy(segments, {packed.data(), segments.frames, segments.channels, segments.frames});
  Buffer spectra(segments.channels, 2 * power.size());
  kernels.mix(packed.data(),
              {transform.data(), spectra.frames(), segments.frames, spectra.frames()},
              spectra.planes());
  for (std::size_t plane = 0; plane < segments.channels; ++plane) {
    for (std::size_t value = 0; value < spectra.frames(); ++value)
      power[value / 2] += weights[plane] * spectra[plane][value] * spectra[plane][value];
  }
}

/// The taps of a filter that is given at the bins of a transform twice as long.
std::vector<float> taps_of(const std::vector<std::complex<double>>& spectrum) {
  const std::size_t taps = spectrum.size() - 1;
  std::vector<float> result;
  for (std::size_t tap = 0; tap < taps; ++tap) {
    const auto step = std::polar(1.0, pi * static_cast<double>(tap) / static_cast<double>(taps));
    std::complex<double> phasor = 1;
    double sum = 0;
    for (std::size_t bin = 0; bin <= taps; ++bin, phasor *= step)
      sum += (bin == 0 || bin == taps ? 0.5 : 1) * (spectrum[bin] * phasor).real();
    result.push_back(static_cast<float>(sum / static_cast<double>(taps)));
  }
  return result;
}

/// Keeps the frequency response: so samples shrink as the rate grows.
Buffer resampled(const Buffer& in, double ratio, const std::function<bool()>& keep_going) {
  if (ratio == 1) return in;
  const double band = 0.96 * std::min(1.0, ratio);
  const double reach = sinc_zero_crossings / band;
  Buffer out(in.channels(), static_cast<std::size_t>(static_cast<double>(in.frames()) * ratio));
  std::vector<float> kernel;
  for (std::size_t frame = 0; frame < out.frames(); ++frame) {
    if (frame % 256 == 0) stop_unless(keep_going);
    const double centre = static_cast<double>(frame) / ratio;
    const auto first = static_cast<std::size_t>(std::max(0.0, std::ceil(centre - reach)));
    kernel.clear();
    for (std::size_t source = first;
         source < in.frames() && static_cast<double>(source) < centre + reach; ++source) {
      const double away = static_cast<double>(source) - centre + 1e-9;
      kernel.push_back(static_cast<float>(std::sin(pi * band * away) / (pi * away) *
                                          (0.5 + 0.5 * std::cos(pi * away / reach)) / ratio));
    }
    for (std::size_t plane = 0; plane < in.channels(); ++plane) {
      out[plane][frame] = std::inner_product(kernel.begin(), kernel.end(), in[plane] + first, 0.0F);
    }
  }
  return out;
}

struct FittedTail {
  Buffer filters;                  ///< At the measurements' rate.
  std::vector<double> kept_power;  ///< For each bin, as a share of the measured.
};

FittedTail fit_tail(const Timeline& timeline, const FitProblem& problem) {
  const HrtfSet& hrtf = timeline.hrtf;
  const std::size_t channels = problem.fit.basis.channels();
  const std::size_t bins = problem.spectra.taps + 1;
  const auto segment = static_cast<std::size_t>(hrtf.sample_rate_hz / problem.spectra.bin_hz / 2);
  const double length = std::min(timeline.seconds(0, hrtf.responses.frames()), max_room_seconds) *
                        hrtf.sample_rate_hz;
  FittedTail tail{Buffer(2 * channels, round_up(static_cast<std::size_t>(length), segment)),
                  std::vector<double>(bins)};

  std::vector<float> transform;
  for (std::size_t frame = 0; frame < segment; ++frame) {
    const double window =
        std::sin(pi * (static_cast<double>(frame) + 0.5) / static_cast<double>(segment));
    for (std::size_t bin = 0; bin < bins; ++bin) {
      const auto value = std::polar(window, 2 * pi * static_cast<double>(frame * bin) *
                                                problem.spectra.bin_hz / hrtf.sample_rate_hz);
      transform.insert(transform.end(),
                       {static_cast<float>(value.real()), static_cast<float>(value.imag())});
    }
  }
  std::vector<float> inverse;
  std::vector<double> channel_weights;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    for (std::size_t point = 0; point < problem.grid.size(); ++point)
      inverse.push_back(problem.fit.inverse[point][channel]);
    channel_weights.push_back(std::pow(sn3d_to_n3d(channel), -2));
  }
  std::vector<double> point_weights;
  point_weights.reserve(problem.grid.size());
  for (const FitPoint& point : problem.grid) point_weights.push_back(point.weight);

  std::vector<double> measured_power(bins, 1e-30);
  for (std::size_t first = 0; first < tail.filters.frames(); first += segment) {
    for (std::size_t ear = 0; ear < 2; ++ear) {
      stop_unless(problem.keep_going);
      const Buffer tails = tails_at_points(timeline, problem.grid, ear, first, segment);
      const Planes fitted{tail.filters[ear] + first, 2 * tail.filters.planes().stride, channels,
                          segment};
      problem.kernels.mix(inverse.data(), tails.planes(), fitted);
      if (first >= max_segments * segment) continue;
      add_power(tails.planes(), point_weights, transform, problem.kernels, measured_power);
      add_power(fitted, channel_weights, transform, problem.kernels, tail.kept_power);
    }
  }
  for (std::size_t bin = 0; bin < bins; ++bin)
    tail.kept_power[bin] = std::max(tail.kept_power[bin] / measured_power[bin], 1e-4);
  return tail;
}

}  // namespace

bool has_room(const HrtfSet& hrtf) {
  const Timeline timeline(hrtf);
  double late = 0;
  double total = 0;
  for (std::size_t plane = 0; plane < hrtf.responses.channels(); ++plane) {
    for (std::size_t frame = 0; frame < hrtf.responses.frames(); ++frame) {
      const double energy = hrtf.responses[plane][frame] * hrtf.responses[plane][frame];
      total += energy;
      if (timeline.seconds(plane, frame) > max_design_seconds - 0.002) late += energy;
    }
  }
  return late > room_energy * total;
}

HrtfSet direct_part(const HrtfSet& hrtf) {
  const Timeline timeline(hrtf);
  const double least_delay =
      *std::min_element(hrtf.delays_frames.begin(), hrtf.delays_frames.end());
  const auto frames = static_cast<std::size_t>(
      timeline.arrival - least_delay + (fade_from_seconds + fade_seconds) * hrtf.sample_rate_hz);
  HrtfSet direct{hrtf.sample_rate_hz, hrtf.directions,
                 Buffer(hrtf.responses.channels(), std::min(frames, hrtf.responses.frames())),
                 hrtf.delays_frames};
  for (std::size_t plane = 0; plane < hrtf.responses.channels(); ++plane) {
    for (std::size_t frame = 0; frame < direct.responses.frames(); ++frame) {
      direct.responses[plane][frame] =
          hrtf.responses[plane][frame] * (1 - timeline.room_share(plane, frame));
    }
  }
  return direct;
}

Buffer with_room(const Buffer& direct, const HrtfSet& hrtf, const FitProblem& problem) {
  const EarSpectra& spectra = problem.spectra;
  const FittedTail fitted = fit_tail(Timeline(hrtf), problem);
  const Buffer tail = resampled(
      fitted.filters,
      std::round(2 * static_cast<double>(spectra.taps) * spectra.bin_hz) / hrtf.sample_rate_hz,
      problem.keep_going);

  auto correction = common_filter(fitted.kept_power, spectra.bin_hz, hrtf.sample_rate_hz / 2, true);
  for (std::size_t bin = 0; bin < correction.size(); ++bin) correction[bin] *= spectra.common[bin];
  std::vector<float> taps = taps_of(correction);
  std::reverse(taps.begin(), taps.end());

  Buffer result(direct.channels(),
                std::max(direct.frames(), problem.latency_frames + tail.frames()));
  std::vector<float> padded(taps.size() - 1 + tail.frames());
  for (std::size_t filter = 0; filter < direct.channels(); ++filter) {
    stop_unless(problem.keep_going);
    std::copy_n(tail[filter], tail.frames(), &padded[taps.size() - 1]);
    // Planes one sample apart make the mixing kernel a convolution.
    problem.kernels.mix(taps.data(), {padded.data(), 1, taps.size(), tail.frames()},
                        {result[filter] + problem.latency_frames, 0, 1, tail.frames()});
  }
  add(direct.planes(), result.planes());
  return result;
}

}  // namespace periphon::render
