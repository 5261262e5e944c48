#include "listen/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"

namespace periphon::listen {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Design, method, items, signals, settings, hashes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Trial, item, training, signals)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(TrialLog, seconds, listening_seconds, switches, loops, head,
                                   underruns, limited_blocks, tracker_dropouts, dropout_seconds,
                                   glitched)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Answer, grades, comment, time, sitting, log)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Sitting, time, program, device, sample_rate_hz, hrtf, tracker,
                                   level_db, matching_gains_db, encoded_hashes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Start, listener, title, simulated, seed, design, trials)

namespace {

namespace fs = std::filesystem;

constexpr int results_version = 1;

std::filesystem::path numbered(const char* kind, std::size_t index) {
  return path_from_utf8(fmt::format("{}-{:03}.json", kind, index + 1));
}

void write_new(const fs::path& path, nlohmann::json json) {
  if (std::error_code unknown; fs::exists(path, unknown))
    throw OutputError(path_to_utf8(path) +
                      ": is there already; is this listener also sitting somewhere else?");
  json["version"] = results_version;
  write_whole_file(path,
                   json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

[[noreturn]] void refuse_damaged(const fs::path& path, const std::string& reason) {
  throw InputError(
      fmt::format("{}: is damaged ({}); restore it, or move its folder out of the results",
                  path_to_utf8(path), reason));
}

template <class Value>
std::optional<Value> read_if_there(const fs::path& path, const char* key = nullptr) {
  if (!fs::exists(path)) return std::nullopt;
  try {
    const auto json = nlohmann::json::parse(read_text_file(path));
    if (json.at("version").get<int>() > results_version)
      throw InputError(path_to_utf8(path) +
                       ": was written by a later Periphon; upgrade to open it");
    return (key != nullptr ? json.at(key) : json).get<Value>();
  } catch (const nlohmann::json::exception& error) {
    refuse_damaged(path, std::string(error.what()).substr(0, 120));
  }
}

bool fits(const Trial& trial, const Design& design) {
  const auto known = [&](const std::string& signal) {
    return std::ranges::count(design.signals, signal) == 1;
  };
  return std::ranges::count(design.items, trial.item) == 1 &&
         std::ranges::all_of(trial.signals, known) &&
         trial.signals.size() == (design.method == "mushra" ? design.signals.size() + 1 : 3);
}

bool fits(const Answer& answer, const Trial& trial, const std::string& method) {
  const double top = method == "mushra" ? 100 : method == "abx" ? 1 : 5;
  return answer.grades.size() == (method == "abx" ? 1 : trial.signals.size() - 1) &&
         answer.log.listening_seconds.size() == trial.signals.size() &&
         std::ranges::all_of(answer.grades,
                             [&](double grade) { return grade >= 0 && grade <= top; });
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
  start = read_if_there<Start>(folder_ / "start.json").value_or(Start{});
  if (std::ranges::count(method_names, start.design.method) == 0 ||
      !std::ranges::all_of(start.trials,
                           [&](const Trial& trial) { return fits(trial, start.design); }))
    refuse_damaged(folder_ / "start.json", "its trials do not fit its design");
  while (const auto sitting =
             read_if_there<Sitting>(folder_ / numbered("sitting", sittings.size())))
    sittings.push_back(*sitting);
  for (std::size_t index = 0; index < start.trials.size(); ++index) {
    const fs::path path = folder_ / numbered("trial", index);
    const auto answer = read_if_there<Answer>(path);
    if (!answer) continue;
    if (!fits(*answer, start.trials[index], start.design.method))
      refuse_damaged(path, "its grades do not fit its trial");
    answers[index] = *answer;
  }
  replies = read_if_there<Replies>(folder_ / "questionnaire.json", "replies");
}

std::vector<Record> Record::read_all(const fs::path& results) {
  std::vector<Record> records;
  if (!fs::exists(results)) return records;
  for (const fs::directory_entry& entry : fs::directory_iterator(results)) {
    if (entry.is_directory() && fs::exists(entry.path() / "start.json"))
      records.emplace_back().folder_ = entry.path();
  }
  std::ranges::sort(records, {}, &Record::folder_);
  for (Record& record : records) {
    record.read();
    if (record.start.design != records.front().start.design)
      throw InputError(fmt::format(
          "{}: is from another test than {}; keep each test's results in its own folder",
          path_to_utf8(record.folder_), path_to_utf8(records.front().folder_)));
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

void Record::add_replies(const Replies& given) {
  write_new(folder_ / "questionnaire.json", {{"replies", given}});
  replies = given;
}

std::optional<std::size_t> Record::next_trial() const {
  for (std::size_t index = 0; index < start.trials.size(); ++index) {
    if (!answers.contains(index)) return index;
  }
  return std::nullopt;
}

}  // namespace periphon::listen
