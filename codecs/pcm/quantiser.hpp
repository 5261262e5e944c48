#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>

namespace periphon::codecs {

/// Samples to integers, with triangular dither that is the same in every run.
class Quantiser {
 public:
  explicit Quantiser(std::size_t bits) : full_scale_(std::ldexp(1.0, static_cast<int>(bits) - 1)) {}

  std::int32_t operator()(float sample) {
    const double scaled = sample * full_scale_;
    // Samples that already fit, digital silence among them, need no dither.
    const double noise = scaled == std::floor(scaled) ? 0 : uniform() + uniform() - 1;
    return static_cast<std::int32_t>(
        std::lround(std::clamp(scaled + noise, -full_scale_, full_scale_ - 1)));
  }

 private:
  double uniform() { return static_cast<double>(dither_()) / std::minstd_rand::max(); }

  double full_scale_;
  std::minstd_rand dither_;
};

}  // namespace periphon::codecs
