#include "listen/staircase.hpp"

#include <algorithm>
#include <cmath>

namespace periphon::listen {
namespace {

constexpr std::size_t searching_reversals = 2;
/// A shorter staircase has no room for double steps.
constexpr std::size_t steps_for_a_fast_start = 10;

}  // namespace

void StaircaseRun::add_answer(bool correct) {
  ++trials_;
  if (correct && ++correct_in_a_row_ < rules_.down) return;
  correct_in_a_row_ = 0;
  if (getting_harder_.value_or(correct) != correct)
    reversals_.push_back(static_cast<double>(step_));
  getting_harder_ = correct;
  const std::size_t stride =
      reversals_.size() < searching_reversals && rules_.values.size() >= steps_for_a_fast_start ? 2
                                                                                                : 1;
  step_ = correct ? std::min(step_ + stride, rules_.values.size() - 1)
                  : step_ - std::min(step_, stride);
}

std::vector<double> StaircaseRun::settled_reversals() const {
  const auto skipped =
      static_cast<std::ptrdiff_t>(std::min(reversals_.size(), searching_reversals));
  return {reversals_.begin() + skipped, reversals_.end()};
}

double target_share(const Staircase& staircase) { return std::pow(0.5, 1.0 / staircase.down); }

double value_at(const Staircase& staircase, double step) {
  if (std::isnan(step)) return step;
  const std::vector<double>& values = staircase.values;
  const double place = std::clamp(step, 0.0, static_cast<double>(values.size() - 1));
  const std::size_t below = std::min(static_cast<std::size_t>(place), values.size() - 2);
  return std::lerp(values[below], values[below + 1], place - static_cast<double>(below));
}

}  // namespace periphon::listen
