#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "listen/analysis.hpp"

namespace periphon::listen {
namespace {

// ITU-R BS.1534-3.
constexpr double screening_grade = 90;
constexpr std::size_t failed_items_percent = 15;
constexpr std::size_t easy_anchor_percent = 25;

// ITU-R BS.1116-3.
constexpr double easy_difference_grade = -2;
constexpr double screening_significance = 0.05;

std::vector<Grade> finishers_grades(const Analysis& analysis) {
  std::vector<Grade> grades = analysis.measures.front().grades;
  std::erase_if(grades, [&](const Grade& one) {
    return one.training || !analysis.listeners[one.listener].finished;
  });
  return grades;
}

/// Each listener's mean grade for one signal, by item.
std::map<std::string, std::map<std::size_t, double>> item_means(const std::vector<Grade>& grades,
                                                                const std::string& signal) {
  std::map<std::pair<std::string, std::size_t>, std::vector<double>> all;
  for (const Grade& grade : grades) {
    if (grade.signal == signal) all[{grade.item, grade.listener}].push_back(grade.value);
  }
  std::map<std::string, std::map<std::size_t, double>> means;
  for (const auto& [key, values] : all) means[key.first][key.second] = mean(values);
  return means;
}

void screen_mushra(Analysis& analysis, const std::vector<Grade>& grades) {
  const auto references = item_means(grades, reference_name);
  auto anchors = item_means(grades, analysis.design.mid_anchor);
  std::erase_if(anchors, [&](const auto& item) {
    const auto high = std::ranges::count_if(
        item.second, [](const auto& entry) { return entry.second > screening_grade; });
    const bool easy =
        100 * static_cast<std::size_t>(high) > easy_anchor_percent * item.second.size();
    if (easy) analysis.easy_items.push_back(item.first);
    return easy;
  });
  for (std::size_t listener = 0; listener < analysis.listeners.size(); ++listener) {
    std::string& reasons = analysis.listeners[listener].fails_screening;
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

void screen_bs1116(Analysis& analysis, const std::vector<Grade>& grades) {
  // What everyone hears says nothing of who is an expert.
  std::map<std::pair<std::string, std::string>, std::vector<double>> cells;
  for (const Grade& grade : grades) cells[{grade.item, grade.signal}].push_back(grade.value);
  std::set<std::pair<std::string, std::string>> easy;
  for (const auto& [names, values] : cells) {
    if (mean(values) > easy_difference_grade + 1e-9) continue;
    easy.insert(names);
    analysis.easy_items.push_back(names.first + ": " + names.second);
  }
  std::map<std::size_t, std::vector<double>> by_listener;
  for (const Grade& grade : grades) {
    if (!easy.contains({grade.item, grade.signal}))
      by_listener[grade.listener].push_back(grade.value);
  }
  for (const auto& [listener, values] : by_listener) {
    if (values.size() < 2) continue;
    const Estimate own = mean_of(values);
    Conduct& conduct = analysis.listeners[listener];
    conduct.screening_p = own.value < 0 ? own.p / 2 : 1 - own.p / 2;
    // Grades that are all the same have no p.
    if (own.value >= 0 || conduct.screening_p >= screening_significance)
      conduct.fails_screening = "did not tell the conditions from the hidden reference reliably";
  }
}

}  // namespace

void screen_listeners(Analysis& analysis) {
  if (analysis.design.method == Method::mushra) screen_mushra(analysis, finishers_grades(analysis));
  if (analysis.design.method == Method::bs1116) screen_bs1116(analysis, finishers_grades(analysis));
}

}  // namespace periphon::listen
