#pragma once

#include <string>
#include <vector>

#include "listen/statistics.hpp"

// Tests for designs in which every listener judges everything. What cannot be computed is NaN.
namespace periphon::listen {

using Matrix = std::vector<std::vector<double>>;

struct AnovaEffect {
  std::string name;
  double f = not_known;
  double freedom = 0;
  double error_freedom = 0;
  double p = not_known;
  double epsilon = not_known;  ///< Greenhouse and Geisser's. Both freedoms are multiplied by it.
  double corrected_p = not_known;
  double partial_eta_squared = not_known;
  double generalised_eta_squared = not_known;
};

/// Each listener's matrix has a row for each condition and a column for each item. A factor with
/// one level has no effect, and one listener gives none at all.
std::vector<AnovaEffect> repeated_measures_anova(const std::vector<Matrix>& listeners);

struct FriedmanTest {
  double chi_squared = not_known;  ///< Corrected for ties.
  double freedom = 0;
  double p = not_known;
  double kendall_w = not_known;
};

/// A row for each listener, and a column for each condition.
FriedmanTest friedman_test(const Matrix& grades);

struct WilcoxonTest {
  double statistic = not_known;  ///< The smaller sum of ranks.
  double p = not_known;          ///< Two-sided.
  /// Up to 50 differences with no tie or zero. Otherwise zeros are dropped, and p is from the
  /// normal approximation, corrected for ties but not for continuity.
  bool exact = false;
  double rank_biserial = not_known;
};

WilcoxonTest wilcoxon_test(const std::vector<double>& differences);

}  // namespace periphon::listen
