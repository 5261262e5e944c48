#include "binaural/cue_loss.hpp"

#include <array>

#include "binaural/portable_log.hpp"

namespace periphon::render {
namespace {

constexpr double top_band_hz = 19000;
constexpr double top_bin_hz = 21000;
/// First order cannot come near the measurement, so there the balance of the terms matters most.
constexpr CueWeights first_order_weights{.pinned_until_hz = 760,
                                         .waveform_per_hz = 0.18,
                                         .between_ears = 5,
                                         .coherence = 80,
                                         .ripple = 3,
                                         .diffuse_level = 4,
                                         .ripple_floor = 0.25,
                                         .favours_loud_directions = true};
constexpr CueWeights higher_order_weights{.pinned_until_hz = 1000,
                                          .waveform_per_hz = 0.1,
                                          .between_ears = 3.5,
                                          .coherence = 30,
                                          .ripple = 0.6,
                                          .diffuse_level = 2.5,
                                          .ripple_floor = 0.4,
                                          .favours_loud_directions = false};
constexpr double waveform_free_from_hz = 1500;
constexpr double likeness_weight = 0.4;
/// The diffuse terms count for more where bands are narrower than this.
constexpr double diffuse_bandwidth_hz = 240;
constexpr double lowest_hz = 150;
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

/// The level error of each direction at one bin. Adds its gradient to `by_left` and `by_right`.
void add_ripple(std::size_t points, float weight, const float* __restrict weights,
                const float* __restrict left, const float* __restrict right,
                const float* __restrict inverse_left_target,
                const float* __restrict inverse_right_target, float* __restrict by_left,
                float* __restrict by_right, float* __restrict losses) {
  for (std::size_t i = 0; i < points; ++i) {
    // 2 (q - 1 / q) is near the ratio's logarithm, and far quicker.
    const float left_root = std::sqrt(std::sqrt(left[i] * inverse_left_target[i]));
    const float right_root = std::sqrt(std::sqrt(right[i] * inverse_right_target[i]));
    const float left_miss = 2 * (left_root - 1 / left_root);
    const float right_miss = 2 * (right_root - 1 / right_root);
    const float between = left_miss - right_miss;
    const float scale = weight * weights[i];
    losses[i] = scale * (left_miss * left_miss + right_miss * right_miss + between * between);
    by_left[i] += scale * (left_miss + between) * (left_root + 1 / left_root) / left[i];
    by_right[i] += scale * (right_miss - between) * (right_root + 1 / right_root) / right[i];
  }
}

}  // namespace

CueLoss::CueLoss(const EarSpectra& spectra, const std::vector<FitPoint>& grid,
                 const HarmonicFit& fit, const Kernels& kernels)
    : kernels_(kernels),
      cue_weights_(fit.order <= 1 ? first_order_weights : higher_order_weights),
      bins_(std::min(spectra.taps, static_cast<std::size_t>(std::min(top_bin_hz, spectra.top_hz) /
                                                            spectra.bin_hz)) +
            1),
      points_(round_up(grid.size(), line_floats)),
      bands_(auditory_bands(bins_, spectra.bin_hz, std::min(top_band_hz, 0.9 * spectra.top_hz))),
      weights_(points_),
      basis_(fit.basis.channels(), points_),
      basis_by_point_(points_, round_up(basis_.channels(), line_floats)),
      band_weights_(bands_.centres_hz.size(), points_),
      target_(parts * bins_ * points_),
      ripple_floor_(2 * bins_, points_),
      inverse_floored_target_(ripple_floor_),
      target_diffuse_power_(2 * bins_),
      responses_(target_.size()),
      power_(2 * bins_, points_),
      band_power_(2 * bands_.centres_hz.size(), points_),
      by_cross_(bins_),
      by_coefficient_(parts * bins_, basis_by_point_.frames()),
      scratch_(parts + 1, points_) {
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
  for (std::size_t band = 0; band < band_count; ++band) weigh_band(band);
  for (std::size_t bin = 0; bin < bins_; ++bin) {
    for (std::size_t band = 0; band < band_count; ++band)
      bands_by_bin_.push_back(bands_.weights[band * bins_ + bin]);
    weigh_bin(bin, spectra.bin_hz);
  }
}

void CueLoss::weigh_band(std::size_t band) {
  const std::size_t right = bands_.centres_hz.size() + band;
  for (std::size_t i = 0; i < points_; ++i) {
    const double relative = (band_power_[band][i] + band_power_[right][i]) /
                            (diffuse_power_[band][0] + diffuse_power_[band][1]);
    // Square roots round alike everywhere, and pow does not.
    const double emphasis =
        cue_weights_.favours_loud_directions ? std::sqrt(std::sqrt(std::sqrt(relative))) : 1;
    band_weights_[band][i] = static_cast<float>(weights_[i] * emphasis);
  }
}

void CueLoss::weigh_bin(std::size_t bin, double bin_hz) {
  const double hz = static_cast<double>(bin) * bin_hz;
  const auto nearest = static_cast<std::size_t>(
      std::lower_bound(bands_.centres_hz.begin(), bands_.centres_hz.end() - 1, hz * 0.94) -
      bands_.centres_hz.begin());
  double mean_power = 0;
  for (std::size_t ear = 0; ear < 2; ++ear) {
    const std::size_t row = ear * bins_ + bin;
    const float* band_power = band_power_[ear * bands_.centres_hz.size() + nearest];
    target_diffuse_power_[row] =
        sum_over(points_, [&](std::size_t i) { return weights_[i] * power_[row][i]; });
    mean_power += target_diffuse_power_[row] / 2;
    for (std::size_t i = 0; i < points_; ++i) {
      ripple_floor_[row][i] = static_cast<float>(
          0.1 * band_power[i] + cue_weights_.ripple_floor * diffuse_power_[nearest][ear]);
      inverse_floored_target_[row][i] = 1 / (power_[row][i] + ripple_floor_[row][i]);
    }
  }

  const double pinned = std::clamp(
      (waveform_free_from_hz - hz) / (waveform_free_from_hz - cue_weights_.pinned_until_hz), 0.0,
      1.0);
  const double share_of_band = hz < lowest_hz ? 0 : bin_hz / auditory_bandwidth_hz(hz);
  const double diffuse_share = share_of_band * diffuse_bandwidth_hz / auditory_bandwidth_hz(hz);
  // A set that was measured without bass must not get an endless weight there.
  bin_weights_.push_back({static_cast<float>(cue_weights_.waveform_per_hz * bin_hz * pinned /
                                             std::max(mean_power, 0.03)),
                          static_cast<float>(cue_weights_.ripple * share_of_band),
                          cue_weights_.diffuse_level * diffuse_share * std::min(1.0, hz / 400),
                          likeness_weight * diffuse_share});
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
    const double pull = cue_weights_.coherence * miss;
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
      // Linear when large, so that a few directions that the order cannot fit do not rule it.
      const float apart = left_miss - right_miss;
      const float root = std::sqrt(1 + 8 * apart * apart);
      const float between = cue_weights_.between_ears * apart / root;
      loss += band_weights_[band][i] * (left_miss * left_miss + right_miss * right_miss +
                                        cue_weights_.between_ears * (root - 1) / 4);
      left[i] =
          band_weights_[band][i] * 2 * (left_miss + between) / left[i] - weights_[i] * left_pull;
      right[i] =
          band_weights_[band][i] * 2 * (right_miss - between) / right[i] - weights_[i] * right_pull;
    }
  }
  for (std::size_t ear = 0; ear < 2; ++ear) {
    kernels_.mix(bands_by_bin_.data(),
                 band_power_.planes().channel_range(ear * band_count, band_count),
                 power_.planes().channel_range(ear * bins_, bins_));
  }
  return loss;
}

