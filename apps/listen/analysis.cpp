#include "listen/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace periphon::listen {
namespace {

// The post-screening of ITU-R BS.1534-3.
constexpr double screening_grade = 90;
constexpr std::size_t failed_items_percent = 15;
constexpr std::size_t easy_anchor_percent = 25;

template <class Key>
using GradesBy = std::map<Key, std::vector<double>>;

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

void add_grades(const Record& record, std::size_t listener, std::vector<Grade>& grades) {
  const std::string& method = record.start.design.method;
  for (const auto& [index, answer] : record.answers) {
    const Trial& trial = record.start.trials[index];
    if (method == "mushra") {
      for (std::size_t button = 1; button < trial.signals.size(); ++button)
        grades.push_back({listener, index, trial.item, trial.signals[button], button,
                          answer.grades[button - 1], trial.training});
      continue;
    }
    const std::size_t first = method == "abx" ? 0 : 1;
    const std::size_t button = trial.signals[first] == reference_name ? first + 1 : first;
    const double value =
        method == "abx"
            ? (trial.signals[answer.grades[0] == 0 ? 0 : 1] == trial.signals[2] ? 1 : 0)
            : std::round(10 * (answer.grades[button - 1] - answer.grades[2 - button])) / 10;
    grades.push_back(
        {listener, index, trial.item, trial.signals[button], button, value, trial.training});
  }
}

Conduct conduct_of(const Record& record) {
  Conduct conduct;
  conduct.listener = record.start.listener;
  if (record.next_trial()) conduct.dropped = "did not finish";
  for (const auto& [index, answer] : record.answers) {
    if (record.start.trials[index].training) continue;
    ++conduct.answered;
    conduct.glitched += answer.log.glitched ? 1 : 0;
    conduct.tracker_dropouts += answer.log.tracker_dropouts;
    conduct.switches += answer.log.switches.size();
    const bool tracked = answer.sitting - 1 < record.sittings.size() &&
                         !record.sittings[answer.sitting - 1].tracker.empty();
    const double seconds =
        std::reduce(answer.log.listening_seconds.begin(), answer.log.listening_seconds.end());
    conduct.listening_seconds += seconds;
    conduct.untracked_seconds += tracked ? answer.log.dropout_seconds : seconds;
    for (const auto& pose : answer.log.head) {
      if (tracked) conduct.yaws.push_back(pose[1]);
    }
  }
  return conduct;
}

/// Each finisher's mean grade for one signal, by item.
std::map<std::string, std::map<std::size_t, double>> item_means(const Analysis& analysis,
                                                                const std::string& signal) {
  GradesBy<std::pair<std::string, std::size_t>> all;
  for (const Grade& grade : analysis.grades) {
    if (!grade.training && grade.signal == signal &&
        analysis.listeners[grade.listener].dropped.empty())
      all[{grade.item, grade.listener}].push_back(grade.value);
  }
  std::map<std::string, std::map<std::size_t, double>> means;
  for (const auto& [key, values] : all) means[key.first][key.second] = mean(values);
  return means;
}

void screen(Analysis& analysis) {
  const auto references = item_means(analysis, reference_name);
  auto anchors = item_means(analysis, mid_anchor_name);
  std::erase_if(anchors, [&](const auto& item) {
    const auto high = std::ranges::count_if(
        item.second, [](const auto& entry) { return entry.second > screening_grade; });
    const bool easy =
        100 * static_cast<std::size_t>(high) > easy_anchor_percent * item.second.size();
    if (easy) analysis.easy_anchor_items.push_back(item.first);
    return easy;
  });
  for (std::size_t listener = 0; listener < analysis.listeners.size(); ++listener) {
    std::string& reasons = analysis.listeners[listener].dropped;
    const auto apply = [&](const auto& items, double sign, const char* what) {
      const auto failed = std::ranges::count_if(items, [&](const auto& item) {
        return item.second.contains(listener) &&
               sign * (item.second.at(listener) - screening_grade) > 0;
      });
      if (100 * static_cast<std::size_t>(failed) > failed_items_percent * items.size())
        reasons += fmt::format("{}graded {} on {} of {} items", reasons.empty() ? "" : "; ", what,
                               failed, items.size());
    };
    apply(references, -1, "the hidden reference under 90");
    apply(anchors, 1, "the mid anchor over 90");
  }
}

using Cells = std::map<std::string, GradesBy<std::size_t>>;  ///< By signal, then listener.

template <class Test>
void correct(std::vector<Test>& tests, Estimate Test::*estimate) {
  std::vector<double> p_values(tests.size());
  std::ranges::transform(tests, p_values.begin(),
                         [&](const Test& test) { return (test.*estimate).p; });
  const auto corrected = holm(p_values);
  for (std::size_t index = 0; index < tests.size(); ++index)
    tests[index].corrected_p = corrected[index];
}

void summarise(const Design& design, const std::string& group, const Cells& cells,
               std::vector<Summary>& all) {
  std::vector<Summary> summaries;
  for (const std::string& signal : design.signals) {
    if (!cells.contains(signal)) continue;
    Summary summary{group, signal, {}, cells.at(signal).size(), {}, {}, 1};
    std::vector<double> means;
    for (const auto& listener : cells.at(signal)) {
      summary.grades.insert(summary.grades.end(), listener.second.begin(), listener.second.end());
      means.push_back(mean(listener.second));
    }
    summary.quartiles = {quantile(summary.grades, 0.25), quantile(summary.grades, 0.5),
                         quantile(summary.grades, 0.75)};
    summary.mean = design.method == "abx"
                       ? share_of(static_cast<std::size_t>(std::ranges::count(summary.grades, 1)),
                                  summary.grades.size())
                       : mean_of(means);
    summaries.push_back(std::move(summary));
  }
  correct(summaries, &Summary::mean);
  std::ranges::move(summaries, std::back_inserter(all));
}

/// In BS.1116 the reference has no cells: its difference grade is 0.
std::vector<PairedTest> compare_pairs(const Design& design, const Cells& cells) {
  const auto mean_for = [&](const std::string& signal, std::size_t listener) {
    const auto cell = cells.find(signal);
    return cell != cells.end() && cell->second.contains(listener) ? mean(cell->second.at(listener))
                                                                  : 0;
  };
  std::vector<PairedTest> tests;
  for (std::size_t first = 0; !cells.empty() && first < design.signals.size(); ++first) {
    for (std::size_t second = first + 1; second < design.signals.size(); ++second) {
      std::vector<double> differences;
      for (const auto& listener : cells.begin()->second)
        differences.push_back(mean_for(design.signals[first], listener.first) -
                              mean_for(design.signals[second], listener.first));
      tests.push_back({design.signals[first], design.signals[second], mean_of(differences), 1});
    }
  }
  correct(tests, &PairedTest::difference);
  return tests;
}

}  // namespace

