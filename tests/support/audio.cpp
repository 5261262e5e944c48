#include "support/audio.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

namespace support {
namespace {

constexpr double pi = std::numbers::pi;

void turn(double& a, double& b, double degrees) {
  const auto turned = std::complex(a, b) * std::polar(1.0, degrees * pi / 180);
  a = turned.real();
  b = turned.imag();
}

double inner(const Signal& a, const Signal& b) {
  double sum = 0;
  for (size_t i = 0; i < a.size(); ++i) sum += double{a[i]} * b[i];
  return sum;
}

}  // namespace

Signal noise(size_t frames, unsigned seed, float amplitude) {
  std::mt19937 random(seed);
  Signal signal(frames);
  for (float& sample : signal)
    sample = std::uniform_real_distribution(-amplitude, amplitude)(random);
  return signal;
}

Signal tone(double hz, size_t frames, double amplitude, double sample_rate) {
  Signal signal(frames);
  for (size_t i = 0; i < frames; ++i)
    signal[i] = amplitude * std::sin(2 * pi * hz * i / sample_rate);
  return signal;
}

Signal faded(Signal signal) {
  constexpr size_t fade = rate / 100;
  for (size_t at = 0; at < fade; ++at) {
    const double gain = std::pow(std::sin(std::numbers::pi * at / (2 * fade)), 2);
    signal.at(at) *= gain;
    signal[signal.size() - 1 - at] *= gain;
  }
  return signal;
}

Signal impulse(size_t frames, size_t at) {
  Signal signal(frames);
  signal[at] = 0.5;
  return signal;
}

double tone_hz(size_t channel) { return 400 + 130.0 * (channel % 24); }

Audio tones(size_t channels, size_t frames, double sample_rate) {
  Audio audio;
  for (size_t channel = 0; channel < channels; ++channel)
    audio.push_back(tone(tone_hz(channel), frames, 0.1, sample_rate));
  return audio;
}

Direction direction(double azimuth_degrees, double elevation_degrees) {
  Direction d{1, 0, 0};
  turn(d[0], d[2], elevation_degrees);
  turn(d[0], d[1], azimuth_degrees);
  return d;
}

Direction heard_at(Direction source, double yaw, double pitch, double roll) {
  turn(source[0], source[1], -yaw);    // The nose goes from front to left,
  turn(source[0], source[2], -pitch);  // the nose goes from front to up,
  turn(source[1], source[2], -roll);   // and the left ear goes up.
  return source;
}

double degrees_between(Direction a, Direction b) {
  const double cosine = (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) / std::hypot(a[0], a[1], a[2]) /
                        std::hypot(b[0], b[1], b[2]);
  return std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / pi;
}

/// By its closed form, with no Condon-Shortley phase. libc++ lacks std::assoc_legendre.
static double associated_legendre(int l, int m, long double x) {
  const auto factorial = [](int n) { return std::tgamma(n + 1.0L); };
  long double sum = 0;
  for (int j = 0; 2 * j <= l - m; ++j) {
    sum += (j % 2 == 0 ? 1 : -1) * factorial(2 * l - 2 * j) * std::pow(x, l - m - 2 * j) /
           (factorial(j) * factorial(l - j) * factorial(l - m - 2 * j));
  }
  return static_cast<double>(std::ldexp(sum, -l) * std::pow(1 - x * x, m / 2.0L));
}

std::vector<double> harmonics(size_t order, Direction towards) {
  const double azimuth = std::atan2(towards[1], towards[0]);
  std::vector<double> gains;
  for (int l = 0; l <= static_cast<int>(order); ++l) {
    for (int m = -l; m <= l; ++m) {
      const int k = std::abs(m);
      const double norm =
          std::sqrt((k == 0 ? 1 : 2) * std::tgamma(l - k + 1) / std::tgamma(l + k + 1));
      gains.push_back(norm * associated_legendre(l, k, std::clamp(towards[2], -1.0, 1.0)) *
                      (m < 0 ? std::sin(k * azimuth) : std::cos(k * azimuth)));
    }
  }
  return gains;
}

Audio plane_wave(const Signal& signal, size_t order, Direction from) {
  Audio field;
  for (const double gain : harmonics(order, from)) {
    for (float& sample : field.emplace_back(signal)) sample *= gain;
  }
  return field;
}

Direction direction_of(const Audio& field) {
  return {inner(field.at(0), field.at(3)), inner(field[0], field[1]), inner(field[0], field[2])};
}

Audio joined(Audio first, const Audio& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Audio channels(const Audio& audio, size_t first, size_t count) {
  Audio chosen;
  for (size_t i = 0; i < count; ++i) chosen.push_back(audio.at(first + i));
  return chosen;
}

Signal slice(const Signal& signal, size_t first, size_t count) {
  if (first + count > signal.size())
    throw std::out_of_range("the signal has only " + std::to_string(signal.size()) + " frames");
  return {signal.data() + first, signal.data() + first + count};
}

Audio slice(const Audio& audio, size_t first, size_t count) {
  Audio part;
  for (const Signal& signal : audio) part.push_back(slice(signal, first, count));
  return part;
}

Signal interleave(const Audio& audio) {
  Signal samples(audio.size() * audio[0].size());
  for (size_t i = 0; i < samples.size(); ++i)
    samples[i] = audio[i % audio.size()][i / audio.size()];
  return samples;
}

Audio deinterleave(const Signal& samples, size_t channel_count) {
  Audio audio(channel_count, Signal(samples.size() / channel_count));
  for (size_t i = 0; i < channel_count * audio[0].size(); ++i)
    audio[i % channel_count][i / channel_count] = samples[i];
  return audio;
}

double level_db(const Signal& signal) {
  return 10 * std::log10(inner(signal, signal) / signal.size() + 1e-30);
}

double error_db(const Audio& got, const Audio& wanted) {
  if (got.size() != wanted.size() || got.at(0).size() != wanted[0].size()) return 1000;
  double error = 0;
  double total = 0;
  for (size_t channel = 0; channel < got.size(); ++channel) {
    total += inner(wanted[channel], wanted[channel]);
    for (size_t i = 0; i < got[channel].size(); ++i)
      error += std::pow(double{got[channel][i]} - wanted[channel][i], 2);
  }
  return total > 0 && error == error ? 10 * std::log10(error / total + 1e-30) : 1000;
}

double amplitude_at(const Signal& signal, double hz, double sample_rate) {
  std::complex<double> sum;
  const auto step = std::polar(1.0, -2 * pi * hz / sample_rate);
  const auto window_step = std::polar(1.0, 2 * pi / signal.size());
  std::complex<double> phasor = 1;
  std::complex<double> window = 1;
  for (const float sample : signal) {
    sum += sample * (1 - window.real()) * phasor;
    phasor *= step;
    window *= window_step;
  }
  return 2 * std::abs(sum) / signal.size();
}

size_t peak_index(const Signal& signal) {
  return std::max_element(signal.begin(), signal.end(),
                          [](float a, float b) { return std::abs(a) < std::abs(b); }) -
         signal.begin();
}

int lag(const Signal& signal, const Signal& reference, int reach) {
  const size_t count =
      std::min<size_t>(std::min(signal.size(), reference.size()) - 2 * reach, 20000);
  const Signal middle = slice(reference, reach, count);
  Signal correlation;
  for (int shift = 0; shift <= 2 * reach; ++shift)
    correlation.push_back(inner(slice(signal, shift, count), middle));
  return static_cast<int>(peak_index(correlation)) - reach;
}

double worst_click(const Signal& x) {
  double worst = 0;
  for (size_t i = 4; i < x.size(); ++i) {
    const double bend =
        std::abs(double{x[i]} - 4.0 * x[i - 1] + 6.0 * x[i - 2] - 4.0 * x[i - 3] + x[i - 4]);
    worst = bend == bend ? std::max(worst, bend) : 1000;
  }
  return worst;
}

}  // namespace support
