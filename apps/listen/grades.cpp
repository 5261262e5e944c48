#include "listen/grades.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

#include "listen/method_rules.hpp"

namespace periphon::listen {
namespace {

std::string threshold_title(const std::string& key) {
  if (key == "latency_ms") return "Threshold of added latency, ms";
  if (key == "kbps") return "Threshold bitrate, kbit/s";
  if (key == "gain_db") return "Threshold gain, dB";
  return key == "order" ? "Threshold order" : "Threshold of the low-pass, Hz";
}

}  // namespace

std::vector<Quantity> quantities_of(const Design& design) {
  switch (design.method) {
    case Method::mushra:
      return {
          {"grade", "Grade", 0, 100, 1, false, {"Bad", "Poor", "Fair", "Good", "Excellent"}, true}};
    case Method::bs1116:
      return {{"difference_grade", "Difference grade (0 is imperceptible, -4 very annoying)", -4, 1,
               2}};
    case Method::abx:
      return {{"correct", "Correct answers, % (guessing gives 50)", 0, 1, 0, true}};
    case Method::localisation:
      return {
          {"great_circle_error", "Great-circle error, degrees"},
          {"azimuth_error", "Azimuth error, degrees"},
          {"resolved_azimuth_error", "Azimuth error with front-back confusions mirrored, degrees"},
          {"elevation_error", "Elevation error, degrees"},
          {"azimuth_bias", "Signed azimuth error with confusions mirrored, degrees anticlockwise"},
          {"elevation_bias", "Signed elevation error, degrees upwards"},
          {"front_back_confusion", "Front-back confusions, %", 0, 1, 0, true}};
    case Method::preference:
      return {{"preferred", "Pairs won, % (no preference gives 50)", 0, 1, 0, true}};
    case Method::staircase:
      return {{"threshold", threshold_title(design.staircase.key), 0, 0,
               design.staircase.key == "gain_db" || design.staircase.key == "order" ? 2 : 1}};
    case Method::rating:
      break;
  }
  std::vector<Quantity> attributes;
  for (const Attribute& one : design.attributes)
    attributes.push_back(
        {one.name, one.name, one.min, one.max, one.max - one.min < 20 ? 2 : 1, false, one.labels});
  return attributes;
}

std::size_t condition_button(const Design& design, const Trial& trial) {
  const std::size_t last = trial.signals.size() - (design.method == Method::abx ? 2 : 1);
  for (std::size_t button = design.open_reference ? 1 : 0; button < last; ++button) {
    if (trial.signals[button] != reference_name) return button;
  }
  return last;
}

std::vector<std::vector<Grade>> grades_of(const Record& record, std::size_t listener,
                                          std::size_t trial) {
  const Design& design = record.start.design;
  const Trial& asked = record.start.trials[trial];
  const Answer& answer = record.answers.at(trial);
  const std::vector<double>& given = answer.grades;
  const std::size_t own = condition_button(design, asked);
  std::vector<std::vector<Grade>> grades(1);
  const auto add = [&](std::size_t quantity, std::size_t button, double value) {
    grades.resize(std::max(grades.size(), quantity + 1));
    if (!std::isnan(value))
      grades[quantity].push_back({listener, trial, asked.item, asked.signals[button], button, value,
                                  asked.training, asked.signals.back() == asked.signals.front()});
  };
  switch (design.method) {
    case Method::mushra:
      for (std::size_t index = 0; index < given.size(); ++index) add(0, index + 1, given[index]);
      break;
    case Method::bs1116:
      add(0, own, std::round(10 * (given[own - 1] - given[2 - own])) / 10);
      break;
    case Method::abx:
    case Method::staircase:
      add(0, own, is_correct(design, asked, answer) ? 1 : 0);
      break;
    case Method::localisation: {
      const PointingError error =
          pointing_error(design.directions.at(asked.item), {given[0], given[1]});
      std::size_t quantity = 0;
      for (const double value :
           {error.great_circle, std::abs(error.azimuth), std::abs(error.resolved_azimuth),
            std::abs(error.elevation), error.resolved_azimuth, error.elevation,
            error.front_back_confusion})
        add(quantity++, own, value);
      break;
    }
    case Method::preference:
      add(0, 0, given[0] == 2 ? 0.5 : 1 - given[0]);
      add(0, 1, given[0] == 2 ? 0.5 : given[0]);
      break;
    case Method::rating:
      for (std::size_t index = 0; index < given.size(); ++index) add(index, own, given[index]);
      break;
  }
  return grades;
}

std::vector<Threshold> thresholds_of(const Record& record, std::size_t listener) {
  const Design& design = record.start.design;
  const Staircase& staircase = design.staircase;
  struct Answers {
    std::vector<AnswerCounts> counts;
    std::map<std::size_t, std::vector<double>> steps_by_run;
  };
  std::map<std::pair<std::string, std::string>, Answers> all;
  for (const auto& [index, answer] : record.answers) {
    const Trial& trial = record.start.trials[index];
    if (trial.run == 0) continue;
    Answers& answers = all[{trial.item, trial.signals[condition_button(design, trial)]}];
    answers.counts.resize(staircase.values.size());
    ++answers.counts[answer.step].trials;
    answers.counts[answer.step].correct += is_correct(design, trial, answer) ? 1U : 0U;
    answers.steps_by_run[trial.run].push_back(static_cast<double>(answer.step));
  }
  std::vector<Threshold> thresholds;
  for (const auto& [names, answers] : all) {
    const Estimate step = threshold_step(staircase, answers.counts);
    const double easier = value_at(staircase, step.low);
    const double harder = value_at(staircase, step.high);
    std::vector<double> reversals;
    Matrix runs;
    for (const auto& [run, steps] : answers.steps_by_run) {
      std::ranges::copy(record.staircase_run(run).settled_reversals(),
                        std::back_inserter(reversals));
      runs.push_back(steps);
    }
    thresholds.push_back(
        {listener,
         names.first,
         names.second,
         {value_at(staircase, step.value), std::min(easier, harder), std::max(easier, harder),
          not_known},
         value_at(staircase, mean(reversals)),
         reversals.size(),
         step.low < 0 || step.high > static_cast<double>(staircase.values.size() - 1),
         runs});
  }
  return thresholds;
}

}  // namespace periphon::listen
