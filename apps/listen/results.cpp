#include "listen/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

#include "listen/method_rules.hpp"
#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"

namespace periphon::listen {

inline void to_json(nlohmann::json& json, Method method) { json = name_of(method); }
inline void from_json(const nlohmann::json& json, Method& method) {
  const auto found = std::ranges::find(method_names, json.get<std::string>());
  if (found == method_names.end()) throw std::invalid_argument("its method is unknown");
  method = static_cast<Method>(found - method_names.begin());
}

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Question, name, question, choices, required)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Attribute, name, question, labels, slider, min, max, step)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Staircase, key, values, alternatives, down, reversals,
                                   max_trials)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Design, method, items, signals, settings, hashes, anchors,
                                   mid_anchor, open_reference, directions, attributes, staircase)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Trial, item, training, signals, run)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TrialLog, seconds, listening_seconds, switches, loops, head,
                                   underruns, limited_blocks, tracker_dropouts, dropout_seconds,
                                   glitched)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Answer, grades, comment, time, sitting, log, step, rest_seconds,
                                   familiarisation_seconds)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Sitting, time, program, device, sample_rate_hz, hrtf, tracker,
                                   level_db, matching_gains_db, encoded_hashes, headphones,
                                   measured_db_spl, ear_check_misses, task, page_text)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Start, listener, title, simulated, seed, design, trials,
                                   plan_version, latin_row, consented, own_hashes)

namespace {

namespace fs = std::filesystem;
using nlohmann::json;

constexpr int results_version = 2;

// Each adds the keys that a file of version 1 lacks.

void add_absent(json& object, const json& usual, std::initializer_list<const char*> keys) {
  for (const char* key : keys) object.emplace(key, usual.at(key));
}

void migrate_start(json& start) {
  Design design;
  design.method = start.at("design").at("method").get<Method>();
  design.open_reference = design.method != Method::abx;
  if (design.method == Method::mushra) {
    design.anchors = {low_anchor_name, mid_anchor_name};
    design.mid_anchor = mid_anchor_name;
  }
  add_absent(start.at("design"), design,
             {"anchors", "mid_anchor", "open_reference", "directions", "attributes", "staircase"});
  for (json& trial : start.at("trials")) trial.emplace("run", 0);
  add_absent(start, Start{}, {"plan_version", "latin_row", "consented", "own_hashes"});
}

void migrate_sitting(json& sitting) {
  add_absent(sitting, Sitting{},
             {"headphones", "measured_db_spl", "ear_check_misses", "task", "page_text"});
}

void migrate_answer(json& answer) {
  add_absent(answer, Answer{}, {"step", "rest_seconds", "familiarisation_seconds"});
}

struct Questionnaire {
  Replies replies;
};
void from_json(const json& fields, Questionnaire& given) {
  fields.at("replies").get_to(given.replies);
}

fs::path numbered(const char* kind, std::size_t index) {
  return path_from_utf8(fmt::format("{}-{:03}.json", kind, index + 1));
}

void write_new(const fs::path& path, json fields) {
  if (std::error_code unknown; fs::exists(path, unknown))
    throw OutputError(path_to_utf8(path) +
                      ": is there already; is this listener also sitting somewhere else?");
  fields["version"] = results_version;
  write_whole_file(path, fields.dump(-1, ' ', false, json::error_handler_t::replace) + "\n");
}

[[noreturn]] void refuse_damaged(const fs::path& path, const std::string& reason) {
  throw InputError(
      fmt::format("{}: is damaged ({}); restore it, or move its folder out of the results",
                  path_to_utf8(path), reason.substr(0, 120)));
}

template <class Value>
std::optional<Value> read_if_there(const fs::path& path, void (*migrate)(json&) = nullptr) {
  if (!fs::exists(path)) return std::nullopt;
  try {
    auto fields = json::parse(read_text_file(path));
    const auto version = fields.at("version").get<double>();
    if (version > results_version)
      throw InputError(path_to_utf8(path) +
                       ": was written by a later Periphon; upgrade to open it");
    if (version < results_version && migrate != nullptr) migrate(fields);
    return fields.get<Value>();
  } catch (const json::exception& error) {
    refuse_damaged(path, error.what());
  } catch (const std::invalid_argument& error) {
    refuse_damaged(path, error.what());
  }
}

}  // namespace

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    throw OutputError(
        fmt::format("{}: cannot be made ({}); check the free space and who may write there",
                    path_to_utf8(folder), error.message()));
}

