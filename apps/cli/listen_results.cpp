// The commands that read a listening test's results.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "listen.hpp"
#include "listen/changes.hpp"
#include "listen/outputs.hpp"
#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

namespace fs = std::filesystem;
using namespace listen;

struct Study {
  fs::path folder;
  std::vector<Record> records;
  Analysis analysis;
};

/// The plan that `results_beside` would give this folder for, if there is one.
fs::path plan_beside(const fs::path& results) {
  const std::string ending = "-results";
  const std::string name = path_to_utf8((results / "").parent_path());
  if (!name.ends_with(ending)) return {};
  const fs::path plan = path_from_utf8(name.substr(0, name.size() - ending.size()) + ".json");
  return fs::is_regular_file(plan) ? plan : fs::path();
}

/// The results speak for themselves, so nothing about the plan keeps them from being read.
std::string plan_warning(const fs::path& file, const std::vector<Record>& records) {
  try {
    const Plan plan = read_plan(file);
    const FileHashes hashes(plan);
    if (!hashes.faults.empty()) throw InputError(hashes.faults.front());
    const auto changes = changes_since(records, plan, hashes);
    const auto has_reading = [&](const Record& record) {
      return std::ranges::count(record.sittings, plan.measured_db_spl, &Sitting::measured_db_spl) >
             0;
    };
    if (changes.empty() && plan.measured_db_spl && std::ranges::none_of(records, has_reading))
      return fmt::format(
          "the plan's measured_db_spl of {} was added after the last sitting, and is "
          "recorded only for later ones; if it held all along, say so in your own words",
          *plan.measured_db_spl);
    if (changes.empty()) return "";
    return fmt::format(
        "the plan {} or its files have changed since the listeners took the test ({}); this shows "
        "the test as they took it. To add listeners, undo the change; to start a new test, give "
        "--results another folder",
        path_to_utf8(file.filename()), changes_text(changes));
  } catch (const InputError& error) {
    notice(fmt::format("the results are not compared with their plan: {}", error.what()));
    return "";
  }
}

/// A plan stands for the results beside it.
Study open_study(const Arguments& arguments) {
  const fs::path given = path_from_utf8(arguments.files.front());
  const bool is_results = fs::is_directory(given);
  Study study;
  study.folder = is_results ? given : results_beside(given, arguments);
  study.records = Record::read_all(study.folder);
  if (study.records.empty())
    throw InputError(path_to_utf8(study.folder) +
                     ": has no results; run the test first, or name the folder that has them");
  study.analysis = analyse(study.records, arguments.screening);
  if (const fs::path plan = is_results ? plan_beside(given) : given; !plan.empty())
    study.analysis.plan_warning = plan_warning(plan, study.records);
  for (const std::string& warning : study.analysis.all_warnings()) notice("warning: " + warning);
  return study;
}

void write_output(const Arguments& arguments, const fs::path& usual, const std::string& text) {
  const fs::path path = arguments.output.empty() ? usual : path_from_utf8(arguments.output);
  if (path.extension() == ".json")
    throw UsageError(
        path_to_utf8(path) +
        ": a .json file could be mistaken for a plan or an answer; give the output another ending");
  write_whole_file(path, text);
  result("wrote " + path_to_utf8(path));
}

}  // namespace

int listen_report(const Arguments& arguments) {
  const Study study = open_study(arguments);
  if (arguments.json) result(report_json(study.analysis, study.records));
  if (arguments.json && arguments.plots.empty()) return 0;
  const Report report = make_report(study.analysis, study.records);
  if (!arguments.json) write_output(arguments, study.folder / "report.html", report.html);
  if (report.plots.empty())
    notice(
        "there are no plots or statistics, since no listener has both finished and passed the "
        "screening; --screening off keeps those who fail it");
  if (arguments.plots.empty() || report.plots.empty()) return 0;
  const fs::path folder = path_from_utf8(arguments.plots);
  make_folder(folder);
  for (const auto& [name, svg] : report.plots) write_whole_file(folder / path_from_utf8(name), svg);
  notice(fmt::format("plots saved in {}: {}", arguments.plots, report.plots.size()));
  return 0;
}

int listen_export(const Arguments& arguments) {
  const Study study = open_study(arguments);
  const std::string name = arguments.webmushra ? name_of(study.analysis.design.method) : "grades";
  write_output(arguments, study.folder / path_from_utf8(name + ".csv"),
               (arguments.webmushra ? webmushra_csv : tidy_csv)(study.analysis, study.records));
  std::vector<std::string> unfinished;
  for (const Conduct& conduct : study.analysis.listeners) {
    if (!conduct.finished) unfinished.push_back(conduct.listener);
  }
  if (arguments.webmushra && !unfinished.empty())
    notice(fmt::format(
        "left out those who did not finish: {}; without --webmushra they are included, and marked",
        fmt::join(unfinished, ", ")));
  return 0;
}

}  // namespace periphon::cli
