#include "listen/repeated_measures.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace periphon::listen {
namespace {

/// Means of the same grades can differ by rounding, and must still tie.
constexpr double rounding_error = 1e-9;
constexpr std::size_t most_for_exact_wilcoxon = 50;

double dot_product(const std::vector<double>& first, const std::vector<double>& second) {
  return std::inner_product(first.begin(), first.end(), second.begin(), 0.0);
}

/// The part of one listener's grades that an effect accounts for, cell by cell. With neither
/// factor, that is the listener's mean.
std::vector<double> effect_in(const Matrix& grades, bool of_rows, bool of_columns) {
  std::vector<double> row_means;
  std::vector<double> column_means(grades.front().size());
  for (const auto& row : grades) {
    row_means.push_back(mean(row));
    for (std::size_t column = 0; column < row.size(); ++column)
      column_means[column] += row[column] / static_cast<double>(grades.size());
  }
  const double overall = mean(row_means);
  std::vector<double> cells;
  for (std::size_t row = 0; row < grades.size(); ++row) {
    for (std::size_t column = 0; column < column_means.size(); ++column)
      cells.push_back(of_rows && of_columns
                          ? grades[row][column] - row_means[row] - column_means[column] + overall
                      : of_rows    ? row_means[row] - overall
                      : of_columns ? column_means[column] - overall
                                   : overall);
  }
  return cells;
}

struct SumsOfSquares {
  double effect = 0;
  double error = 0;
  double squared_covariances = 0;  ///< Of the errors, summed. They show any lack of sphericity.
};

SumsOfSquares sums_of_squares(const std::vector<Matrix>& listeners, bool of_rows, bool of_columns) {
  const auto count = static_cast<double>(listeners.size());
  Matrix errors;
  for (const Matrix& grades : listeners) errors.push_back(effect_in(grades, of_rows, of_columns));
  SumsOfSquares sums;
  for (std::size_t cell = 0; cell < errors.front().size(); ++cell) {
    double shared = 0;
    for (const auto& own : errors) shared += own[cell] / count;
    for (auto& own : errors) own[cell] -= shared;
    sums.effect += count * shared * shared;
  }
  for (const auto& own : errors) {
    sums.error += dot_product(own, own);
    for (const auto& other : errors)
      sums.squared_covariances += std::pow(dot_product(own, other), 2);
  }
  return sums;
}

struct Ranks {
  std::vector<double> ranks;  ///< From 1. Ties share their mean.
  double tie_term = 0;        ///< The sum of t^3 - t over the groups of t ties.
};

Ranks ranks_of(const std::vector<double>& values) {
  Ranks result;
  for (const double value : values) {
    double below = 0;
    double tied = 0;
    for (const double other : values) {
      if (std::abs(other - value) <= rounding_error) {
        ++tied;
      } else if (other < value) {
        ++below;
      }
    }
    result.ranks.push_back(below + (tied + 1) / 2);
    result.tie_term += tied * tied - 1;
  }
  return result;
}

/// The chance that the ranks from 1 to `count`, each taken at the toss of a coin, sum to no more.
double signed_rank_share(std::size_t count, std::size_t most) {
  std::vector<double> ways(most + 1);
  ways[0] = 1;
  for (std::size_t rank = 1; rank <= count; ++rank) {
    for (std::size_t sum = most; sum >= rank; --sum) ways[sum] += ways[sum - rank];
  }
  return std::accumulate(ways.begin(), ways.end(), 0.0) / std::exp2(static_cast<double>(count));
}

}  // namespace