void Record::read() {
  start = read_if_there<Start>(folder_ / "start.json", migrate_start).value_or(Start{});
  if (!is_whole(start.design) || !std::ranges::all_of(start.trials, [&](const Trial& trial) {
        return fits(trial, start.design);
      }))
    refuse_damaged(folder_ / "start.json", "its trials do not fit its design");
  while (const auto sitting = read_if_there<Sitting>(folder_ / numbered("sitting", sittings.size()),
                                                     migrate_sitting))
    sittings.push_back(*sitting);
  for (std::size_t index = 0; index < start.trials.size(); ++index) {
    const fs::path path = folder_ / numbered("trial", index);
    const auto answer = read_if_there<Answer>(path, migrate_answer);
    if (!answer) continue;
    if (!fits(*answer, start.trials[index], start.design))
      refuse_damaged(path, "its grades do not fit its trial");
    answers[index] = *answer;
  }
  if (const auto given = read_if_there<Questionnaire>(folder_ / "questionnaire.json"))
    replies = given->replies;
}

std::vector<Record> Record::read_all(const fs::path& results) {
  std::vector<Record> records;
  if (!fs::exists(results)) return records;
  for (const fs::directory_entry& entry : fs::directory_iterator(results)) {
    if (entry.is_directory() && fs::exists(entry.path() / "start.json"))
      records.emplace_back().folder_ = entry.path();
  }
  std::ranges::sort(records, {}, &Record::folder_);
  for (Record& record : records) record.read();
  // Version 1 made a folder as soon as a code was typed.
  std::erase_if(records, [](const Record& one) {
    return one.answers.empty() &&
           (one.sittings.empty() || fs::exists(one.folder_ / "taken-back.json"));
  });
  for (const Record& record : records) {
    if (record.start.design != records.front().start.design)
      throw InputError(fmt::format(
          "{}: is from another test than {} ({}); keep each test's results in its own folder",
          path_to_utf8(record.folder_), path_to_utf8(records.front().folder_),
          differences(records.front().start.design, record.start.design).front()));
  }
  return records;
}

Record Record::begin(const fs::path& results, Start start) {
  make_folder(results);
  Record record;
  std::error_code error;
  // Making it is what claims it, so two computers can share the results.
  for (std::size_t number = 1;
       record.folder_.empty() || !(fs::create_directory(record.folder_, error) || error); ++number)
    record.folder_ = results / path_from_utf8(fmt::format("listener-{:03}", number));
  make_folder(record.folder_);
  write_new(record.folder_ / "start.json", start);
  record.start = std::move(start);
  return record;
}

void Record::add_sitting(const Sitting& sitting) {
  write_new(folder_ / numbered("sitting", sittings.size()), sitting);
  sittings.push_back(sitting);
}

void Record::add_answer(std::size_t trial, const Answer& answer) {
  write_new(folder_ / numbered("trial", trial), answer);
  answers[trial] = answer;
}

void Record::add_replies(const Replies& given, const std::vector<Question>& questions) {
  write_new(folder_ / "questionnaire.json", {{"replies", given}, {"questions", questions}});
  replies = given;
}

void Record::take_back() {
  if (answers.empty()) write_new(folder_ / "taken-back.json", json::object());
}

StaircaseRun Record::staircase_run(std::size_t run) const {
  StaircaseRun state(start.design.staircase);
  for (const auto& [index, answer] : answers) {
    if (run > 0 && start.trials[index].run == run)
      state.add_answer(is_correct(start.design, start.trials[index], answer));
  }
  return state;
}

std::optional<std::size_t> Record::next_trial() const {
  std::set<std::size_t> finished_runs;
  for (std::size_t index = 0; index < start.trials.size(); ++index) {
    const std::size_t run = start.trials[index].run;
    if (answers.contains(index) || finished_runs.contains(run)) continue;
    if (run == 0 || !staircase_run(run).finished()) return index;
    finished_runs.insert(run);
  }
  return std::nullopt;
}

}  // namespace periphon::listen
