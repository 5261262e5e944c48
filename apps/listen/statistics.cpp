#include "listen/statistics.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <limits>
#include <numeric>

namespace periphon::listen {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
/// Boost would otherwise compile everything for long double too.
constexpr boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;

/// Both Student's and the binomial distribution come down to the incomplete beta function.
double beta_share(double a, double b, double x) { return boost::math::ibeta(a, b, x, in_double); }
double beta_quantile(double a, double b, double share) {
  return boost::math::ibeta_inv(a, b, share, in_double);
}

}  // namespace

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return unknown;
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

Estimate mean_of(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double mean =
      values.empty() ? unknown : std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (values.size() < 2) return {mean, unknown, unknown, unknown};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  const double freedom = count - 1;
  const double error = std::sqrt(squares / freedom / count);
  // With no spread there is no test, and saying p = 0 of two listeners who agree would mislead.
  if (error < 1e-9) return {mean, mean, mean, unknown};
  const double reach = error * std::sqrt(freedom / beta_quantile(freedom / 2, 0.5, 0.05) - freedom);
  const double t = mean / error;
  return {mean, mean - reach, mean + reach,
          beta_share(freedom / 2, 0.5, freedom / (freedom + t * t))};
}

Estimate share_of(std::size_t correct, std::size_t trials) {
  if (trials == 0) return {unknown, unknown, unknown, unknown};
  const auto right = static_cast<double>(correct);
  const auto wrong = static_cast<double>(trials - correct);
  return {right / (right + wrong), correct == 0 ? 0 : beta_quantile(right, wrong + 1, 0.025),
          correct == trials ? 1 : beta_quantile(right + 1, wrong, 0.975),
          correct == 0 ? 1 : beta_share(right, wrong + 1, 0.5)};
}

std::vector<double> holm(const std::vector<double>& p_values) {
  std::vector<std::pair<double, std::size_t>> ranked;
  for (std::size_t index = 0; index < p_values.size(); ++index) {
    if (!std::isnan(p_values[index])) ranked.emplace_back(p_values[index], index);
  }
  std::ranges::sort(ranked);
  std::vector<double> corrected(p_values.size(), unknown);
  double highest = 0;
  std::size_t left = ranked.size();
  for (const auto& [p, index] : ranked)
    corrected[index] = highest = std::max(highest, std::min(1.0, p * static_cast<double>(left--)));
  return corrected;
}

}  // namespace periphon::listen
