#include "quality/cue_errors.hpp"

#include <algorithm>
#include <bit>

#include "quality/spectra.hpp"

namespace {

using namespace support;

struct Tile {
  double centre_hz = 0;
  std::array<double, 2> power{1e-20, 1e-20};
  std::complex<double> cross = 0;

  double both() const { return power[0] + power[1]; }
  std::complex<double> coherence() const { return cross / std::sqrt(power[0] * power[1]); }
};

struct Band {
  double centre_hz;
  std::vector<std::pair<size_t, double>> weights;  ///< Of the bins that count.
};

/// Shaped as gammatone filters, one for each of Glasberg and Moore's bandwidths.
std::vector<Band> bands_for(size_t size, double sample_rate_hz) {
  std::vector<Band> bands;
  for (double centre_hz = 200; centre_hz < std::min(16000.0, 0.45 * sample_rate_hz);) {
    const double width_hz = 24.7 + 0.108 * centre_hz;
    Band& band = bands.emplace_back(Band{centre_hz, {}});
    for (size_t bin = 0; bin <= size / 2; ++bin) {
      const double away = (bin * sample_rate_hz / size - centre_hz) / (1.019 * width_hz);
      if (std::abs(away) < 6) band.weights.emplace_back(bin, std::pow(1 + away * away, -4));
    }
    centre_hz += width_hz;
  }
  return bands;
}

/// [band][frame], with Hann windows that overlap by half.
std::vector<std::vector<Tile>> tiles_of(const Audio& ears, size_t window_frames,
                                        double sample_rate_hz) {
  constexpr size_t size = 2048;
  Transform transform(size);
  const std::vector<Band> bands = bands_for(size, sample_rate_hz);
  Signal window(window_frames);
  for (size_t frame = 0; frame < window_frames; ++frame)
    window[frame] = std::pow(std::sin(std::numbers::pi * frame / window_frames), 2);
  std::vector<std::vector<Tile>> tiles(bands.size());
  for (size_t start = 0; start + window_frames <= ears[0].size(); start += window_frames / 2) {
    std::array<Spectrum, 2> spectra;
    for (size_t ear = 0; ear < 2; ++ear) {
      Signal piece = slice(ears[ear], start, window_frames);
      for (size_t frame = 0; frame < window_frames; ++frame) piece[frame] *= window[frame];
      spectra[ear] = transform.forward(piece);
    }
    for (size_t band = 0; band < bands.size(); ++band) {
      Tile& tile = tiles[band].emplace_back(Tile{bands[band].centre_hz});
      for (const auto& [bin, weight] : bands[band].weights) {
        for (size_t ear = 0; ear < 2; ++ear)
          tile.power[ear] += weight * std::norm(spectra[ear][bin]);
        tile.cross += weight * std::complex<double>(spectra[0][bin] * std::conj(spectra[1][bin]));
      }
    }
  }
  return tiles;
}

void align(Audio& heard, const Audio& truth) {
  const size_t frames = truth[0].size();
  const size_t size = std::bit_ceil(frames + 4096);
  Transform transform(size);
  Spectrum correlation;
  for (size_t ear = 0; ear < 2; ++ear) {
    Spectrum reversed = transform.forward(truth[ear]);
    for (auto& bin : reversed) bin = std::conj(bin);
    add_product(transform.forward(heard[ear]), reversed, correlation);
  }
  const size_t late = peak_index(transform.inverse(correlation));
  for (Signal& ear : heard) {
    ear.resize(size);
    std::rotate(ear.begin(), ear.begin() + static_cast<std::ptrdiff_t>(late), ear.end());
    ear.resize(frames);
  }
}

struct Mean {
  double total = 0;
  double weights = 0;

  void add(double value, double weight = 1) {
    total += weight * value;
    weights += weight;
  }
  double value() const { return weights > 0 ? total / weights : 0; }
};

double decibels(double power_ratio) { return 10 * std::log10(power_ratio); }

double smear_db(const Audio& heard, const Audio& truth, double gain_db, double sample_rate_hz) {
  const auto got = tiles_of(heard, 256, sample_rate_hz);
  const auto wanted = tiles_of(truth, 256, sample_rate_hz);
  Mean excess;
  for (size_t band = 0; band < wanted.size(); ++band) {
    const double peak = std::ranges::max(wanted[band], {}, &Tile::both).both();
    for (size_t frame = 0; frame < wanted[band].size(); ++frame) {
      const double power = wanted[band][frame].both();
      if (power < 1e-3 * peak && power > 1e-6 * peak)
        excess.add(std::max(0.0, decibels(got[band][frame].both() / power) - gain_db));
    }
  }
  return excess.value();
}

}  // namespace

CueErrors cue_errors(Audio heard, const Audio& truth, double sample_rate_hz) {
  align(heard, truth);
  const auto got = tiles_of(heard, 2048, sample_rate_hz);
  const auto wanted = tiles_of(truth, 2048, sample_rate_hz);
  Mean gain, square, ild, coherence;
  for (size_t band = 0; band < wanted.size(); ++band) {
    for (size_t frame = 0; frame < wanted[band].size(); ++frame) {
      const Tile& ours = got[band][frame];
      const Tile& real = wanted[band][frame];
      const double loudness = std::pow(real.both(), 0.3);
      const std::array miss{decibels(ours.power[0] / real.power[0]),
                            decibels(ours.power[1] / real.power[1])};
      for (const double ear : miss) {
        gain.add(ear, loudness);
        square.add(ear * ear, loudness);
      }
      if (real.centre_hz >= 1000) ild.add(std::abs(miss[0] - miss[1]), loudness);
      if (real.centre_hz < 1500)
        coherence.add(std::abs(ours.coherence() - real.coherence()), loudness);
    }
  }
  return {std::sqrt(square.value() - gain.value() * gain.value()), ild.value(), coherence.value(),
          smear_db(heard, truth, gain.value(), sample_rate_hz)};
}
