#pragma once

#include "listen/psychometrics.hpp"
#include "listen/results.hpp"

// From each method's answers to numbers that can be averaged.
namespace periphon::listen {

/// One judgement of one signal.
struct Grade {
  std::size_t listener = 0;
  std::size_t trial = 0;
  std::string item;
  std::string signal;
  std::size_t button = 0;
  double value = 0;
  bool training = false;
  bool x_was_a = false;  ///< For ABX.
};

/// Something that a test measures, such as a MUSHRA grade or the error in elevation.
struct Quantity {
  std::string name;  ///< For programs.
  std::string title;
  /// The ends of its scale. If they are equal, the values decide.
  double low = 0;
  double high = 0;
  int decimals = 1;
  bool share = false;  ///< From 0 to 1, and shown as a percentage.
  /// Along the scale: at even points from end to end, or else on even bands.
  std::vector<std::string> labels = {};
  bool labels_are_bands = false;
};

std::vector<Quantity> quantities_of(const Design& design);

/// The button of the condition, in a trial that sets one against the reference or has only one.
std::size_t condition_button(const Design& design, const Trial& trial);

/// An answer's grades for each of quantities_of. A staircase's are 1 for a right answer, and the
/// analysis makes thresholds of them.
std::vector<std::vector<Grade>> grades_of(const Record& record, std::size_t listener,
                                          std::size_t trial);

/// One listener's, for an item and a condition, from all of their runs.
struct Threshold {
  std::size_t listener = 0;
  std::string item;
  std::string signal;
  Estimate fitted;  ///< In the key's unit. The interval's ends are in rising order.
  double reversal_mean = not_known;
  std::size_t reversals = 0;  ///< In that mean.
  bool beyond_range = false;  ///< The interval passes the first or last value, and is cut there.
  Matrix runs;                ///< The step of each trial.
};

std::vector<Threshold> thresholds_of(const Record& record, std::size_t listener);

}  // namespace periphon::listen
