#include "listen/method_rules.hpp"

#include <algorithm>
#include <cmath>

namespace periphon::listen {
namespace {

bool is_direction(double azimuth_degrees, double elevation_degrees) {
  return std::abs(azimuth_degrees) <= 180 && std::abs(elevation_degrees) <= 90;
}

std::size_t hidden_buttons(const Design& design) {
  switch (design.method) {
    case Method::mushra:
      return design.signals.size();
    case Method::abx:
      return 3;
    case Method::bs1116:
    case Method::preference:
      return 2;
    case Method::staircase:
      return design.staircase.alternatives;
    default:
      return 1;
  }
}

}  // namespace

bool is_whole(const Design& design) {
  const Staircase& staircase = design.staircase;
  const auto has_direction = [&](const std::string& item) {
    const auto found = design.directions.find(item);
    return found != design.directions.end() && is_direction(found->second[0], found->second[1]);
  };
  const auto has_range = [](const Attribute& one) {
    return one.min >= -1000 && one.max <= 1000 && one.max - one.min >= 1e-4;
  };
  if (design.signals.empty() || design.signals.size() > max_conditions + 1) return false;
  switch (design.method) {
    case Method::mushra:
      return design.open_reference &&
             design.signals.size() <= max_mushra_conditions_and_anchors + 1;
    case Method::bs1116:
      return design.open_reference;
    case Method::localisation:
      return !design.open_reference && std::ranges::all_of(design.items, has_direction);
    case Method::rating:
      return !design.attributes.empty() && std::ranges::all_of(design.attributes, has_range);
    case Method::staircase:
      return staircase.values.size() >= 3 && staircase.values.size() <= 40 &&
             std::ranges::all_of(staircase.values,
                                 [](double one) { return std::abs(one) < 1e6; }) &&
             staircase.values.front() != staircase.values.back() && staircase.alternatives >= 2 &&
             staircase.alternatives <= 3 && staircase.down <= 4 &&
             target_share(staircase) > 1.01 / staircase.alternatives;
    default:
      return !design.open_reference;
  }
}

bool fits(const Trial& trial, const Design& design) {
  const auto known = [&](const std::string& signal) {
    return std::ranges::count(design.signals, signal) == 1;
  };
  return std::ranges::count(design.items, trial.item) == 1 &&
         std::ranges::all_of(trial.signals, known) &&
         trial.signals.size() == hidden_buttons(design) + (design.open_reference ? 1 : 0) &&
         (trial.run > 0) == (design.method == Method::staircase && !trial.training);
}

bool fits(const Answer& answer, const Trial& trial, const Design& design) {
  const std::vector<double>& grades = answer.grades;
  const auto all_up_to = [&](double top) {
    return grades.size() == trial.signals.size() - 1 &&
           std::ranges::all_of(grades, [&](double grade) { return grade >= 0 && grade <= top; });
  };
  const auto is_choice = [&](double count) {
    return grades.size() == 1 && grades[0] >= 0 && grades[0] < count &&
           grades[0] == std::floor(grades[0]);
  };
  if (answer.log.listening_seconds.size() != trial.signals.size()) return false;
  switch (design.method) {
    case Method::mushra:
      return all_up_to(100);
    case Method::bs1116:
      return all_up_to(5);
    case Method::abx:
      return is_choice(2);
    case Method::localisation:
      return grades.size() == 2 && is_direction(grades[0], grades[1]);
    case Method::preference:
      return is_choice(3);
    case Method::rating:
      return std::ranges::equal(grades, design.attributes, [](double grade, const Attribute& one) {
        return grade >= one.min && grade <= one.max;
      });
    case Method::staircase:
      return is_choice(design.staircase.alternatives) &&
             answer.step < design.staircase.values.size();
  }
  return false;
}

bool is_correct(const Design& design, const Trial& trial, const Answer& answer) {
  const std::string& chosen =
      trial.signals[static_cast<std::size_t>(answer.grades[0]) + (design.open_reference ? 1 : 0)];
  return design.method == Method::abx ? chosen == trial.signals[2] : chosen != reference_name;
}

}  // namespace periphon::listen
