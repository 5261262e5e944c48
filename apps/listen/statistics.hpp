#pragma once

#include <cstddef>
#include <limits>
#include <vector>

// What too few values cannot give is NaN.
namespace periphon::listen {

inline constexpr double not_known = std::numeric_limits<double>::quiet_NaN();

/// The chance of a value above `x`, in each distribution.
double normal_tail(double x);
double chi_squared_tail(double x, double freedom);
double f_tail(double x, double freedom, double error_freedom);
/// The value that this share of the normal distribution lies under.
double normal_quantile(double share);

double mean(const std::vector<double>& values);
double standard_deviation(const std::vector<double>& values);
/// Interpolated linearly between the sorted values.
double quantile(std::vector<double> values, double share);

struct Estimate {
  double value = 0;
  double low = 0;  ///< Of the 95% interval.
  double high = 0;
  double p = 1;
};

/// The mean, with Student's interval and two-sided test against 0.
Estimate mean_of(const std::vector<double>& values);
/// The share, with Clopper and Pearson's interval and the exact one-sided test against guessing.
Estimate share_of(std::size_t correct, std::size_t trials);
/// Holm's step-down correction of one family of tests.
std::vector<double> holm(const std::vector<double>& p_values);

}  // namespace periphon::listen
