#include "listen/analysis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <set>

#include "listen/changes.hpp"
#include "listen/summaries.hpp"
#include "listen/unicode.hpp"

namespace periphon::listen {
namespace {

Conduct conduct_of(const Record& record) {
  Conduct conduct;
  conduct.listener = record.start.listener;
  conduct.finished = !record.next_trial();
  if (!conduct.finished) conduct.dropped = "did not finish";
  for (const Sitting& sitting : record.sittings)
    conduct.ear_check_misses += sitting.ear_check_misses;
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

std::vector<std::string> unlike_among(const std::vector<Record>& records) {
  std::vector<std::string> warnings;
  if (const auto changes = changes_between(records); !changes.empty())
    warnings.push_back(
        fmt::format("the listeners did not all have the same task ({}); to keep them apart, move "
                    "their folders into separate results",
                    changes_text(changes)));
  std::set<std::string> releases;
  std::set<TextByKey> encodings;
  std::set<double> measured_db_spl;
  std::map<std::string, std::string> codes;
  for (const Record& record : records) {
    const std::string& code = record.start.listener;
    if (const auto [other, is_new] = codes.emplace(code_key(code), code); !is_new)
      warnings.push_back(fmt::format(
          "the codes {} and {} count as two listeners; if they are one, move a folder out of the "
          "results",
          other->second, code));
    std::set<double> levels;
    for (const Sitting& sitting : record.sittings) {
      releases.insert(sitting.program.substr(0, sitting.program.find(" (")));
      encodings.insert(sitting.encoded_hashes);
      levels.insert(sitting.level_db);
      if (sitting.measured_db_spl > 0) measured_db_spl.insert(sitting.measured_db_spl);
    }
    if (levels.size() > 1)
      warnings.push_back(fmt::format("listener {} changed the level between sittings: {} dB", code,
                                     fmt::join(levels, ", ")));
  }
  if (measured_db_spl.size() > 1)
    warnings.push_back(fmt::format("the calibrated level differed between sittings: {} dB SPL",
                                   fmt::join(measured_db_spl, ", ")));
  if (releases.size() > 1)
    warnings.push_back(fmt::format("the sound came from several releases of Periphon: {}",
                                   fmt::join(releases, ", ")));
  if (encodings.size() > 1)
    warnings.emplace_back(
        "the Opus conditions were encoded again between sittings, and the bytes differ");
  return warnings;
}

void add_grades(Analysis& analysis, const Record& record, std::size_t listener) {
  if (analysis.design.method == Method::staircase) {
    if (!analysis.listeners[listener].finished) return;
    for (const Threshold& one : thresholds_of(record, listener)) {
      analysis.thresholds.push_back(one);
      analysis.measures[0].grades.push_back(
          {listener, 0, one.item, one.signal, 0, one.fitted.value});
    }
    return;
  }
  for (const auto& answer : record.answers) {
    auto grades = grades_of(record, listener, answer.first);
    for (std::size_t index = 0; index < grades.size(); ++index)
      std::ranges::move(grades[index], std::back_inserter(analysis.measures[index].grades));
  }
}

void count_preferences(Analysis& analysis) {
  const Measure& measure = analysis.measures.front();
  std::vector<std::string> signals;
  for (const Summary& summary : measure.overall) signals.push_back(summary.signal);
  const auto place = [&](const Grade& grade) {
    return static_cast<std::size_t>(std::ranges::find(signals, grade.signal) - signals.begin());
  };
  Matrix wins(signals.size(), std::vector<double>(signals.size()));
  Matrix ties = wins;
  // A trial's two grades lie side by side.
  for (std::size_t index = 0; index < measure.grades.size(); ++index) {
    const Grade& own = measure.grades[index];
    if (analysis.counts(own) && own.value > 0)
      ++(own.value == 1 ? wins : ties)[place(own)][place(measure.grades[index ^ 1])];
  }
  std::vector<double> p_values;
  for (std::size_t first = 0; first < signals.size(); ++first) {
    for (std::size_t second = first + 1; second < signals.size(); ++second) {
      const auto won = static_cast<std::size_t>(wins[first][second]);
      const auto lost = static_cast<std::size_t>(wins[second][first]);
      Estimate share = share_of(won, won + lost);
      share.p = std::min(2 * share_of(std::max(won, lost), won + lost).p, 1.0);
      p_values.push_back(share.p);
      analysis.preferences.push_back({signals[first], signals[second], won, lost,
                                      static_cast<std::size_t>(ties[first][second]), share});
      // For the worths, a tie is half a win for each.
      wins[first][second] += ties[first][second] / 2;
      wins[second][first] += ties[first][second] / 2;
    }
  }
  const std::vector<double> corrected = holm(p_values);
  for (std::size_t index = 0; index < corrected.size(); ++index)
    analysis.preferences[index].corrected_p = corrected[index];
  const std::vector<double> worths = bradley_terry(wins);
  for (std::size_t index = 0; index < signals.size(); ++index)
    analysis.log_worths[signals[index]] = worths[index];
}

}  // namespace

Analysis analyse(const std::vector<Record>& records, std::optional<bool> screening) {
  Analysis analysis;
  const Design& design = analysis.design = records.front().start.design;
  analysis.title = records.back().start.title;
  analysis.warnings = unlike_among(records);
  for (const Quantity& quantity : quantities_of(design))
    analysis.measures.emplace_back().quantity = quantity;
  for (const Record& record : records) {
    analysis.simulated = analysis.simulated || record.start.simulated;
    analysis.listeners.push_back(conduct_of(record));
    add_grades(analysis, record, analysis.listeners.size() - 1);
  }
  screen_listeners(analysis);
  analysis.screened =
      (design.method == Method::mushra || design.method == Method::bs1116) &&
      screening.value_or(design.method == Method::mushra || records.front().start.plan_version > 1);
  for (Conduct& conduct : analysis.listeners) {
    if (analysis.screened && conduct.finished) conduct.dropped = conduct.fails_screening;
  }
  for (Measure& measure : analysis.measures) summarise(analysis, measure);
  if (design.method == Method::preference) count_preferences(analysis);
  return analysis;
}

}  // namespace periphon::listen
