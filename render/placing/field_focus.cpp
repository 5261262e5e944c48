#include "render/field_focus.hpp"

#include "render/harmonics.hpp"

namespace periphon::render {
namespace {

// How much an error counts in each region, as a whole. Leaks outside are heard most.
constexpr double axis_weight = 8;
constexpr double outside_weight = 6;
constexpr double edge_weight = 0.1;

double node_radians(std::size_t node, std::size_t nodes) {
  return node == 0 ? 0
                   : std::numbers::pi * (static_cast<double>(node) - 0.5) /
                         static_cast<double>(nodes - 1);
}

}  // namespace

FieldFocus::FieldFocus(std::size_t order, std::size_t block_frames, const Kernels& kernels)
    : order_(order),
      nodes_(4 * order + 49),
      harmonics_(nodes_ * channels_of_order(order)),
      weights_(nodes_),
      shares_(nodes_),
      equations_(2 * channels_of_order(order)),
      fit_((order + 1) * (order + 2) * (2 * order + 3) / 6),
      gains_(fit_),
      to_axis_(order, kernels),
      back_(to_axis_),
      turned_(channels_of_order(order), block_frames),
      change_(turned_) {
  const Harmonics harmonics(order);
  for (std::size_t node = 0; node < nodes_; ++node) {
    const double angle = node_radians(node, nodes_);
    harmonics.evaluate({std::sin(angle), 0, std::cos(angle)},
                       &harmonics_[node * turned_.channels()]);
  }
  for (std::size_t frame = 1; frame <= block_frames; ++frame)
    ramp_.push_back(static_cast<float>(frame) / static_cast<float>(block_frames));
}

/// The normal equations are positive definite, so elimination needs no pivots.
void FieldFocus::fit_one_m(std::size_t m, float* gains) PERIPHON_NONBLOCKING {
  const std::size_t size = order_ + 1 - m;
  const auto row = [&](std::size_t index) { return equations_.data() + 2 * size * index; };
  std::fill_n(equations_.data(), 2 * size * size, 0.0);
  for (std::size_t node = 0; node < nodes_; ++node) {
    const auto harmonic = [&](std::size_t index) {
      return harmonics_[node * turned_.channels() + (m + index) * (m + index + 1) + m];
    };
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) {
        const double product = weights_[node] * harmonic(i) * harmonic(j);
        row(i)[j] += product;
        row(i)[size + j] += product * (shares_[node] - 1);
      }
    }
  }
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t i = 0; i < size; ++i) {
      const double factor = i == pivot ? 0 : row(i)[pivot] / row(pivot)[pivot];
      for (std::size_t j = pivot; j < 2 * size; ++j) row(i)[j] -= factor * row(pivot)[j];
    }
  }
  for (std::size_t in = 0; in < size; ++in) {
    for (std::size_t out = 0; out < size; ++out)
      gains[out * size + in] = static_cast<float>(row(in)[size + out] / row(in)[in]);
  }
}

void FieldFocus::fit(const FocusCone& cone) PERIPHON_NONBLOCKING {
  fitted_radians_ = cone.half_width_radians;
  const double fall =
      std::max(FocusCone::least_fall_radians, std::numbers::pi / static_cast<double>(order_ + 1));
  const double outer = cone.outer_radians(fall);
  const double step = std::numbers::pi / static_cast<double>(nodes_ - 1);
  constexpr double least_area = 0.02;
  const double inside = 1 / (1 - std::cos(cone.half_width_radians) + least_area);
  const double outside = outside_weight / (1 + std::cos(outer) + least_area);
  for (std::size_t node = 0; node < nodes_; ++node) {
    const double angle = node_radians(node, nodes_);
    // A node on a border counts for both sides, so that the fit changes smoothly with the width.
    const auto within = [&](double border) {
      return std::clamp(0.5 + (border - angle) / step, 0.0, 1.0);
    };
    shares_[node] = cone.share_at(angle, fall);
    weights_[node] = node == 0 ? axis_weight
                               : step * std::sin(angle) *
                                     (edge_weight + inside * within(cone.half_width_radians) +
                                      outside * (1 - within(outer)));
  }
  float* gains = fit_.data();
  for (std::size_t m = 0; m <= order_; ++m) {
    fit_one_m(m, gains);
    gains += (order_ + 1 - m) * (order_ + 1 - m);
  }
}

void FieldFocus::apply(const Planes& field, const FocusCone& cone) PERIPHON_NONBLOCKING {
  if (cone.half_width_radians != fitted_radians_) fit(cone);
  const float depth = 1 - cone.outside_gain;
  if (!std::exchange(was_active_, cone.active())) {
    to_axis_.reset();
    back_.reset();
    for (std::size_t index = 0; index < fit_.size(); ++index)
      gains_[index] = started_ ? 0 : depth * fit_[index];
  }
  to_axis_.process(field, cone.frame, turned_.planes());
  silence(change_.planes());
  std::size_t index = 0;
  for (std::size_t m = 0; m <= order_; ++m) {
    for (std::size_t out = m; out <= order_; ++out) {
      for (std::size_t in = m; in <= order_; ++in, ++index) {
        const float from = std::exchange(gains_[index], depth * fit_[index]);
        const float rise = gains_[index] - from;
        const auto mix = [&](const float* signal, float* sum) {
          for (std::size_t frame = 0; frame < field.frames; ++frame)
            sum[frame] += (from + rise * ramp_[frame]) * signal[frame];
        };
        mix(turned_[in * (in + 1) + m], change_[out * (out + 1) + m]);
        if (m > 0) mix(turned_[in * (in + 1) - m], change_[out * (out + 1) - m]);
      }
    }
  }
  // Only the change is turned back, so what the cone keeps does not suffer from the two turns.
  back_.process(change_.planes(), inverse(cone.frame), turned_.planes());
  add(turned_.planes(), field);
}

}  // namespace periphon::render
