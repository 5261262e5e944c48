#include <fmt/format.h>

#include <algorithm>

#include "arguments.hpp"
#include "listen/analysis.hpp"
#include "listen/generated_sounds.hpp"
#include "listen/test_runner.hpp"
#include "periphon/paths.hpp"
#include "periphon/whole_file.hpp"
#include "serve.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

namespace fs = std::filesystem;
using namespace listen;

/// The engine names an option that a plan has as a key.
std::string in_a_plans_words(std::string line) {
  const std::string option = "--input-format";
  if (const std::size_t at = line.find(option); at != std::string::npos)
    line.replace(at, option.size(), "the item's \"format\"");
  return line;
}

/// A file is opened again for each of its conditions and trials.
void notice_about_sound(const std::string& line) { notice_once(in_a_plans_words(line)); }

fs::path results_beside(const fs::path& plan_file, const Arguments& arguments) {
  return arguments.results.empty() ? plan_file.parent_path() / (plan_file.stem() += "-results")
                                   : path_from_utf8(arguments.results);
}

/// Reports every fault before it throws for them.
Materials checked_materials(const Plan& plan, const Arguments& arguments) {
  Materials materials = prepare(
      plan, results_beside(plan.file, arguments) / "encoded", notice_about_sound, not_interrupted,
      [](const std::string& item) { show_status("preparing " + harmless(item)); });
  show_status("");
  for (const std::string& warning : materials.warnings) notice("warning: " + warning);
  for (const std::string& fault : materials.faults) notice(in_a_plans_words(fault));
  if (!materials.faults.empty())
    throw InputError(path_to_utf8(plan.file) + ": cannot be run until the above is put right");
  return materials;
}

int run_plan(const fs::path& file, const Arguments& arguments) {
  const Plan plan = read_plan(file);
  TestRunnerOptions options{results_beside(file, arguments),
                            arguments.device,
                            std::nullopt,
                            arguments.simulated,
                            notice,
                            notice_about_sound,
                            not_interrupted};
  if (!arguments.tracker.source.empty()) options.tracker = arguments.tracker;
  for (const Condition& condition : plan.conditions) {
    if (!options.tracker && (!condition.tracked || condition.latency_ms > 0))
      throw UsageError(
          fmt::format("{}: the condition \"{}\" is about head tracking; give --tracker",
                      path_to_utf8(file), condition.name));
  }
  if (!options.tracker) notice("with no --tracker, the sound does not follow the head");
  if (!arguments.device.verbose) hide_library_chatter();
  TestRunner runner(plan, checked_materials(plan, arguments), options);

  web::Server server("listen");
  server.get("page", [&] { return runner.page(); });
  server.stream("status", std::chrono::milliseconds(50), [&] { return runner.status(); });
  server.post("command", [&](const web::Form& form) {
    runner.command(form);
    return runner.page();
  });
  serve(server, arguments, [&] { runner.observe(); });
  notice(fmt::format("the results are in {0}; next, try `periphon listen report {0}`",
                     path_to_utf8(options.results)));
  return 0;
}

/// A plan stands for the results beside it.
fs::path results_named(const Arguments& arguments) {
  const fs::path given = path_from_utf8(arguments.files.front());
  return fs::is_directory(given) ? given : results_beside(given, arguments);
}

std::vector<Record> records_in(const fs::path& results) {
  std::vector<Record> records = Record::read_all(results);
  if (records.empty())
    throw InputError(path_to_utf8(results) +
                     ": has no results; run the test first, or name the folder that has them");
  return records;
}

void write_output(const Arguments& arguments, const fs::path& usual, const std::string& text) {
  const fs::path path = arguments.output.empty() ? usual : path_from_utf8(arguments.output);
  if (path.extension() == ".json")
    throw UsageError(path_to_utf8(path) +
                     ": could be a plan or an answer; give the output another ending");
  write_whole_file(path, text);
  result("wrote " + path_to_utf8(path));
}

}  // namespace

int listen_init(const Arguments& arguments) {
  const fs::path folder = path_from_utf8(arguments.files.front());
  const fs::path file =
      arguments.output.empty() ? folder / "plan.json" : path_from_utf8(arguments.output);
  if (fs::exists(file))
    throw OutputError(path_to_utf8(file) + ": is there already; edit it, or give -o another name");
  const std::string text = draft_plan(folder, file, arguments.method, notice);
  write_whole_file(file, text);
  result("wrote " + path_to_utf8(file));
  const Plan plan = parse_plan(text, file);
  notice(fmt::format("items: {}, conditions: {}; edit it, then try `periphon listen check {}`",
                     plan.items.size(), plan.conditions.size(), path_to_utf8(file)));
  return 0;
}

int listen_check(const Arguments& arguments) {
  const Plan plan = read_plan(path_from_utf8(arguments.files.front()));
  const Materials materials = checked_materials(plan, arguments);
  records_of(design_of(plan, materials.hashes), results_beside(plan.file, arguments));
  result("  Seconds     LUFS  Gain dB  Peak dB   Lag ms");
  for (const Item& item : plan.items) {
    for (const auto& [signal, stimulus, report] : materials.items.at(item.name))
      result(fmt::format("{:9.3f}{:9.1f}{:9.1f}{:9.1f}{:9.1f}  {}: {}", report.seconds,
                         report.loudness_lufs, stimulus.gain_db, report.peak_db,
                         1000 * report.lag_seconds, item.name, signal));
  }
  result(fmt::format("trials for each listener: {}; warnings: {}", schedule(plan, 0).size(),
                     materials.warnings.size()));
  return arguments.strict && !materials.warnings.empty() ? 1 : 0;
}

int listen_run(const Arguments& arguments) {
  return run_plan(path_from_utf8(arguments.files.front()), arguments);
}

int listen_demo(const Arguments& arguments) {
  const fs::path file = write_demo(
      path_from_utf8(arguments.output.empty() ? "periphon-listening-demo" : arguments.output),
      method_names[static_cast<std::size_t>(arguments.method)], !arguments.tracker.source.empty());
  notice("the demo's plan is " + path_to_utf8(file));
  return run_plan(file, arguments);
}

int listen_report(const Arguments& arguments) {
  const fs::path results = results_named(arguments);
  const auto records = records_in(results);
  const Analysis analysis = analyse(records);
  if (arguments.json) {
    result(report_json(analysis));
  } else {
    write_output(arguments, results / "report.html", report_html(analysis, records));
  }
  return 0;
}

int listen_export(const Arguments& arguments) {
  const fs::path results = results_named(arguments);
  const auto records = records_in(results);
  const Analysis analysis = analyse(records);
  write_output(arguments,
               results / path_from_utf8(arguments.webmushra ? analysis.design.method + ".csv"
                                                            : "grades.csv"),
               (arguments.webmushra ? webmushra_csv : tidy_csv)(analysis, records));
  return 0;
}

}  // namespace periphon::cli
