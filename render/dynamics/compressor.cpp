#include "render/compressor.hpp"

#include <cmath>
#include <numbers>

#include "render/kernels.hpp"

namespace periphon::render {
namespace {

/// The gain is worked out this often, and moves in a line between.
constexpr std::size_t step_frames = 32;
constexpr double level_seconds = 0.01;
constexpr double attack_seconds = 0.01;
constexpr double release_seconds = 0.2;
/// At first it finds its gain at the speed of an attack, whichever way that lies.
constexpr double start_seconds = 0.05;
/// Below this level, the gain is held rather than raised for whatever comes next.
constexpr double silence_power = 1e-9;

void smooth(std::array<double, 2>& state, double value, double rate) {
  state[0] += rate * (value - state[0]);
  state[1] += rate * (state[0] - state[1]);
}

}  // namespace

Compressor::Section::Outputs Compressor::Section::process(float sample, float warped_edge) {
  constexpr float damping = std::numbers::sqrt2_v<float>;
  const float band_pass =
      (warped_edge * (sample - second) + first) / (1 + warped_edge * (warped_edge + damping));
  const float low_pass = second + warped_edge * band_pass;
  first = 2 * band_pass - first;
  second = 2 * low_pass - second;
  return {low_pass, sample - 2 * damping * band_pass};
}

Compressor::Compressor(CompressorSetup setup, std::size_t sample_rate_hz)
    : setup_(std::move(setup)),
      sample_rate_hz_(static_cast<double>(sample_rate_hz)),
      crossovers_(setup_.channels.size() * setup_.bands.size()) {
  for (const CompressorSetup::Band& band : setup_.bands) {
    bands_.push_back(
        {.warped_edge = static_cast<float>(std::tan(std::numbers::pi * band.lower_edge)),
         .samples = Buffer(setup_.channels.size(), step_frames)});
  }
}

void Compressor::reset() PERIPHON_NONBLOCKING {
  for (Band& band : bands_) band.envelope = {};
  std::ranges::fill(crossovers_, Crossover{});
  filled_ = {};
  elapsed_seconds_ = 0;
}

void Compressor::continue_from(const Compressor& other) PERIPHON_NONBLOCKING {
  for (std::size_t band = 0; band < bands_.size(); ++band)
    bands_[band].envelope = other.bands_[band].envelope;
  std::ranges::copy(other.crossovers_, crossovers_.begin());
  filled_ = other.filled_;
  elapsed_seconds_ = other.elapsed_seconds_;
}

void Compressor::split(ConstPlanes audio) {
  for (std::size_t channel = 0; channel < setup_.channels.size(); ++channel) {
    const float* in = audio[setup_.channels[channel].index];
    float* rest = bands_.back().samples[channel];
    // Anything but a number would stay in the filters for ever.
    for (std::size_t frame = 0; frame < audio.frames; ++frame)
      rest[frame] = std::abs(in[frame]) < max_sample ? in[frame] : 0;
    for (std::size_t band = 1; band < bands_.size(); ++band) {
      Crossover& crossover = crossovers_[channel * bands_.size() + band];
      float* low = bands_[band - 1].samples[channel];
      for (std::size_t frame = 0; frame < audio.frames; ++frame) {
        const Section::Outputs once = crossover.once.process(rest[frame], bands_[band].warped_edge);
        low[frame] = crossover.twice.process(once.low_pass, bands_[band].warped_edge).low_pass;
        rest[frame] = once.all_pass - low[frame];
      }
    }
  }
}

void Compressor::apply_gain(Band& band, unsigned characteristic, std::size_t frames,
                            float applied_gain) {
  Envelope& envelope = band.envelope;
  const double seconds = static_cast<double>(frames) / sample_rate_hz_;
  double energy = 0;
  float peak = 0;
  for (std::size_t channel = 0; channel < setup_.channels.size(); ++channel) {
    const float weight = setup_.channels[channel].weight;
    for (std::size_t frame = 0; weight > 0 && frame < frames; ++frame) {
      const float sample = band.samples[channel][frame];
      energy += weight * sample * sample;
      peak = std::max(peak, std::abs(sample));
    }
  }
  energy /= double{applied_gain} * applied_gain;
  peak /= applied_gain;
  smooth(envelope.power, energy / static_cast<double>(frames),
         1 - std::exp(-seconds / level_seconds));

  if (const double power = envelope.power[1] / filled_[1]; power > silence_power) {
    const double curve_db = characteristic_gain_db(characteristic, 10 * std::log10(power));
    const double wanted_db =
        curve_db * (curve_db < 0 ? setup_.cut_scale : setup_.boost_scale) + setup_.offset_db;
    const bool quick = wanted_db < envelope.gain_db || elapsed_seconds_ < start_seconds;
    envelope.gain_db += (wanted_db - envelope.gain_db) *
                        (1 - std::exp(-seconds / (quick ? attack_seconds : release_seconds)));
  }
  // A boost for a quiet passage must not carry the bang that ends it over full scale.
  if (peak > 0)
    envelope.gain_db = std::min(envelope.gain_db, std::max(0.0, -20 * std::log10(double{peak})));

  if (peak > 0) envelope.gain = std::min(envelope.gain, std::max(1.0F, 1 / peak));

  const auto gain = static_cast<float>(std::pow(10.0, envelope.gain_db / 20));
  const float slope = (gain - envelope.gain) / static_cast<float>(frames);
  for (std::size_t channel = 0; channel < setup_.channels.size(); ++channel) {
    float* samples = band.samples[channel];
    for (int frame = 0; frame < static_cast<int>(frames); ++frame)
      samples[frame] *= envelope.gain + slope * static_cast<float>(frame + 1);
  }
  envelope.gain = gain;
}

void Compressor::join(Planes audio) {
  for (std::size_t channel = 0; channel < setup_.channels.size(); ++channel) {
    float* sum = audio[setup_.channels[channel].index];
    std::copy_n(bands_[0].samples[channel], audio.frames, sum);
    for (std::size_t band = 1; band < bands_.size(); ++band) {
      for (std::size_t frame = 0; frame < audio.frames; ++frame) {
        if (band + 1 < bands_.size())
          sum[frame] = crossovers_[channel * bands_.size() + band + 1]
                           .phase.process(sum[frame], bands_[band + 1].warped_edge)
                           .all_pass;
        sum[frame] += bands_[band].samples[channel][frame];
      }
    }
  }
}

void Compressor::process(Planes audio, float applied_gain) PERIPHON_NONBLOCKING {
  for (std::size_t start = 0; start < audio.frames; start += step_frames) {
    const Planes step = audio.frame_range(start, std::min(step_frames, audio.frames - start));
    const double seconds = static_cast<double>(step.frames) / sample_rate_hz_;
    smooth(filled_, 1, 1 - std::exp(-seconds / level_seconds));
    split(step);
    for (std::size_t band = 0; band < bands_.size(); ++band)
      apply_gain(bands_[band], setup_.bands[band].characteristic, step.frames, applied_gain);
    join(step);
    elapsed_seconds_ += seconds;
  }
}

}  // namespace periphon::render