double CueLoss::ripple_loss(std::size_t bin) {
  for (std::size_t ear = 0; ear < 2; ++ear) {
    const float* real = part(responses_, 2 * ear)[bin];
    const float* imaginary = part(responses_, 2 * ear + 1)[bin];
    const float* floor = ripple_floor_[ear * bins_ + bin];
    float* floored = scratch_[ear];
    for (std::size_t i = 0; i < points_; ++i)
      floored[i] = real[i] * real[i] + imaginary[i] * imaginary[i] + floor[i];
  }
  float* losses = scratch_[parts];
  add_ripple(points_, bin_weights_[bin].ripple, weights_.data(), scratch_[0], scratch_[1],
             inverse_floored_target_[bin], inverse_floored_target_[bins_ + bin], power_[bin],
             power_[bins_ + bin], losses);
  return sum_over(points_, [losses](std::size_t i) { return losses[i]; });
}

/// Turns the ear's response into the loss's gradient, apart from the coherence's share.
double CueLoss::ear_loss(std::size_t bin, std::size_t ear) {
  const float* real = scratch_[2 * ear];
  const float* imaginary = scratch_[2 * ear + 1];
  const float* target_real = part(target_, 2 * ear)[bin];
  const float* target_imaginary = part(target_, 2 * ear + 1)[bin];
  const float* weights = weights_.data();
  const auto mean_product = [&](const float* a, const float* b) {
    return sum_over(points_, [=](std::size_t i) { return weights[i] * a[i] * b[i]; });
  };
  const double power = mean_product(real, real) + mean_product(imaginary, imaginary) + floor_power;
  const double target_power = target_diffuse_power_[ear * bins_ + bin];
  const double cross_real =
      mean_product(real, target_real) + mean_product(imaginary, target_imaginary);
  const double cross_imaginary =
      mean_product(imaginary, target_real) - mean_product(real, target_imaginary);
  // The squared correlation of this ear's signal with the measured one's, in a diffuse field.
  const double likeness =
      (cross_real * cross_real + cross_imaginary * cross_imaginary) / (power * target_power);
  const double level_miss = portable_log(static_cast<float>(power / target_power));

  const BinWeights& weight = bin_weights_[bin];
  const double by_cross = 2 * weight.likeness / (power * target_power);
  const auto of_own = static_cast<float>(
      2 * weight.waveform +
      (4 * weight.diffuse_level * level_miss + 2 * weight.likeness * likeness) / power);
  const auto of_target = static_cast<float>(2 * weight.waveform + by_cross * cross_real);
  const auto of_turned = static_cast<float>(by_cross * cross_imaginary);
  const float* by_power = power_[ear * bins_ + bin];
  const auto write_gradient = [&](float* __restrict out, const float* own, const float* target,
                                  const float* other_part, float turn) {
    for (std::size_t i = 0; i < points_; ++i)
      out[i] = 2 * by_power[i] * own[i] +
               weights[i] * (of_own * own[i] - of_target * target[i] + turn * other_part[i]);
  };
  write_gradient(part(responses_, 2 * ear)[bin], real, target_real, target_imaginary, of_turned);
  write_gradient(part(responses_, 2 * ear + 1)[bin], imaginary, target_imaginary, target_real,
                 -of_turned);
  const double waveform_miss = weight.waveform == 0 ? 0 : sum_over(points_, [=](std::size_t i) {
    const float miss_real = real[i] - target_real[i];
    const float miss_imaginary = imaginary[i] - target_imaginary[i];
    return weights[i] * (miss_real * miss_real + miss_imaginary * miss_imaginary);
  });
  return weight.waveform * waveform_miss + weight.diffuse_level * level_miss * level_miss +
         weight.likeness * (1 - likeness);
}

double CueLoss::bin_loss(std::size_t bin) {
  double loss = ripple_loss(bin);
  const Planes before = scratch_.planes();
  for (std::size_t index = 0; index < parts; ++index)
    std::copy_n(part(responses_, index)[bin], points_, before[index]);
  for (std::size_t ear = 0; ear < 2; ++ear) loss += ear_loss(bin, ear);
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
