#include <bit>
#include <complex>
#include <cstdint>
#include <functional>
#include <random>
#include <span>
#include <unsupported/Eigen/FFT>

#include "render/harmonics.hpp"
#include "render/reverb.hpp"

// A tail is made in an orthogonal lapped transform, with a random sign and an exact size for each
// cell of time and frequency. So unlike filtered noise, every band of every channel has just the
// energy and the slope that were asked for.
namespace periphon::render {
namespace {

constexpr std::size_t highest_order = 5;
constexpr double max_channel_seconds = 36 * 3;

/// Each band's values hold for half an octave on either side, which is what a measurement sees.
ReverbBand band_at(const std::vector<ReverbBand>& bands, double hz) {
  const auto above = std::ranges::upper_bound(bands, hz, {}, &ReverbBand::hz);
  if (above == bands.begin() || above == bands.end())
    return above == bands.end() ? bands.back() : bands.front();
  const ReverbBand& below = *(above - 1);
  const double octaves = std::log2(above->hz / below.hz);
  const double progress = std::clamp(
      0.5 + (std::log2(hz / below.hz) - octaves / 2) / std::max(0.02, octaves - 1), 0.0, 1.0);
  return {hz, below.rt60_seconds * std::pow(above->rt60_seconds / below.rt60_seconds, progress),
          std::lerp(below.level_db, above->level_db, progress)};
}

/// The part of a tail that is made with one size of cell.
class TailLayer {
 public:
  /// `wanted` says which of the layer's bins it fills. There are as many as its hop has frames.
  TailLayer(const std::vector<ReverbBand>& bands, double sample_rate_hz,
            const std::vector<bool>& wanted)
      : hop_(wanted.size()) {
    const auto size = static_cast<double>(hop_);
    for (std::size_t bin = 0; bin < hop_; ++bin) {
      const double middle = static_cast<double>(bin) + 0.5;
      const ReverbBand band = band_at(bands, middle / size * sample_rate_hz / 2);
      decays_.push_back(std::pow(10.0, -3 * size / sample_rate_hz / band.rt60_seconds));
      const double power = wanted[bin] ? std::pow(10.0, band.level_db / 10) : 0;
      first_sizes_.push_back(std::sqrt(power / size * (1 - decays_.back() * decays_.back())));
      before_.emplace_back(
          std::polar(1.0, -std::numbers::pi * static_cast<double>(bin) / (2 * size)));
      after_.emplace_back(std::polar(std::sqrt(2 / size), -std::numbers::pi * middle / (2 * size)));
    }
  }

  std::size_t hop_frames() const { return hop_; }

  /// `frames` is a multiple of the hop.
  void make(double gain, std::mt19937& random, float* tail, std::size_t frames) {
    std::vector<double> sizes = first_sizes_;
    std::vector<std::complex<float>> cells(2 * hop_);
    std::vector<std::complex<float>> wave;
    for (std::size_t start = 0; start < frames; start += hop_) {
      for (std::size_t bin = 0; bin < hop_; ++bin) {
        cells[bin] =
            before_[bin] * static_cast<float>(((random() & 1) != 0 ? gain : -gain) * sizes[bin]);
        sizes[bin] = sizes[bin] > 1e-15 ? sizes[bin] * decays_[bin] : 0;
      }
      fft_.fwd(wave, cells);
      for (std::size_t frame = 0; frame < hop_; ++frame)
        tail[start + frame] = (after_[frame] * wave[frame]).real();
    }
    // Each cosine transform is odd at its end and even at its start, and is folded out over both.
    for (std::size_t away = 0; away < hop_ / 2; ++away) {
      const double angle = std::numbers::pi / 4 *
                           (1 - (2 * static_cast<double>(away) + 1) / static_cast<double>(hop_));
      const auto cosine = static_cast<float>(std::cos(angle));
      const auto sine = static_cast<float>(std::sin(angle));
      for (std::size_t edge = hop_; edge < frames; edge += hop_) {
        const float ending = tail[edge - 1 - away];
        const float starting = tail[edge + away];
        tail[edge - 1 - away] = cosine * ending + sine * starting;
        tail[edge + away] = cosine * starting - sine * ending;
      }
    }
  }

 private:
  std::size_t hop_;
  std::vector<double> first_sizes_;
  std::vector<double> decays_;
  std::vector<std::complex<float>> before_;
  std::vector<std::complex<float>> after_;
  Eigen::FFT<float> fft_;
};

/// A quick decay needs short cells and a low band narrow ones, so each frequency gets the longest
/// over which it falls by no more than 5 dB. The last layer has the longest hop.
std::vector<TailLayer> layers_for(const std::vector<ReverbBand>& bands, double sample_rate_hz) {
  const auto hop_for = [&](double rt60_seconds) {
    return std::bit_floor(static_cast<std::size_t>(
        std::max(16.0, sample_rate_hz * std::min(rt60_seconds / 12, 0.043))));
  };
  const std::size_t finest =
      hop_for(std::ranges::max(bands, {}, &ReverbBand::rt60_seconds).rt60_seconds);
  std::vector<std::size_t> hops(finest);  // 0 once a layer has the bin.
  for (std::size_t bin = 0; bin < finest; ++bin) {
    const double hz =
        (static_cast<double>(bin) + 0.5) / static_cast<double>(finest) * sample_rate_hz / 2;
    hops[bin] = std::min(finest, hop_for(band_at(bands, hz).rt60_seconds));
  }
  std::vector<TailLayer> layers;
  for (std::size_t hop = 16; hop <= finest; hop *= 2) {
    std::vector<bool> wanted(hop);
    for (std::size_t bin = 0; bin < hop; ++bin) {
      const auto covered = std::span(hops).subspan(bin * (finest / hop), finest / hop);
      wanted[bin] = std::ranges::count(covered, hop) > 0;
      if (wanted[bin]) std::ranges::fill(covered, 0);
    }
    if (std::ranges::count(wanted, true) > 0) layers.emplace_back(bands, sample_rate_hz, wanted);
  }
  return layers;
}

}  // namespace

Buffer diffuse_tails(const std::vector<ReverbBand>& bands, double predelay_seconds,
                     std::size_t seed, std::size_t wanted_order, std::size_t sample_rate_hz) {
  const auto rate_hz = static_cast<double>(sample_rate_hz);
  const double seconds = std::ranges::max(bands, {}, &ReverbBand::rt60_seconds).rt60_seconds;
  const auto affordable =
      static_cast<std::size_t>(std::sqrt(max_channel_seconds / (seconds + predelay_seconds))) - 1;
  std::vector<TailLayer> layers = layers_for(bands, rate_hz);
  std::mt19937 random(static_cast<std::uint32_t>(seed + 1));
  const auto delay = static_cast<std::size_t>(std::lround(predelay_seconds * rate_hz));
  const std::size_t frames =
      round_up(static_cast<std::size_t>(seconds * rate_hz) + 1, layers.back().hop_frames());
  Buffer tails(channels_of_order(std::min({wanted_order, highest_order, affordable})),
               delay + frames);
  std::vector<float> part(frames);
  for (std::size_t acn = 0; acn < tails.channels(); ++acn) {
    for (TailLayer& layer : layers) {
      layer.make(1 / sn3d_to_n3d(acn), random, part.data(), frames);
      std::transform(part.begin(), part.end(), tails[acn] + delay, tails[acn] + delay, std::plus());
    }
  }
  return tails;
}

}  // namespace periphon::render
