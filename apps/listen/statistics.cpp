#include "listen/statistics.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

namespace periphon::listen {
namespace {

/// Boost would otherwise compile everything for long double too.
constexpr boost::math::policies::policy<boost::math::policies::promote_double<false>> in_double;

/// Student's, F and the binomial distribution all come down to the incomplete beta function.
double beta_share(double a, double b, double x) { return boost::math::ibeta(a, b, x, in_double); }
double beta_quantile(double a, double b, double share) {
  return boost::math::ibeta_inv(a, b, share, in_double);
}

}  // namespace

double normal_tail(double x) { return std::erfc(x / std::numbers::sqrt2) / 2; }

double chi_squared_tail(double x, double freedom) {
  return std::isfinite(x) ? boost::math::gamma_q(freedom / 2, std::max(0.0, x) / 2, in_double)
                          : not_known;
}

double f_tail(double x, double freedom, double error_freedom) {
  if (!std::isfinite(x + freedom + error_freedom)) return not_known;
  return beta_share(error_freedom / 2, freedom / 2, error_freedom / (error_freedom + freedom * x));
}

double normal_quantile(double share) {
  return -std::numbers::sqrt2 * boost::math::erfc_inv(2 * share, in_double);
}

double mean(const std::vector<double>& values) {
  if (values.empty()) return not_known;
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double standard_deviation(const std::vector<double>& values) {
  if (values.size() < 2) return not_known;
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

double quantile(std::vector<double> values, double share) {
  if (values.empty()) return not_known;
  std::ranges::sort(values);
  const double place = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<std::size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                   place - std::floor(place));
}

Estimate mean_of(const std::vector<double>& values) {
  const double centre = mean(values);
  if (values.size() < 2) return {centre, not_known, not_known, not_known};
  const auto freedom = static_cast<double>(values.size() - 1);
  const double error = standard_deviation(values) / std::sqrt(freedom + 1);
  // With no spread there is no test, and saying p = 0 of two listeners who agree would mislead.
  if (error < 1e-9) return {centre, centre, centre, not_known};
  const double reach = error * std::sqrt(freedom / beta_quantile(freedom / 2, 0.5, 0.05) - freedom);
  return {centre, centre - reach, centre + reach, f_tail(std::pow(centre / error, 2), 1, freedom)};
}

Estimate share_of(std::size_t correct, std::size_t trials) {
  if (trials == 0) return {not_known, not_known, not_known, not_known};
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
  std::vector<double> corrected(p_values.size(), not_known);
  double highest = 0;
  std::size_t left = ranked.size();
  for (const auto& [p, index] : ranked)
    corrected[index] = highest = std::max(highest, std::min(1.0, p * static_cast<double>(left--)));
  return corrected;
}

}  // namespace periphon::listen
