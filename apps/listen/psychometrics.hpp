#pragma once

#include <array>

#include "listen/plan.hpp"
#include "listen/repeated_measures.hpp"

// From choices and pointing to the quantities that papers report.
namespace periphon::listen {

struct AnswerCounts {
  std::size_t correct = 0;
  std::size_t trials = 0;
};

/// By Macmillan and Creelman's two models of an ABX listener.
struct Sensitivity {
  double independent_observations = not_known;
  double differencing = not_known;
};

/// d′, from the trials in which X was A and those in which it was B, so that a leaning to one
/// answer does not lower it. Half an answer is added to each count, which keeps it finite.
Sensitivity abx_sensitivity(const AnswerCounts& x_was_a, const AnswerCounts& x_was_b);

/// The step at which a listener is right as often as the staircase aims for: the median and 95%
/// credible interval from a logistic psychometric function. `counts` has an entry for each step.
/// The result may lie up to one step beyond either end.
Estimate threshold_step(const Staircase& staircase, const std::vector<AnswerCounts>& counts);

/// Bradley and Terry's worths as natural logarithms, with a mean of 0. `wins[a][b]` is how often a
/// beat b. NaN if some group never lost to the rest, since they are then infinite.
std::vector<double> bradley_terry(const Matrix& wins);

/// In degrees. Those of azimuth are NaN for a target at a pole.
struct PointingError {
  double great_circle = 0;
  double azimuth = 0;           ///< Positive is to the left.
  double resolved_azimuth = 0;  ///< After a confused answer has been mirrored back.
  double elevation = 0;
  /// 1 or 0. NaN for a target within 10 degrees of the plane between front and back.
  double front_back_confusion = 0;
};

PointingError pointing_error(const Direction& target, const Direction& answer);

}  // namespace periphon::listen
