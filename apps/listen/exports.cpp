#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "listen/analysis.hpp"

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

nlohmann::json estimate_json(const Estimate& estimate) {
  return {{"value", estimate.value}, {"low", estimate.low}, {"high", estimate.high}};
}

nlohmann::json summaries_json(const std::vector<Summary>& summaries, bool tested) {
  auto list = nlohmann::json::array();
  for (const Summary& summary : summaries) {
    list.push_back({{"group", summary.group},
                    {"condition", summary.signal},
                    {"count", summary.grades.size()},
                    {"listeners", summary.listeners},
                    {"quartiles", summary.quartiles},
                    {"mean", estimate_json(summary.mean)}});
    if (tested) list.back().update({{"p", summary.mean.p}, {"corrected_p", summary.corrected_p}});
  }
  return list;
}

}  // namespace

std::string tidy_csv(const Analysis& analysis, const std::vector<Record>& records) {
  const auto names = question_names(records);
  Csv csv;
  csv.add("listener,simulated,dropped,trial,training,item,condition,button");
  csv.add(analysis.design.method == "mushra" ? "grade"
          : analysis.design.method == "abx"  ? "correct"
                                             : "difference_grade");
  csv.add(
      "listening_seconds,trial_seconds,switches,yaw_range_degrees,underruns,tracker_dropouts,"
      "dropout_seconds,glitched,time,comment");
  for (const std::string& name : names) csv.text("q_" + name);
  csv.end_row();
  for (const Grade& grade : analysis.grades) {
    const Record& record = records[grade.listener];
    const Answer& answer = record.answers.at(grade.trial);
    const TrialLog& log = answer.log;
    csv.text(record.start.listener)
        .number(record.start.simulated)
        .text(analysis.listeners[grade.listener].dropped);
    csv.number(grade.trial + 1).number(grade.training).text(grade.item).text(grade.signal);
    csv.number(static_cast<char>('A' + grade.button - (analysis.design.method == "mushra" ? 1 : 0)))
        .number(grade.value);
    csv.number(log.listening_seconds[grade.button])
        .number(log.seconds)
        .number(log.switches.size())
        .number(yaw_range_degrees(log));
    csv.number(log.underruns)
        .number(log.tracker_dropouts)
        .number(log.dropout_seconds)
        .number(log.glitched)
        .text(answer.time)
        .text(answer.comment);
    add_replies(csv, record, names);
    csv.end_row();
  }
  return csv.lines;
}

std::string webmushra_csv(const Analysis& analysis, const std::vector<Record>& records) {
  if (analysis.design.method == "abx")
    throw UsageError("webMUSHRA has no table for ABX; leave --webmushra out");
  const bool mushra = analysis.design.method == "mushra";
  const auto names = question_names(records);
  Csv csv;
  csv.add("session_test_id");
  for (const std::string& name : names) csv.text(name);
  csv.add(mushra ? "session_uuid,trial_id,rating_stimulus,rating_score,rating_time,rating_comment"
                 : "session_uuid,trial_id,rating_reference,rating_non_reference,rating_reference_"
                   "score,rating_non_reference_score,rating_time,choice_comment");
  csv.end_row();
  for (const Grade& grade : analysis.grades) {
    if (grade.training) continue;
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

std::string report_json(const Analysis& analysis) {
  const bool abx = analysis.design.method == "abx";
  nlohmann::json json{{"version", 1},
                      {"method", analysis.design.method},
                      {"simulated", analysis.simulated},
                      {"easy_anchor_items", analysis.easy_anchor_items},
                      {"overall", summaries_json(analysis.overall, abx)},
                      {"by_item", summaries_json(analysis.by_item, abx)},
                      {"by_listener", summaries_json(analysis.by_listener, abx)},
                      {"pairs", nlohmann::json::array()}};
  for (const Conduct& conduct : analysis.listeners)
    json["listeners"].push_back({{"listener", conduct.listener}, {"dropped", conduct.dropped}});
  for (const PairedTest& test : analysis.pairs)
    json["pairs"].push_back({{"first", test.first},
                             {"second", test.second},
                             {"difference", estimate_json(test.difference)},
                             {"p", test.difference.p},
                             {"corrected_p", test.corrected_p}});
  return json.dump(-1, ' ', true);
}

}  // namespace periphon::listen