Analysis analyse(const std::vector<Record>& records) {
  Analysis analysis;
  const Design& design = analysis.design = records.front().start.design;
  analysis.title = records.back().start.title;
  for (const Record& record : records) {
    analysis.simulated = analysis.simulated || record.start.simulated;
    add_grades(record, analysis.listeners.size(), analysis.grades);
    analysis.listeners.push_back(conduct_of(record));
  }
  if (design.method == "mushra") screen(analysis);

  Cells all;
  std::map<std::string, Cells> items;
  std::map<std::size_t, Cells> listeners;
  for (const Grade& grade : analysis.grades) {
    if (grade.training || !analysis.listeners[grade.listener].dropped.empty()) continue;
    for (Cells* cells : {&all, &items[grade.item], &listeners[grade.listener]})
      (*cells)[grade.signal][grade.listener].push_back(grade.value);
  }
  summarise(design, "", all, analysis.overall);
  for (const std::string& item : design.items)
    summarise(design, item, items[item], analysis.by_item);
  if (design.method != "abx") {
    analysis.pairs = compare_pairs(design, all);
    return analysis;
  }
  for (const auto& [listener, cells] : listeners)
    summarise(design, analysis.listeners[listener].listener, cells, analysis.by_listener);

  return analysis;
}

}  // namespace periphon::listen
