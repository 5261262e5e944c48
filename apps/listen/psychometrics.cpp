#include "listen/psychometrics.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "listen/staircase.hpp"

namespace periphon::listen {
namespace {

constexpr double lapse_share = 0.02;
constexpr std::size_t threshold_points = 400;
/// The logistic function's scale is taken to be any of 17 values, from 1/96 to 1/6 of the
/// staircase's range. At 1/6, its rise from 5% to 95% of the way takes the whole range.
constexpr int scale_points = 17;
constexpr double confusion_margin_degrees = 10;

/// The d′ that gives this share of right answers with no leaning.
double d_prime_for(double share, double second_divisor) {
  const auto share_at = [&](double d_prime) {
    const double first = normal_tail(d_prime / std::numbers::sqrt2);
    const double second = normal_tail(d_prime / second_divisor);
    return first * second + (1 - first) * (1 - second);
  };
  double low = 0;
  double high = 40;
  for (int round = 0; round < 60; ++round) {
    const double middle = (low + high) / 2;
    (share_at(middle) < share ? low : high) = middle;
  }
  return low;
}

double log_likelihood(const Staircase& staircase, const std::vector<AnswerCounts>& counts,
                      double threshold, double scale) {
  const double guessing = 1.0 / staircase.alternatives;
  const double range = 1 - lapse_share - guessing;
  const double odds_at_threshold = range / (target_share(staircase) - guessing) - 1;
  double sum = 0;
  for (std::size_t step = 0; step < counts.size(); ++step) {
    if (counts[step].trials == 0) continue;
    const double beyond = (static_cast<double>(step) - threshold) / scale;
    const double right = guessing + range / (1 + odds_at_threshold * std::exp(beyond));
    sum += static_cast<double>(counts[step].correct) * std::log(right) +
           static_cast<double>(counts[step].trials - counts[step].correct) * std::log1p(-right);
  }
  return sum;
}

/// Whether a chain of wins leads from each to every other.
bool all_linked(Matrix wins) {
  for (std::size_t through = 0; through < wins.size(); ++through) {
    wins[through][through] = 1;
    for (auto& row : wins) {
      for (std::size_t to = 0; to < wins.size() && row[through] > 0; ++to)
        row[to] = std::max(row[to], wins[through][to]);
    }
  }
  return std::ranges::all_of(wins, [](const auto& row) { return std::ranges::min(row) > 0; });
}

double in_radians(double degrees) { return degrees * std::numbers::pi / 180; }

std::array<double, 3> unit_vector(const Direction& direction) {
  const double azimuth = in_radians(direction[0]);
  const double elevation = in_radians(direction[1]);
  return {std::cos(elevation) * std::cos(azimuth), std::cos(elevation) * std::sin(azimuth),
          std::sin(elevation)};
}

}  // namespace

Sensitivity abx_sensitivity(const AnswerCounts& x_was_a, const AnswerCounts& x_was_b) {
  if (x_was_a.trials == 0 || x_was_b.trials == 0) return {};
  const auto z_score = [](const AnswerCounts& counts) {
    return normal_quantile((static_cast<double>(counts.correct) + 0.5) /
                           static_cast<double>(counts.trials + 1));
  };
  const double separation = z_score(x_was_a) + z_score(x_was_b);
  if (std::abs(separation) < 1e-9) return {0, 0};
  const double share = normal_tail(-std::abs(separation) / 2);
  return {std::copysign(d_prime_for(share, 2), separation),
          std::copysign(d_prime_for(share, std::sqrt(6.0)), separation)};
}

Estimate threshold_step(const Staircase& staircase, const std::vector<AnswerCounts>& counts) {
  const double width = static_cast<double>(counts.size() + 1) / threshold_points;
  const double widest_scale = static_cast<double>(counts.size() - 1) / 6;
  Matrix logs(threshold_points);
  double highest = -HUGE_VAL;
  for (std::size_t point = 0; point < threshold_points; ++point) {
    for (int scale = 0; scale < scale_points; ++scale)
      logs[point].push_back(log_likelihood(staircase, counts,
                                           (static_cast<double>(point) + 0.5) * width - 1,
                                           widest_scale * std::exp2(-scale / 4.0)));
    highest = std::max(highest, std::ranges::max(logs[point]));
  }
  std::vector<double> cumulative{0};
  for (const auto& by_scale : logs) {
    cumulative.push_back(cumulative.back());
    for (const double value : by_scale) cumulative.back() += std::exp(value - highest);
  }
  const auto at_share = [&](double share) {
    const double wanted = share * cumulative.back();
    const auto above = std::ranges::lower_bound(cumulative, wanted);
    const double short_by = (*above - wanted) / (*above - above[-1]);
    return (static_cast<double>(above - cumulative.begin()) - short_by) * width - 1;
  };
  return {at_share(0.5), at_share(0.025), at_share(0.975), not_known};
}

std::vector<double> bradley_terry(const Matrix& wins) {
  std::vector<double> logs(wins.size(), not_known);
  if (wins.size() < 2 || !all_linked(wins)) return logs;
  // Newman's form of the fixed-point iteration, which needs few rounds.
  std::vector<double> worths(wins.size(), 1);
  double change = 1;
  for (int round = 0; round < 10000 && change > 1e-12; ++round) {
    change = 0;
    for (std::size_t one = 0; one < wins.size(); ++one) {
      double won = 0;
      double lost = 0;
      for (std::size_t other = 0; other < wins.size(); ++other) {
        won += wins[one][other] * worths[other] / (worths[one] + worths[other]);
        lost += wins[other][one] / (worths[one] + worths[other]);
      }
      change = std::max(change, std::abs(std::log(won / lost / worths[one])));
      worths[one] = won / lost;
    }
  }
  std::ranges::transform(worths, logs.begin(), [](double worth) { return std::log(worth); });
  const double centre = mean(logs);
  for (double& value : logs) value -= centre;
  return logs;
}

PointingError pointing_error(const Direction& target, const Direction& answer) {
  const auto to = unit_vector(target);
  const auto at = unit_vector(answer);
  // From the chord, which is exact for small errors too.
  const double chord = std::hypot(to[0] - at[0], to[1] - at[1], to[2] - at[2]);
  const bool can_confuse = std::abs(to[0]) > std::sin(in_radians(confusion_margin_degrees)) + 1e-9;
  const bool confused = can_confuse && to[0] * at[0] < -1e-9;
  const auto azimuth_error = [&](double degrees) {
    return std::abs(target[1]) == 90 ? not_known : std::remainder(degrees - target[0], 360);
  };
  return {2 * std::asin(std::min(1.0, chord / 2)) / in_radians(1), azimuth_error(answer[0]),
          azimuth_error(confused ? 180 - answer[0] : answer[0]), answer[1] - target[1],
          can_confuse ? static_cast<double>(confused) : not_known};
}

}  // namespace periphon::listen