std::vector<AnovaEffect> repeated_measures_anova(const std::vector<Matrix>& listeners) {
  if (listeners.size() < 2 || listeners[0].empty() || listeners[0][0].empty()) return {};
  const auto row_freedom = static_cast<double>(listeners[0].size() - 1);
  const auto column_freedom = static_cast<double>(listeners[0][0].size() - 1);
  std::vector<AnovaEffect> effects;
  std::vector<double> effect_squares;
  double all_error = sums_of_squares(listeners, false, false).error;
  const auto add = [&](const char* name, bool of_rows, bool of_columns) {
    const double freedom = (of_rows ? row_freedom : 1) * (of_columns ? column_freedom : 1);
    if (freedom == 0) return;
    const SumsOfSquares sums = sums_of_squares(listeners, of_rows, of_columns);
    AnovaEffect& effect = effects.emplace_back(AnovaEffect{.name = name, .freedom = freedom});
    effect.error_freedom = freedom * static_cast<double>(listeners.size() - 1);
    effect_squares.push_back(sums.effect);
    all_error += sums.error;
    if (sums.error < rounding_error) return;
    effect.f = sums.effect / freedom / (sums.error / effect.error_freedom);
    effect.p = f_tail(effect.f, freedom, effect.error_freedom);
    effect.epsilon = std::min(1.0, sums.error * sums.error / (freedom * sums.squared_covariances));
    effect.corrected_p =
        f_tail(effect.f, effect.epsilon * freedom, effect.epsilon * effect.error_freedom);
    effect.partial_eta_squared = sums.effect / (sums.effect + sums.error);
  };
  add("condition", true, false);
  add("item", false, true);
  add("condition by item", true, true);
  for (std::size_t index = 0; index < effects.size() && all_error >= rounding_error; ++index)
    effects[index].generalised_eta_squared =
        effect_squares[index] / (effect_squares[index] + all_error);
  return effects;
}

FriedmanTest friedman_test(const Matrix& grades) {
  if (grades.size() < 2 || grades.front().size() < 2) return {};
  const auto listeners = static_cast<double>(grades.size());
  const auto conditions = static_cast<double>(grades.front().size());
  std::vector<double> excess(grades.front().size(), -listeners * (conditions + 1) / 2);
  double tie_term = 0;
  for (const auto& row : grades) {
    const Ranks ranked = ranks_of(row);
    for (std::size_t column = 0; column < row.size(); ++column)
      excess[column] += ranked.ranks[column];
    tie_term += ranked.tie_term;
  }
  const double freedom = conditions - 1;
  const double spread = listeners * conditions * (conditions + 1) - tie_term / freedom;
  if (spread < rounding_error) return {.freedom = freedom};
  const double chi_squared = 12 * dot_product(excess, excess) / spread;
  return {chi_squared, freedom, chi_squared_tail(chi_squared, freedom),
          chi_squared / (listeners * freedom)};
}

WilcoxonTest wilcoxon_test(const std::vector<double>& differences) {
  std::vector<double> kept = differences;
  std::erase_if(kept, [](double value) { return std::abs(value) <= rounding_error; });
  if (kept.empty() || differences.size() < 2) return {};
  std::vector<double> sizes(kept.size());
  std::ranges::transform(kept, sizes.begin(), [](double value) { return std::abs(value); });
  const Ranks ranked = ranks_of(sizes);
  const auto count = static_cast<double>(kept.size());
  const double total = count * (count + 1) / 2;
  double positive = 0;
  for (std::size_t index = 0; index < kept.size(); ++index)
    positive += kept[index] > 0 ? ranked.ranks[index] : 0;

  WilcoxonTest test;
  test.statistic = std::min(positive, total - positive);
  test.rank_biserial = (2 * positive - total) / total;
  test.exact = kept.size() == differences.size() && kept.size() <= most_for_exact_wilcoxon &&
               ranked.tie_term == 0;
  const double deviation = std::sqrt(total * (2 * count + 1) / 12 - ranked.tie_term / 48);
  test.p = std::min(
      1.0,
      2 * (test.exact ? signed_rank_share(kept.size(), static_cast<std::size_t>(test.statistic))
                      : normal_tail((total / 2 - test.statistic) / deviation)));
  return test;
}

}  // namespace periphon::listen
