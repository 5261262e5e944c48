#pragma once

#include "listen/plan.hpp"

namespace periphon::listen {

/// One run of a transformed up-down staircase. It starts at the easiest step.
class StaircaseRun {
 public:
  explicit StaircaseRun(Staircase rules) : rules_(std::move(rules)) {}

  void add_answer(bool correct);

  std::size_t step() const { return step_; }
  std::size_t trials() const { return trials_; }
  bool finished() const {
    return trials_ >= rules_.max_trials || reversals_.size() >= rules_.reversals;
  }
  /// The steps at which it turned, without the first two, which only find the region.
  std::vector<double> settled_reversals() const;

 private:
  Staircase rules_;
  std::size_t step_ = 0;
  std::size_t trials_ = 0;
  unsigned correct_in_a_row_ = 0;
  std::optional<bool> getting_harder_;
  std::vector<double> reversals_;
};

/// The share of right answers that it converges on: 0.707 for two down.
double target_share(const Staircase& staircase);
/// Interpolated between the steps' values, and held beyond the first and the last.
double value_at(const Staircase& staircase, double step);

}  // namespace periphon::listen
