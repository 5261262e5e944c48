#include "render/variable_resampler.hpp"

#include <Eigen/Core>
#include <numbers>

namespace periphon::render {
namespace {

constexpr std::size_t sinc_phases = 512;
/// At a ratio of exactly 1, this brings the fraction back to 0, where reading is a plain copy.
constexpr double settling_drift = 1e-4;

double bessel_i0(double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; term > 1e-12 * sum; ++k) sum += term *= x * x / (4.0 * k * k);
  return sum;
}

/// A Kaiser window whose images lie 90 dB down. `cutoff` is a share of the input's Nyquist rate.
std::shared_ptr<const Buffer> sinc_table(std::size_t taps, double cutoff) {
  constexpr double beta = 9;
  auto table = std::make_shared<Buffer>(sinc_phases + 1, taps);
  const double half = static_cast<double>(taps) / 2;
  const double scale = cutoff / bessel_i0(beta);
  for (std::size_t phase = 0; phase <= sinc_phases; ++phase) {
    for (std::size_t tap = 0; tap < taps; ++tap) {
      const double away =
          static_cast<double>(tap) + 1 - half - static_cast<double>(phase) / sinc_phases;
      const double angle = std::numbers::pi * cutoff * away;
      const double window =
          bessel_i0(beta * std::sqrt(std::max(0.0, 1 - away * away / (half * half))));
      (*table)[phase][tap] =
          static_cast<float>(scale * window * (away == 0 ? 1 : std::sin(angle) / angle));
    }
  }
  return table;
}

std::size_t taps_for(double ratio) {
  return ratio == 1 ? 32 : round_up(static_cast<std::size_t>(96 * std::max(1.0, ratio)), 8);
}

std::shared_ptr<const Buffer> table_for(double ratio) {
  if (ratio != 1) return sinc_table(taps_for(ratio), 0.94 / std::max(1.0, ratio));
  static const std::shared_ptr<const Buffer> near_unity = sinc_table(taps_for(1), 1);
  return near_unity;
}

}  // namespace

VariableResampler::VariableResampler(std::size_t channels, double usual_ratio,
                                     std::size_t max_read_frames)
    : taps_(taps_for(usual_ratio)),
      max_shortfall_(
          static_cast<std::size_t>(1.01 * usual_ratio * static_cast<double>(max_read_frames)) +
          taps_),
      phases_(table_for(usual_ratio)),
      copies_(usual_ratio == 1),
      input_(channels, max_shortfall_ + taps_),
      taps_now_(taps_) {
  if (copies_) return;
  silence(input_.extend(taps_ / 2));
  next_ = input_.end();
}

std::size_t VariableResampler::shortfall(std::size_t frames, double ratio) const
    PERIPHON_NONBLOCKING {
  const double reach =
      fraction_ + std::max(ratio, copies_ ? 1.0 : 0.0) * static_cast<double>(frames);
  const std::int64_t needed =
      next_ + static_cast<std::int64_t>(reach) + static_cast<std::int64_t>(taps_ / 2) + 1;
  return static_cast<std::size_t>(std::max<std::int64_t>(0, needed - input_.end()));
}

void VariableResampler::read(const Planes& out, double ratio) PERIPHON_NONBLOCKING {
  const auto half = static_cast<std::int64_t>(taps_ / 2);
  const auto size = static_cast<Eigen::Index>(taps_);
  auto taps = Eigen::VectorXf::Map(taps_now_.data(), size);
  for (std::size_t frame = 0; frame < out.frames;) {
    // It copies until it has the past that the filter needs.
    if (copies_ && fraction_ == 0 && (ratio == 1 || next_ < half)) {
      const std::size_t count = std::min(
          out.frames - frame, ratio == 1 ? out.frames : static_cast<std::size_t>(half - next_));
      copy(input_.at(next_, count), out.frame_range(frame, count));
      next_ += static_cast<std::int64_t>(count);
      frame += count;
      continue;
    }
    const double place = fraction_ * sinc_phases;
    const auto phase = static_cast<std::size_t>(place);
    const auto beyond = static_cast<float>(place - static_cast<double>(phase));
    taps = (1 - beyond) * Eigen::VectorXf::Map((*phases_)[phase], size) +
           beyond * Eigen::VectorXf::Map((*phases_)[phase + 1], size);
    const Planes in = input_.at(next_ + 1 - half, taps_);
    for (std::size_t channel = 0; channel < out.channels; ++channel)
      out[channel][frame] = taps.dot(Eigen::VectorXf::Map(in[channel], size));
    fraction_ =
        copies_ && ratio == 1 ? std::max(1.0, 1 + fraction_ - settling_drift) : fraction_ + ratio;
    const auto whole = static_cast<std::int64_t>(fraction_);
    fraction_ -= static_cast<double>(whole);
    next_ += whole;
    ++frame;
  }
  input_.drop_before(next_ - half);
}

}  // namespace periphon::render
