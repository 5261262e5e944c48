#pragma once

#include <cmath>
#include <numbers>

namespace periphon::render {

/// Muffles one channel as an obstacle would. At an amount of 1, it is 12 dB down at low frequencies
/// and 36 dB at high ones. The filter is fixed and only its mix moves, so changes cannot click.
/// Real-time safe.
class Occlusion {
 public:
  /// The amount moves in a line over the block.
  void process(float* signal, std::size_t frames, float from, float to,
               std::size_t sample_rate_hz) noexcept {
    constexpr float corner_hz = 800;
    if (from == 0 && to == 0) return reset();
    const float step = 1 - std::exp(-2 * std::numbers::pi_v<float> * corner_hz /
                                    static_cast<float>(sample_rate_hz));
    const auto gain = [](float amount, float decibels) {
      return std::pow(10.0F, amount * decibels / 20);
    };
    float low = gain(from, -12);
    float high = gain(from, -36);
    const float low_rise = (gain(to, -12) - low) / static_cast<float>(frames);
    const float high_rise = (gain(to, -36) - high) / static_cast<float>(frames);
    for (std::size_t frame = 0; frame < frames; ++frame) {
      first_ += step * (signal[frame] - first_);
      second_ += step * (first_ - second_);
      low += low_rise;
      high += high_rise;
      signal[frame] = high * signal[frame] + (low - high) * second_;
    }
  }
  void reset() noexcept { first_ = second_ = 0; }

 private:
  float first_ = 0;
  float second_ = 0;
};

}  // namespace periphon::render
