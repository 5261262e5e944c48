#include "render/assessment.hpp"

#include <array>
#include <utility>

#include "binaural/hearing.hpp"
#include "binaural/room_tail.hpp"
#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

using std::numbers::pi;
constexpr std::size_t left_out_period = 5;
constexpr std::size_t analysis_taps = 1024;

HrtfSet subset(const HrtfSet& hrtf, bool left_out) {
  std::vector<std::size_t> chosen;
  for (std::size_t index = 0; index < hrtf.directions.size(); ++index) {
    if ((index % left_out_period == left_out_period / 2) == left_out) chosen.push_back(index);
  }
  HrtfSet part{hrtf.sample_rate_hz, {}, Buffer(2 * chosen.size(), hrtf.responses.frames()), {}};
  for (const std::size_t index : chosen) {
    copy(hrtf.responses.planes().channel_range(2 * index, 2),
         part.responses.planes().channel_range(2 * part.directions.size(), 2));
    part.directions.push_back(hrtf.directions[index]);
    part.delays_frames.insert(part.delays_frames.end(),
                              {hrtf.delays_frames[2 * index], hrtf.delays_frames[2 * index + 1]});
  }
  return part;
}

HrtfSet rendered(const Design& design, const HrtfSet& at, const Kernels& kernels) {
  const ConstPlanes taps = design.filters.taps.planes();
  HrtfSet hrtf{at.sample_rate_hz, at.directions, Buffer(at.responses.channels(), taps.frames),
               std::vector<double>(at.responses.channels())};
  for (std::size_t plane = 0; plane < hrtf.responses.channels(); ++plane) {
    std::vector<float> gains;
    for (const double gain : harmonics(design.order, at.directions[plane / 2]))
      gains.push_back(static_cast<float>(gain));
    kernels.mix(gains.data(), {taps[plane % 2], 2 * taps.stride, gains.size(), taps.frames},
                hrtf.responses.planes().channel_range(plane, 1));
  }
  return hrtf;
}

struct Cues {
  Bands bands;
  std::vector<std::array<double, 2>> levels_db;  ///< [point][band]
  std::vector<double> itds_microseconds;
  std::vector<double> coherences;
};

double time_between_ears(const EarSpectra& spectra, std::size_t measurement) {
  std::array<double, 501> correlation{};  // From -1000 to 1000 microseconds.
  for (std::size_t bin = 0; static_cast<double>(bin) * spectra.bin_hz < 1500; ++bin) {
    const double radians_per_microsecond =
        2 * pi * 1e-6 * static_cast<double>(bin) * spectra.bin_hz;
    const auto step = std::polar(1.0, 4 * radians_per_microsecond);
    auto term = std::complex<double>(spectra.at(bin, 2 * measurement) *
                                     std::conj(spectra.at(bin, 2 * measurement + 1))) *
                std::polar(1.0, -1000 * radians_per_microsecond);
    for (double& sum : correlation) sum += std::exchange(term, term * step).real();
  }
  return 4 * static_cast<double>(std::max_element(correlation.begin(), correlation.end()) -
                                 correlation.begin()) -
         1000;
}

Cues cues_of(const HrtfSet& hrtf, const std::vector<FitPoint>& points, const Kernels& kernels) {
  const EarSpectra spectra = ear_spectra(
      hrtf, points,
      {0, static_cast<std::size_t>(std::lround(hrtf.sample_rate_hz)), false, analysis_taps},
      kernels);
  const std::size_t bins = spectra.taps + 1;
  Cues cues{
      auditory_bands(bins, spectra.bin_hz, std::min(16000.0, 0.9 * spectra.top_hz)), {}, {}, {}};
  const std::size_t band_count = cues.bands.centres_hz.size();
  std::vector<std::array<double, 3>> diffuse(band_count);
  Buffer by_bin(bins, 3);
  Buffer by_band(band_count, 3);
  for (const FitPoint& point : points) {
    for (std::size_t bin = 0; bin < bins; ++bin) {
      const auto left = spectra.at(bin, 2 * point.measurement);
      const auto right = spectra.at(bin, 2 * point.measurement + 1);
      std::copy_n(
          std::array{std::norm(left), std::norm(right), (left * std::conj(right)).real()}.data(), 3,
          by_bin[bin]);
    }
    kernels.mix(cues.bands.weights.data(), by_bin.planes(), by_band.planes());
    for (std::size_t band = 0; band < band_count; ++band) {
      cues.levels_db.push_back(
          {10 * std::log10(by_band[band][0] + 1e-20), 10 * std::log10(by_band[band][1] + 1e-20)});
      for (std::size_t index = 0; index < 3; ++index)
        diffuse[band][index] += point.weight * by_band[band][index];
    }
    cues.itds_microseconds.push_back(time_between_ears(spectra, point.measurement));
  }
  for (const auto& [left, right, cross] : diffuse)
    cues.coherences.push_back(cross / std::sqrt(left * right));
  return cues;
}

