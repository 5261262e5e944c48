#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "listen/outputs.hpp"

namespace periphon::listen {
namespace {

class Csv {
 public:
  /// An apostrophe goes before whatever a spreadsheet could run, also after the separators at which
  /// one in another locale might split the cell.
  Csv& text(const std::string& value) {
    std::string cell = "\"";
    bool at_start = true;
    for (const char character : value) {
      if (at_start && std::string_view("=+-@").find(character) != std::string_view::npos)
        cell += '\'';
      const bool blank = static_cast<unsigned char>(character) <= ' ' || character == '"';
      at_start = std::string_view(";,\t\r\n").find(character) != std::string_view::npos ||
                 (at_start && blank);
      cell += character == '"' ? "\"\"" : std::string(1, character);
    }
    return add(cell + "\"");
  }
  template <class Number>
  Csv& number(Number value) {
    return add(fmt::format("{}", value));
  }
  Csv& add(const std::string& cells) {
    lines += (lines.empty() || lines.ends_with('\n') ? "" : ",") + cells;
    return *this;
  }
  void end_row() { lines += "\r\n"; }

  std::string lines;
};

std::set<std::string> question_names(const std::vector<Record>& records) {
  std::set<std::string> names;
  for (const Record& record : records) {
    for (const auto& reply : record.replies.value_or(Replies{})) names.insert(reply.first);
  }
  return names;
}

void add_replies(Csv& csv, const Record& record, const std::set<std::string>& names) {
  for (const std::string& name : names)
    csv.text(record.replies && record.replies->contains(name) ? record.replies->at(name) : "");
}

double yaw_range_degrees(const TrialLog& log) {
  if (log.head.empty()) return 0;
  const auto [low, high] =
      std::ranges::minmax(log.head, {}, [](const auto& pose) { return pose[1]; });
  return std::round(high[1] - low[1]);
}

/// What a row says of the answer, after its condition and button.
const char* answer_columns(Method method) {
  switch (method) {
    case Method::mushra:
      return "grade";
    case Method::bs1116:
      return "difference_grade";
    case Method::abx:
      return "correct";
    case Method::localisation:
      return "target_azimuth,target_elevation,azimuth,elevation,great_circle_error,azimuth_error,"
             "resolved_azimuth_error,elevation_error,front_back_confusion";
    case Method::preference:
      return "against,preferred";
    case Method::rating:
      return "attribute,rating";
    case Method::staircase:
      break;
  }
  return "run,value,answer,correct";
}

void add_answer(Csv& csv, const Record& record, const Grade& grade, std::size_t quantity) {
  const Design& design = record.start.design;
  const Trial& trial = record.start.trials[grade.trial];
  const Answer& answer = record.answers.at(grade.trial);
  if (design.method == Method::localisation) {
    const Direction& target = design.directions.at(trial.item);
    const PointingError error = pointing_error(target, {answer.grades[0], answer.grades[1]});
    for (const double value :
         {target[0], target[1], answer.grades[0], answer.grades[1], error.great_circle,
          error.azimuth, error.resolved_azimuth, error.elevation, error.front_back_confusion})
      csv.add(std::isnan(value) ? "" : fmt::to_string(std::round(1e4 * value) / 1e4 + 0));
    return;
  }
  if (design.method == Method::preference) csv.text(trial.signals[1 - grade.button]);
  if (design.method == Method::rating) csv.text(design.attributes[quantity].name);
  if (design.method == Method::staircase)
    csv.number(trial.run)
        .number(design.staircase.values[answer.step])
        .number("ABC"[static_cast<std::size_t>(answer.grades[0])]);
  csv.number(grade.value);
}

void add_log(Csv& csv, const Answer& answer, std::size_t button) {
  const TrialLog& log = answer.log;
  csv.number(log.listening_seconds[button]).number(log.seconds).number(log.switches.size());
  csv.number(yaw_range_degrees(log)).number(log.underruns).number(log.tracker_dropouts);
  csv.number(log.dropout_seconds).number(log.glitched).text(answer.time).text(answer.comment);
}

}  // namespace

std::string tidy_csv(const Analysis& analysis, const std::vector<Record>& records) {
  const Design& design = analysis.design;
  const auto names = question_names(records);
  Csv csv;
  csv.add("listener,simulated,dropped,trial,training,item,condition,button");
  csv.add(answer_columns(design.method));
  csv.add(
      "listening_seconds,trial_seconds,switches,yaw_range_degrees,underruns,tracker_dropouts,"
      "dropout_seconds,glitched,time,comment");
  for (const std::string& name : names) csv.text("q_" + name);
  // Last, so that the released columns keep their places.
  if (design.method == Method::abx) csv.add("x,x_condition,answer");
  csv.end_row();
  for (std::size_t listener = 0; listener < records.size(); ++listener) {
    const Record& record = records[listener];
    std::size_t answered = 0;
    for (const auto& [index, answer] : record.answers) {
      const Trial& trial = record.start.trials[index];
      auto grades = grades_of(record, listener, index);
      if (design.method == Method::localisation) grades.resize(1);
      // A staircase leaves gaps in the numbers of its files.
      const std::size_t number = design.method == Method::staircase ? ++answered : index + 1;
      for (std::size_t quantity = 0; quantity < grades.size(); ++quantity) {
        for (const Grade& grade : grades[quantity]) {
          csv.text(record.start.listener).number(record.start.simulated);
          csv.text(analysis.listeners[listener].dropped).number(number).number(trial.training);
          csv.text(trial.item)
              .text(grade.signal)
              .number(button_letters(design, trial)[grade.button]);
          add_answer(csv, record, grade, quantity);
          add_log(csv, answer, grade.button);
          add_replies(csv, record, names);
          if (design.method == Method::abx)
            csv.number(grade.x_was_a ? 'A' : 'B')
                .text(trial.signals[2])
                .number(answer.grades[0] == 0 ? 'A' : 'B');
          csv.end_row();
        }
      }
    }
  }
  return csv.lines;
}

std::string webmushra_csv(const Analysis& analysis, const std::vector<Record>& records) {
  const bool mushra = analysis.design.method == Method::mushra;
  if (!mushra && analysis.design.method != Method::bs1116)
    throw UsageError("--webmushra is for MUSHRA and BS.1116 tests; leave it out");
  const auto names = question_names(records);
  Csv csv;
  csv.add("session_test_id");
  for (const std::string& name : names) csv.text(name);
  csv.add(mushra ? "session_uuid,trial_id,rating_stimulus,rating_score,rating_time,rating_comment"
                 : "session_uuid,trial_id,rating_reference,rating_non_reference,rating_reference_"
                   "score,rating_non_reference_score,rating_time,choice_comment");
  csv.end_row();
  for (const Grade& grade : analysis.measures.front().grades) {
    if (grade.training || !analysis.listeners[grade.listener].finished) continue;
    const Record& record = records[grade.listener];
    const Answer& answer = record.answers.at(grade.trial);
    csv.text(analysis.title + (record.start.simulated ? " (simulated)" : ""));
    add_replies(csv, record, names);
    csv.text(record.start.listener).text(grade.item);
    if (!mushra) csv.text(reference_name);
    csv.text(grade.signal);
    if (!mushra) csv.number(answer.grades[2 - grade.button]);
    csv.number(answer.grades[grade.button - 1])
        .number(std::llround(1000 * answer.log.seconds))
        .text(answer.comment)
        .end_row();
  }
  return csv.lines;
}

}  // namespace periphon::listen
