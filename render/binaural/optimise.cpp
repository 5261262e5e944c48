#include <random>

#include "binaural/cue_loss.hpp"
#include "binaural/lbfgs.hpp"
#include "binaural/methods.hpp"
#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

constexpr int steps = 200;
constexpr int first_order_steps = 400;
/// Energy is free within this span about the arrival, and costs more the further it strays.
constexpr double free_from_seconds = -0.23e-3;
constexpr double free_until_seconds = 0.38e-3;
constexpr double stray_seconds = 0.83e-3;
constexpr double stray_weight = 60;
constexpr double first_order_stray_weight = 120;
/// Holds what is too high to hear where it started.
constexpr float inaudible_weight = 0.05F;

/// The loss as a function of the taps. Those are [tap][filter] and scaled to N3D, in which
/// every channel matters alike.
class TapLoss {
 public:
  TapLoss(const FitProblem& problem, const std::vector<float>& start)
      : kernels_(problem.kernels),
        cues_(problem.spectra, problem.grid, problem.fit, problem.kernels),
        taps_(problem.spectra.taps),
        bins_(taps_ + 1),
        channels_(problem.fit.basis.channels()),
        forward_(2 * bins_ * taps_),
        backward_(forward_.size()),
        padded_taps_(taps_, round_up(2 * channels_, line_floats)),
        spectra_(2 * bins_, padded_taps_.frames()),
        coefficients_(CueLoss::parts * cues_.bins() * channels_),
        by_coefficient_(coefficients_.size()) {
    const double rate_hz = 2 * static_cast<double>(taps_) * problem.spectra.bin_hz;
    for (std::size_t tap = 0; tap < taps_; ++tap) {
      stop_unless(problem.keep_going);
      const auto step = std::polar(
          1.0, -std::numbers::pi * static_cast<double>(tap) / static_cast<double>(taps_));
      std::complex<double> phasor = 1;
      for (std::size_t bin = 0; bin < bins_; ++bin, phasor *= step) {
        forward_[bin * taps_ + tap] = backward_[tap * 2 * bins_ + bin] =
            static_cast<float>(phasor.real());
        forward_[(bins_ + bin) * taps_ + tap] = backward_[tap * 2 * bins_ + bins_ + bin] =
            static_cast<float>(phasor.imag());
      }
      const double seconds =
          (static_cast<double>(tap) - static_cast<double>(problem.latency_frames)) / rate_hz;
      const double strayed = std::clamp(
          std::max(free_from_seconds - seconds, seconds - free_until_seconds) / stray_seconds, 0.0,
          4.0);
      stray_costs_.push_back(
          static_cast<float>((problem.fit.order == 1 ? first_order_stray_weight : stray_weight) *
                             strayed * strayed * rate_hz / 48000));
    }
    for (std::size_t channel = 0; channel < channels_; ++channel)
      scales_.push_back(static_cast<float>(sn3d_to_n3d(channel)));
    transform(start);
    start_spectra_ = spectra_;
  }

  double operator()(const std::vector<float>& taps, std::vector<float>& gradient) {
    transform(taps);
    for_each_audible([&](float& value, std::size_t index, float scale) {
      coefficients_[index] = value * scale;
    });
    double loss = cues_(coefficients_, by_coefficient_);
    for_each_audible([&](float& value, std::size_t index, float scale) {
      value = by_coefficient_[index] * scale;
    });
    for (std::size_t row = 0; row < 2 * bins_; ++row) {
      for (std::size_t column = 0; row % bins_ >= cues_.bins() && column < 2 * channels_;
           ++column) {
        const float moved = spectra_[row][column] - start_spectra_[row][column];
        loss += inaudible_weight * moved * moved;
        spectra_[row][column] = 2 * inaudible_weight * moved;
      }
    }
    kernels_.mix(backward_.data(), spectra_.planes(), padded_taps_.planes());
    for (std::size_t tap = 0, index = 0; tap < taps_; ++tap) {
      for (std::size_t column = 0; column < 2 * channels_; ++column, ++index) {
        loss += stray_costs_[tap] * taps[index] * taps[index];
        gradient[index] = padded_taps_[tap][column] + 2 * stray_costs_[tap] * taps[index];
      }
    }
    return loss;
  }

 private:
  void transform(const std::vector<float>& taps) {
    copy({taps.data(), 2 * channels_, taps_, 2 * channels_}, padded_taps_.planes());
    kernels_.mix(forward_.data(), padded_taps_.planes(), spectra_.planes());
  }

  /// Visits each value of spectra_ that the cues depend on, with its index in their layout.
  template <class Visit>
  void for_each_audible(Visit visit) {
    std::size_t index = 0;
    for (std::size_t part = 0; part < CueLoss::parts; ++part) {
      for (std::size_t bin = 0; bin < cues_.bins(); ++bin) {
        float* row = spectra_[part % 2 * bins_ + bin];
        for (std::size_t channel = 0; channel < channels_; ++channel)
          visit(row[2 * channel + part / 2], index++, scales_[channel]);
      }
    }
  }

  const Kernels& kernels_;
  CueLoss cues_;
  std::size_t taps_;
  std::size_t bins_;
  std::size_t channels_;
  std::vector<float> forward_;
  std::vector<float> backward_;
  std::vector<float> stray_costs_;
  std::vector<float> scales_;
  Buffer padded_taps_;
  Buffer spectra_;  ///< Real parts by bin, then imaginary ones; a frame for each filter.
  Buffer start_spectra_;
  std::vector<float> coefficients_;
  std::vector<float> by_coefficient_;
};

/// Leaves the part of a gradient that keeps the ears mirror images.
void share_between_ears(std::vector<float>& gradient, std::size_t filters) {
  for (std::size_t acn = 0; acn < filters / 2; ++acn) {
    const float sign = mirror_sign(acn);
    for (std::size_t left = 2 * acn; left < gradient.size(); left += filters) {
      gradient[left] = (gradient[left] + sign * gradient[left + 1]) / 2;
      gradient[left + 1] = sign * gradient[left];
    }
  }
}

}  // namespace

void break_symmetry(Buffer& taps) {
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): designs must repeat.
  for (std::size_t filter = 0; filter < taps.channels(); ++filter) {
    for (std::size_t tap = 0; tap < taps.frames(); ++tap)
      taps[filter][tap] *= 0.85F + 0.3F * static_cast<float>(random() % 1024) / 1024;
  }
}

Buffer optimise(const FitProblem& problem, const Buffer& start, bool symmetric) {
  const std::size_t filters = start.channels();
  const auto scale = [filters](std::size_t index) {
    return static_cast<float>(sn3d_to_n3d(index % filters / 2));
  };
  std::vector<float> taps(filters * start.frames());
  for (std::size_t index = 0; index < taps.size(); ++index)
    taps[index] = start[index % filters][index / filters] / scale(index);
  TapLoss loss(problem, taps);

  const auto objective = [&](const std::vector<float>& point, std::vector<float>& gradient) {
    const double value = loss(point, gradient);
    if (symmetric) share_between_ears(gradient, filters);
    return value;
  };
  taps = minimise(objective, taps, problem.fit.order == 1 ? first_order_steps : steps,
                  problem.keep_going);
  stop_unless(problem.keep_going);
  Buffer result(filters, start.frames());
  for (std::size_t index = 0; index < taps.size(); ++index)
    result[index % filters][index / filters] = taps[index] * scale(index);
  return result;
}

}  // namespace periphon::render
