#pragma once

#include <cmath>
#include <random>

#include "support/audio.hpp"

// Seeded imitations of the sounds on which parametric rendering tends to fail. Each has an RMS of
// 0.02.
namespace support {

inline double uniform(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random()) / 4294967296.0;
}

inline Direction any_direction(std::mt19937& random) {
  const double elevation = std::asin(uniform(random, -1, 1)) * 180 / std::numbers::pi;
  return direction(uniform(random, 0, 360), elevation);
}

inline Signal at_usual_level(Signal signal) {
  const double gain = 0.02 / std::pow(10, level_db(signal) / 20);
  for (float& sample : signal) sample *= gain;
  return signal;
}

/// Two poles, with a gain near 1 at the centre.
inline Signal resonated(Signal signal, double hz, double width_hz, double sample_rate) {
  const double radius = std::exp(-std::numbers::pi * width_hz / sample_rate);
  const double angle = 2 * std::numbers::pi * hz / sample_rate;
  const double gain = (1 - radius * radius) * std::sin(angle);
  const double pull = 2 * radius * std::cos(angle);
  std::array<double, 2> last{};
  for (float& sample : signal) {
    last = {gain * sample + pull * last[0] - radius * radius * last[1], last[0]};
    sample = last[0];
  }
  return signal;
}

/// Syllables: a gliding buzz through three formants, or now and then a hiss.
inline Signal talker(size_t frames, unsigned seed, double sample_rate = rate) {
  std::mt19937 random(seed);
  const double voice_hz = uniform(random, 100, 220);
  Signal all;
  while (all.size() < frames) {
    const auto length = static_cast<size_t>(uniform(random, 0.1, 0.25) * sample_rate);
    const bool hiss = random() % 4 == 0;
    const double glide = uniform(random, -0.2, 0.2);
    Signal source = noise(length, random(), hiss ? 0.1F : 0.002F);
    double phase = 0;
    for (size_t frame = 0; frame < length && !hiss; ++frame) {
      phase += voice_hz * (1 + glide * frame / length) / sample_rate;
      source[frame] += 3 * std::floor(phase);
      phase -= std::floor(phase);
    }
    const size_t start = all.size();
    all.resize(start + length + static_cast<size_t>(uniform(random, 0, 0.08) * sample_rate));
    for (const double centre_hz :
         hiss ? std::array{4000., 6000., 9000.} : std::array{500., 1500., 2800.}) {
      const Signal formant =
          resonated(source, centre_hz * uniform(random, 0.7, 1.3), hiss ? 2000 : 120, sample_rate);
      for (size_t frame = 0; frame < length; ++frame)
        all[start + frame] += formant[frame] * std::sin(std::numbers::pi * frame / length);
    }
  }
  return at_usual_level(slice(all, 0, frames));
}

/// A castanet's or a hand's: 30 ms of ringing noise, with an instant attack.
inline Signal clap(std::mt19937& random, double sample_rate = rate) {
  Signal burst = noise(static_cast<size_t>(0.03 * sample_rate), random());
  for (size_t frame = 0; frame < burst.size(); ++frame)
    burst[frame] *= std::exp(-8.0 * frame / burst.size());
  return resonated(burst, uniform(random, 1200, 3500), 1500, sample_rate);
}

inline Signal castanets(size_t frames, unsigned seed, double sample_rate = rate) {
  std::mt19937 random(seed);
  Signal all;
  while (all.size() < frames) {
    all.resize(all.size() + static_cast<size_t>(uniform(random, 0.03, 0.2) * sample_rate));
    for (const float sample : clap(random, sample_rate)) all.push_back(sample);
  }
  return at_usual_level(slice(all, 0, frames));
}

/// Three plucked notes, struck twice a second.
inline Signal chord(size_t frames, unsigned seed, double sample_rate = rate) {
  std::mt19937 random(seed);
  Signal all(frames);
  for (int note = 0; note < 3; ++note) {
    const double hz = uniform(random, 130, 420);
    for (int partial = 1; partial <= 30; ++partial) {
      const double step = 2 * std::numbers::pi * hz * partial / sample_rate;
      const double phase = uniform(random, 0, 7);
      for (size_t frame = 0; frame < frames; ++frame)
        all[frame] += std::sin(phase + step * frame) / partial;
    }
  }
  for (size_t frame = 0; frame < frames; ++frame)
    all[frame] *= std::exp(-4 * std::fmod(frame / sample_rate, 0.5));
  return at_usual_level(all);
}

/// Dull noise that swells and stops.
inline Signal surf(size_t frames, unsigned seed, double sample_rate = rate) {
  Signal all = noise(frames, seed);
  double low = 0;
  for (size_t frame = 0; frame < frames; ++frame) {
    low += (all[frame] - low) * 2000 / sample_rate;
    all[frame] = (low + 0.1 * all[frame]) * std::max(0.0, std::sin(9.0 * frame / sample_rate));
  }
  return at_usual_level(all);
}

inline Audio sum(Audio first, const Audio& second) {
  for (size_t channel = 0; channel < second.size(); ++channel) {
    for (size_t frame = 0; frame < second[channel].size(); ++frame)
      first[channel][frame] += second[channel][frame];
  }
  return first;
}

}  // namespace support
