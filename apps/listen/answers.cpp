#include "listen/answers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "listen/unicode.hpp"

namespace periphon::listen {
namespace {

std::string trimmed(std::string text) {
  text.erase(0, text.find_first_not_of(" \t\r\n"));
  return text.erase(text.find_last_not_of(" \t\r\n") + 1);
}

class GradeReader {
 public:
  explicit GradeReader(const web::Form& form) : form_(form) {}

  void read(double low, double high, double step, std::size_t count = 1) {
    for (; count > 0; --count) {
      const double value = form_.number(fmt::format("grade{}", grades.size()));
      const double steps = (value - low) / step;
      if (value < low || value > high || std::abs(steps - std::round(steps)) > 1e-6)
        throw UsageError("A grade is not on the scale.");
      grades.push_back(
          std::clamp(std::round(1e6 * (low + std::round(steps) * step)) / 1e6, low, high));
    }
  }

  std::vector<double> grades;

 private:
  const web::Form& form_;
};

}  // namespace

std::string listener_code(const web::Form& form, const PageText& text) {
  std::string code = composed(trimmed(form.text("listener")));
  if (code.size() > 200 || !is_utf8(code) || code_key(code).empty())
    throw UsageError(text("problem_code"));
  return code;
}

void require_all_heard(const TrialWatch& watch, const std::string& letters, const PageText& text) {
  std::vector<std::string> unheard;
  for (std::size_t button = 0; button < letters.size(); ++button) {
    if (watch.plays(button) == 0)
      unheard.push_back(letters[button] == 'R' ? text("reference") : letters.substr(button, 1));
  }
  if (unheard.empty()) return;
  throw UsageError(
      letters.size() == 1
          ? text("problem_play_first")
          : text("problem_unheard", {{"sounds", fmt::format("{}", fmt::join(unheard, ", "))}}));
}

std::vector<double> grades_in(const web::Form& form, const Plan& plan, const PageText& text) {
  GradeReader reader(form);
  switch (plan.method) {
    case Method::mushra:
      reader.read(0, 100, 1, plan.signal_names().size());
      if (std::ranges::count(reader.grades, 100) == 0) throw UsageError(text("problem_no_100"));
      break;
    case Method::bs1116:
      reader.read(1, 5, 0.1, 2);
      if (std::ranges::count(reader.grades, 5) != 1) throw UsageError(text("problem_no_5"));
      break;
    case Method::abx:
    case Method::preference:
      reader.read(0, plan.ties ? 2 : 1, 1);
      break;
    case Method::localisation:
      reader.read(-180, 180, 0.1);
      reader.read(-90, 90, 0.1);
      break;
    case Method::rating:
      for (const Attribute& scale : plan.attributes) reader.read(scale.min, scale.max, scale.step);
      break;
    case Method::staircase:
      reader.read(0, plan.staircase.alternatives - 1, 1);
      break;
  }
  return reader.grades;
}

Replies replies_in(const web::Form& form, const std::vector<Question>& questions,
                   const PageText& text) {
  Replies replies;
  for (const Question& question : questions) {
    const std::string reply = form.text(fmt::format("reply{}", replies.size()));
    const bool given = !trimmed(reply).empty();
    if (given ? !question.choices.empty() && std::ranges::count(question.choices, reply) == 0
              : question.required)
      throw UsageError(text("problem_question", {{"question", question.question}}));
    replies[question.name] = reply;
  }
  return replies;
}

}  // namespace periphon::listen
