#pragma once

#include "listen/grades.hpp"

namespace periphon::listen {

struct Conduct {
  std::string listener;
  bool finished = false;
  std::string dropped;             ///< Why. Empty if they were kept.
  std::string fails_screening;     ///< Why, also when the screening is not applied.
  double screening_p = not_known;  ///< For BS.1116.
  std::size_t answered = 0;
  std::size_t glitched = 0;
  std::uint64_t tracker_dropouts = 0;
  double listening_seconds = 0;
  double untracked_seconds = 0;  ///< Of those: in dropouts, or in a sitting with no tracker.
  std::size_t switches = 0;
  std::size_t ear_check_misses = 0;
  std::vector<double> yaws;  ///< Ten for each second of listening.
};

struct Summary {
  std::string group;  ///< An item or a listener. Empty for all.
  std::string signal;
  std::vector<double> grades;
  std::size_t listeners = 0;
  std::array<double, 3> quartiles{};
  /// Over each listener's mean, since one person's grades are not independent. For one listener's
  /// own summary, over their grades. For ABX, the share of all answers.
  Estimate mean;
  // For ABX.
  double corrected_p = 1;
  Sensitivity d_prime;
};

/// On each listener's means.
struct PairedTest {
  std::string first;
  std::string second;
  Estimate difference;
  double corrected_p = 1;
  double cohen_dz = not_known;
  WilcoxonTest wilcoxon;
  double wilcoxon_corrected_p = 1;
};

/// Whether any of these signals differ.
struct OverallTests {
  std::vector<std::string> signals;
  std::vector<AnovaEffect> anova;
  FriedmanTest friedman;
};

struct Measure {
  Quantity quantity;
  std::vector<Grade> grades;  ///< Everyone's, with training.
  std::vector<Summary> overall;
  std::vector<Summary> by_item;
  std::vector<Summary> by_listener;  ///< Not for MUSHRA or BS.1116.
  std::vector<PairedTest> pairs;
  OverallTests tests;
  OverallTests tests_of_conditions;  ///< For MUSHRA: without the reference and the anchors.
};

struct Preference {
  std::string first;
  std::string second;
  std::size_t first_wins = 0;
  std::size_t second_wins = 0;
  std::size_t ties = 0;
  Estimate share;  ///< The first's, of the answers that are no tie. Its test is two-sided.
  double corrected_p = 1;
};

struct Analysis {
  Design design;
  std::string title;
  bool simulated = false;
  bool screened = false;
  std::vector<std::string> warnings;  ///< Of what makes the grades unlike.
  std::string plan_warning;           ///< If the plan has changed since. The caller sets it.
  std::vector<Conduct> listeners;
  /// Left out of the screening: items with an easy mid anchor, or BS.1116's "item: condition".
  std::vector<std::string> easy_items;
  std::vector<Measure> measures;  ///< At least one.
  std::vector<Preference> preferences;
  std::map<std::string, double> log_worths;
  std::vector<Threshold> thresholds;

  std::vector<std::string> all_warnings() const {
    std::vector<std::string> all = warnings;
    if (!plan_warning.empty()) all.push_back(plan_warning);
    return all;
  }
  /// Whether it is a kept listener's, and no training.
  bool counts(const Grade& grade) const {
    return !grade.training && listeners[grade.listener].dropped.empty();
  }
};

/// `records` is not empty. By default listeners are screened, except in a BS.1116 test whose plan
/// is of version 1, which keeps the figures that it had.
Analysis analyse(const std::vector<Record>& records, std::optional<bool> screening = std::nullopt);

/// Sets each finisher's `fails_screening`, and `easy_items`.
void screen_listeners(Analysis& analysis);

}  // namespace periphon::listen
