#include "listen/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>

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
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Questionnaire, replies)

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

bool is_direction(double azimuth_degrees, double elevation_degrees) {
  return std::abs(azimuth_degrees) <= 180 && std::abs(elevation_degrees) <= 90;
}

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

}  // namespace

bool is_correct(const Design& design, const Trial& trial, const Answer& answer) {
  const std::string& chosen =
      trial.signals[static_cast<std::size_t>(answer.grades[0]) + (design.open_reference ? 1 : 0)];
  return design.method == Method::abx ? chosen == trial.signals[2] : chosen != reference_name;
}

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