double spread_ms(const HrtfSet& hrtf, std::size_t measurement) {
  std::vector<double> energy;
  for (std::size_t frame = 0; frame < hrtf.responses.frames(); ++frame) {
    energy.push_back((energy.empty() ? 0 : energy.back()) +
                     std::pow(hrtf.responses[2 * measurement][frame], 2) +
                     std::pow(hrtf.responses[2 * measurement + 1][frame], 2));
  }
  const auto frames = std::count_if(energy.begin(), energy.end(), [&](double sum) {
    return sum > 0.05 * energy.back() && sum < 0.95 * energy.back();
  });
  return 1000 * static_cast<double>(frames) / hrtf.sample_rate_hz;
}

Errors compare(const Design& design, const HrtfSet& measured, const Kernels& kernels) {
  auto points = fitting_grid(measured.directions);
  std::erase_if(points, [&](const FitPoint& point) {
    return dot(point.towards, measured.directions[point.measurement]) < 1 - 1e-12;
  });
  double area = 0;
  for (const FitPoint& point : points) area += point.weight;
  for (FitPoint& point : points) point.weight /= area;
  const HrtfSet heard = rendered(design, measured, kernels);
  const Cues got = cues_of(heard, points, kernels);
  const Cues wanted = cues_of(measured, points, kernels);

  Errors errors;
  errors.band_centres_hz = wanted.bands.centres_hz;
  const std::size_t band_count = errors.band_centres_hz.size();
  const auto bands = static_cast<double>(band_count);
  const auto high_bands = static_cast<double>(std::count_if(errors.band_centres_hz.begin(),
                                                            errors.band_centres_hz.end(),
                                                            [](double hz) { return hz >= 1000; }));
  const auto miss = [&](std::size_t index, std::size_t ear) {
    return got.levels_db[index][ear] - wanted.levels_db[index][ear];
  };
  double gain_db = 0;
  for (std::size_t index = 0; index < got.levels_db.size(); ++index)
    gain_db += points[index / band_count].weight * (miss(index, 0) + miss(index, 1)) / 2 / bands;
  errors.band_errors_db.resize(band_count);
  for (std::size_t index = 0; index < got.levels_db.size(); ++index) {
    const double weight = points[index / band_count].weight;
    errors.band_errors_db[index % band_count] +=
        weight * (std::pow(miss(index, 0) - gain_db, 2) + std::pow(miss(index, 1) - gain_db, 2)) /
        2;
    if (errors.band_centres_hz[index % band_count] >= 1000)
      errors.ild_db += weight * std::abs(miss(index, 0) - miss(index, 1)) / high_bands;
  }
  for (std::size_t band = 0; band < band_count; ++band) {
    errors.spectrum_db += errors.band_errors_db[band] / bands;
    errors.band_errors_db[band] = std::sqrt(errors.band_errors_db[band]);
    errors.coherence += std::abs(got.coherences[band] - wanted.coherences[band]) / bands;
  }
  errors.spectrum_db = std::sqrt(errors.spectrum_db);
  for (std::size_t index = 0; index < points.size(); ++index) {
    errors.itd_microseconds += points[index].weight * std::abs(got.itds_microseconds[index] -
                                                               wanted.itds_microseconds[index]);
    errors.spread_ms += points[index].weight * spread_ms(heard, points[index].measurement);
  }
  return errors;
}

}  // namespace

Assessment assess(const HrtfSet& hrtf, std::size_t order, Method method, const Kernels& kernels,
                  const std::function<bool()>& keep_going) {
  const HrtfSet direct = has_room(hrtf) ? direct_part(hrtf) : hrtf;
  const DesignOptions options{order,  static_cast<std::size_t>(std::lround(hrtf.sample_rate_hz)),
                              false,  0,
                              method, keep_going};
  const Design design = design_filters(direct, options, kernels);
  Assessment assessment{design.order, compare(design, direct, kernels), {}};
  if (hrtf.directions.size() >= left_out_period) {
    assessment.left_out = compare(design_filters(subset(direct, false), options, kernels),
                                  subset(direct, true), kernels);
  }
  return assessment;
}

}  // namespace periphon::render
