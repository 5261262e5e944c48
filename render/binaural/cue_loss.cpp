#include "binaural/cue_loss.hpp"

#include <array>

#include "binaural/portable_log.hpp"

namespace periphon::render {
namespace {

constexpr double top_band_hz = 19000;
constexpr double top_bin_hz = 21000;
/// The waveform, which carries the time between the ears, is pinned below here and freed above.
constexpr double pinned_until_hz = 1000;
constexpr double free_from_hz = 1500;
/// Relative to the error in one band's natural-log power at one ear.
constexpr double pin_weight_per_hz = 0.07;
constexpr float between_ears_weight = 1.5F;
constexpr double coherence_weight = 10;
constexpr float peak_weight = 0.05F;
/// A bin may stand this far in power above the measurement's neighbourhood for free.
constexpr float peak_allowance = 2.5F;
constexpr float floor_power = 1e-7F;

/// In lanes, which the compiler may not do by itself since it changes the rounding.
template <class Term>
double sum_over(std::size_t count, Term term) {
  std::array<float, line_floats> sums{};
  for (std::size_t start = 0; start < count; start += line_floats) {
    for (std::size_t lane = 0; lane < line_floats; ++lane) sums[lane] += term(start + lane);
  }
  double total = 0;
  for (const float sum : sums) total += sum;
  return total;
}

/// One ear at one bin. Turns the response into the loss's gradient, apart from the other ear's
/// share.
double ear_loss(std::size_t points, float pin, float* __restrict real, float* __restrict imaginary,
                const float* __restrict target_real, const float* __restrict target_imaginary,
                const float* __restrict by_power, const float* __restrict inverse_limit,
                const float* __restrict weights, float* __restrict losses) {
  for (std::size_t i = 0; i < points; ++i) {
    const float miss_real = real[i] - target_real[i];
    const float miss_imaginary = imaginary[i] - target_imaginary[i];
    const float over = (real[i] * real[i] + imaginary[i] * imaginary[i]) * inverse_limit[i] - 1;
    const float excess = over > 0 ? over : 0;
    // Linear when large, so that one deep notch in the measurement cannot rule the fit.
    const float root = std::sqrt(1 + excess * excess);
    losses[i] = weights[i] * (pin * (miss_real * miss_real + miss_imaginary * miss_imaginary) +
                              2 * peak_weight * (root - 1));
    const float scale =
        2 * (by_power[i] + weights[i] * 2 * peak_weight * excess / root * inverse_limit[i]);
    real[i] = scale * real[i] + 2 * pin * weights[i] * miss_real;
    imaginary[i] = scale * imaginary[i] + 2 * pin * weights[i] * miss_imaginary;
  }
  return sum_over(points, [losses](std::size_t i) { return losses[i]; });
}

}  // namespace

CueLoss::CueLoss(const EarSpectra& spectra, const std::vector<FitPoint>& grid,
                 const HarmonicFit& fit, const Kernels& kernels)
    : kernels_(kernels),
      bins_(std::min(spectra.taps, static_cast<std::size_t>(std::min(top_bin_hz, spectra.top_hz) /
                                                            spectra.bin_hz)) +
            1),
      points_(round_up(grid.size(), line_floats)),
      bands_(auditory_bands(bins_, spectra.bin_hz, std::min(top_band_hz, 0.9 * spectra.top_hz))),
      weights_(points_),
      basis_(fit.basis.channels(), points_),
      basis_by_point_(points_, round_up(basis_.channels(), line_floats)),
      target_(parts * bins_ * points_),
      inverse_peak_limit_(2 * bins_, points_),
      responses_(target_.size()),
      power_(2 * bins_, points_),
      band_power_(2 * bands_.centres_hz.size(), points_),
      by_cross_(bins_),
      by_coefficient_(parts * bins_, basis_by_point_.frames()) {
  const std::size_t band_count = bands_.centres_hz.size();
  copy(fit.basis.planes(), basis_.planes());
  for (std::size_t point = 0; point < grid.size(); ++point) {
    weights_[point] = static_cast<float>(grid[point].weight);
    for (std::size_t channel = 0; channel < basis_.channels(); ++channel)
      basis_by_point_[point][channel] = basis_[channel][point];
    for (std::size_t row = 0; row < 2 * bins_; ++row) {
      const std::size_t ear = row / bins_;
      const auto value = spectra.at(row % bins_, 2 * grid[point].measurement + ear);
      part(target_, 2 * ear)[row % bins_][point] = value.real();
      part(target_, 2 * ear + 1)[row % bins_][point] = value.imag();
    }
  }
  measure_bands(target_);
  target_band_power_ = band_power_;
  target_coherence_ = coherence_;

  for (std::size_t bin = 0; bin < bins_; ++bin) {
    for (std::size_t band = 0; band < band_count; ++band)
      bands_by_bin_.push_back(bands_.weights[band * bins_ + bin]);
    const double hz = static_cast<double>(bin) * spectra.bin_hz;
    const auto nearest = static_cast<std::size_t>(
        std::lower_bound(bands_.centres_hz.begin(), bands_.centres_hz.end() - 1, hz * 0.94) -
        bands_.centres_hz.begin());
    double mean_power = 0;
    for (std::size_t ear = 0; ear < 2; ++ear) {
      const float* power = power_[ear * bins_ + bin];
      mean_power += sum_over(points_, [&](std::size_t i) { return weights_[i] * power[i]; }) / 2;
      for (std::size_t i = 0; i < points_; ++i) {
        inverse_peak_limit_[ear * bins_ + bin][i] =
            1 / (peak_allowance * std::max(power[i], band_power_[ear * band_count + nearest][i]));
      }
    }
    const double pinned =
        std::clamp((free_from_hz - hz) / (free_from_hz - pinned_until_hz), 0.0, 1.0);
    // A set that was measured without bass must not get an endless weight there.
    pin_by_bin_.push_back(static_cast<float>(pin_weight_per_hz * spectra.bin_hz * pinned /
                                             std::max(mean_power, 0.03)));
  }
}

void CueLoss::measure_bands(std::vector<float>& responses) {
  const std::size_t band_count = bands_.centres_hz.size();
  std::vector<double> cross(bins_);
  for (std::size_t bin = 0; bin < bins_; ++bin) {
    const std::array<const float*, parts> at{part(responses, 0)[bin], part(responses, 1)[bin],
                                             part(responses, 2)[bin], part(responses, 3)[bin]};
    for (std::size_t ear = 0; ear < 2; ++ear) {
      float* power = power_[ear * bins_ + bin];
      const float* real = at[2 * ear];
      const float* imaginary = at[2 * ear + 1];
      for (std::size_t i = 0; i < points_; ++i)
        power[i] = real[i] * real[i] + imaginary[i] * imaginary[i] + floor_power;
    }
    cross[bin] = sum_over(points_, [&](std::size_t i) {
      return weights_[i] * (at[0][i] * at[2][i] + at[1][i] * at[3][i]);
    });
  }
  diffuse_power_.assign(band_count, {});
  coherence_.assign(band_count, 0);
  for (std::size_t ear = 0; ear < 2; ++ear) {
    const Planes bands = band_power_.planes().channel_range(ear * band_count, band_count);
    kernels_.mix(bands_.weights.data(), power_.planes().channel_range(ear * bins_, bins_), bands);
    for (std::size_t band = 0; band < band_count; ++band) {
      diffuse_power_[band][ear] =
          sum_over(points_, [&](std::size_t i) { return weights_[i] * bands[band][i]; });
    }
  }
  for (std::size_t band = 0; band < band_count; ++band) {
    for (std::size_t bin = 0; bin < bins_; ++bin)
      coherence_[band] += bands_.weights[band * bins_ + bin] * cross[bin];
    coherence_[band] /= std::sqrt(diffuse_power_[band][0] * diffuse_power_[band][1]);
  }
}

double CueLoss::band_loss() {
  const std::size_t band_count = bands_.centres_hz.size();
  double loss = 0;
  std::fill(by_cross_.begin(), by_cross_.end(), 0.0F);
  for (std::size_t band = 0; band < band_count; ++band) {
    const double miss = coherence_[band] - target_coherence_[band];
    const double pull = coherence_weight * miss;
    loss += pull * miss;
    const auto [left_diffuse, right_diffuse] = diffuse_power_[band];
    const auto by_band_cross =
        static_cast<float>(2 * pull / std::sqrt(left_diffuse * right_diffuse));
    for (std::size_t bin = 0; bin < bins_; ++bin)
      by_cross_[bin] += by_band_cross * bands_.weights[band * bins_ + bin];
    const auto left_pull = static_cast<float>(pull * coherence_[band] / left_diffuse);
    const auto right_pull = static_cast<float>(pull * coherence_[band] / right_diffuse);
    float* left = band_power_[band];
    float* right = band_power_[band_count + band];
    for (std::size_t i = 0; i < points_; ++i) {
      const float left_miss = portable_log(left[i] / target_band_power_[band][i]);
      const float right_miss = portable_log(right[i] / target_band_power_[band_count + band][i]);
      const float between = between_ears_weight * (left_miss - right_miss);
      loss += weights_[i] * (left_miss * left_miss + right_miss * right_miss +
                             between * (left_miss - right_miss));
      left[i] = weights_[i] * (2 * (left_miss + between) / left[i] - left_pull);
      right[i] = weights_[i] * (2 * (right_miss - between) / right[i] - right_pull);
    }
  }
  for (std::size_t ear = 0; ear < 2; ++ear) {
    kernels_.mix(bands_by_bin_.data(),
                 band_power_.planes().channel_range(ear * band_count, band_count),
                 power_.planes().channel_range(ear * bins_, bins_));
  }
  return loss;
}

double CueLoss::bin_loss(std::size_t bin) {
  // The spent band powers serve as scratch space.
  const Planes before = band_power_.planes();
  for (std::size_t index = 0; index < parts; ++index)
    std::copy_n(part(responses_, index)[bin], points_, before[index]);
  double loss = 0;
  for (std::size_t ear = 0; ear < 2; ++ear) {
    loss += ear_loss(points_, pin_by_bin_[bin], part(responses_, 2 * ear)[bin],
                     part(responses_, 2 * ear + 1)[bin], part(target_, 2 * ear)[bin],
                     part(target_, 2 * ear + 1)[bin], power_[ear * bins_ + bin],
                     inverse_peak_limit_[ear * bins_ + bin], weights_.data(), before[parts]);
  }
  const float by_cross = by_cross_[bin];
  for (std::size_t index = 0; index < parts; ++index) {
    float* gradient = part(responses_, index)[bin];
    const float* other_ear = before[(index + 2) % parts];
    for (std::size_t i = 0; i < points_; ++i) gradient[i] += by_cross * weights_[i] * other_ear[i];
  }
  return loss;
}

double CueLoss::operator()(const std::vector<float>& coefficients, std::vector<float>& gradient) {
  kernels_.mix(coefficients.data(), basis_.planes(),
               {responses_.data(), points_, parts * bins_, points_});
  measure_bands(responses_);
  double loss = band_loss();
  for (std::size_t bin = 0; bin < bins_; ++bin) loss += bin_loss(bin);
  kernels_.mix(responses_.data(), basis_by_point_.planes(), by_coefficient_.planes());
  const std::size_t channels = basis_.channels();
  copy(by_coefficient_.planes().frame_range(0, channels),
       {gradient.data(), channels, parts * bins_, channels});
  return loss;
}

}  // namespace periphon::render
