#pragma once

#include <span>

#include "listen/analysis.hpp"

// Each is an SVG element that needs no style sheet, so it is also a whole file.
namespace periphon::listen {

/// A row for each summary: its grades, quartiles, and mean with its interval.
std::string grade_chart(std::span<const Summary> summaries, const Quantity& quantity);
/// The share of listening time that the head spent facing each way.
std::string yaw_chart(const std::vector<double>& yaws);
/// Answers against their targets, in azimuth and in elevation.
std::string pointing_chart(const std::vector<std::pair<Direction, Direction>>& targets_and_answers);
/// The value in each trial of each run.
std::string staircase_chart(const Staircase& staircase, const Matrix& runs);

}  // namespace periphon::listen
