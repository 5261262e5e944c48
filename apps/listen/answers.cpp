#include "listen/answers.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace periphon::listen {
namespace {

std::string trimmed(std::string text) {
  text.erase(0, text.find_first_not_of(" \t\r\n"));
  return text.erase(text.find_last_not_of(" \t\r\n") + 1);
}

double on_scale(double value, double low, double high, double steps_per_unit) {
  const double steps = std::round(value * steps_per_unit);
  if (value < low || value > high || std::abs(value * steps_per_unit - steps) > 1e-6)
    throw UsageError("A grade is not on the scale");
  return steps / steps_per_unit;
}

}  // namespace

std::string listener_code(const web::Form& form) {
  std::string code = trimmed(form.text("listener"));
  if (code.empty() || code.size() > 200) throw UsageError("Give a short name or code");
  return code;
}

std::vector<double> grades_in(const web::Form& form, Method method, const TrialWatch& watch) {
  const std::size_t buttons = watch.log().listening_seconds.size();
  for (std::size_t button = 0; button < buttons; ++button) {
    if (!watch.heard(button)) throw UsageError("Listen to every sound first");
  }
  if (method == Method::abx) return {on_scale(form.number("grade0"), 0, 1, 1)};
  std::vector<double> grades;
  for (std::size_t index = 0; index + 1 < buttons; ++index) {
    const double value = form.number(fmt::format("grade{}", index));
    grades.push_back(method == Method::mushra ? on_scale(value, 0, 100, 1)
                                              : on_scale(value, 1, 5, 10));
  }
  if (method == Method::mushra && std::ranges::count(grades, 100) == 0)
    throw UsageError("One of them is the reference, so give at least one 100");
  if (method == Method::bs1116 && std::ranges::count(grades, 5) != 1)
    throw UsageError("Leave the one that you take for A at 5.0, and grade the other lower");
  return grades;
}

Replies replies_in(const web::Form& form, const std::vector<Question>& questions) {
  Replies replies;
  for (const Question& question : questions) {
    const std::string reply = form.text(fmt::format("reply{}", replies.size()));
    const bool given = !trimmed(reply).empty();
    if (given ? !question.choices.empty() && std::ranges::count(question.choices, reply) == 0
              : question.required)
      throw UsageError("Please answer: " + question.question);
    replies[question.name] = reply;
  }
  return replies;
}

}  // namespace periphon::listen
