// The commands that prepare and run a listening test.
#include "listen.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <thread>

#include "interrupts.hpp"
#include "listen/changes.hpp"
#include "listen/generated_sounds.hpp"
#include "listen/schedule.hpp"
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

PreparationOptions preparation_for(const Plan& plan, const Arguments& arguments) {
  return {results_beside(plan.file, arguments) / "encoded", notice_about_sound, not_interrupted,
          [](const std::string& /*item*/) {}};
}

/// Says every warning and fault, each after `whose`.
Materials prepare_aloud(const Plan& plan, const FileHashes& hashes, const Arguments& arguments,
                        const std::string& whose) {
  PreparationOptions options = preparation_for(plan, arguments);
  options.on_progress = [&](const std::string& item) {
    show_status(harmless(whose + "preparing " + item));
  };
  Materials materials = prepare(plan, hashes, options);
  show_status("");
  for (const std::string& warning : materials.warnings)
    notice(fmt::format("warning: {}{}", whose, warning));
  for (const std::string& fault : materials.faults) notice(whose + in_a_plans_words(fault));
  return materials;
}

[[noreturn]] void refuse_for_faults(const Plan& plan) {
  throw InputError(path_to_utf8(plan.file) + ": cannot be run until the above is put right");
}

Materials checked_materials(const Plan& plan, const FileHashes& hashes,
                            const Arguments& arguments) {
  Materials materials = prepare_aloud(plan, hashes, arguments, "");
  if (!materials.faults.empty()) refuse_for_faults(plan);
  return materials;
}

void require_tracker_if_needed(const Plan& plan, bool tracked) {
  if (tracked) return;
  const auto refuse = [&](const std::string& what) {
    throw UsageError(
        fmt::format("{}: {} head tracking; give --tracker", path_to_utf8(plan.file), what));
  };
  if (plan.head_pointing) refuse("pointing with the head needs");
  if (plan.staircase.key == "latency_ms") refuse("the staircase is about");
  for (const auto* list : {&plan.anchors, &plan.conditions}) {
    for (const Condition& condition : *list) {
      if (!condition.tracked || condition.latency_ms > 0)
        refuse("the condition \"" + condition.name + "\" is about");
    }
  }
  notice("with no --tracker, the sound does not follow the head");
}

int run_plan(const fs::path& file, const Arguments& arguments) {
  const Plan plan = read_plan(file);
  TestRunnerOptions options{
      results_beside(file, arguments), arguments.device, std::nullopt, arguments.simulated, notice,
      preparation_for(plan, arguments)};
  if (!arguments.tracker.source.empty()) options.tracker = arguments.tracker;
  require_tracker_if_needed(plan, options.tracker.has_value());
  if (!arguments.device.verbose) hide_library_chatter();
  const FileHashes hashes(plan);
  TestRunner runner(plan, hashes, checked_materials(plan, hashes, arguments), options);

  web::Server server("listen");
  server.get("page", [&] { return runner.page(); });
  server.stream("status", std::chrono::milliseconds(50), [&] { return runner.status(); });
  server.post("command", [&](const web::Form& form) {
    runner.command(form);
    return runner.page();
  });
  serve(server, arguments, [&] { runner.observe(server.open_streams() > 0); });
  notice(fmt::format("the results are in {0}; next, try `periphon listen report {0}`",
                     path_to_utf8(options.results)));
  return 0;
}

void write_new_file(const fs::path& file, const std::string& text) {
  if (fs::exists(file))
    throw OutputError(path_to_utf8(file) + ": is there already; edit it, or give -o another name");
  write_whole_file(file, text);
  result("wrote " + path_to_utf8(file));
}

}  // namespace

fs::path results_beside(const fs::path& plan_file, const Arguments& arguments) {
  return arguments.results.empty() ? plan_file.parent_path() / (plan_file.stem() += "-results")
                                   : path_from_utf8(arguments.results);
}

int listen_init(const Arguments& arguments) {
  const fs::path folder = path_from_utf8(arguments.files.front());
  const fs::path file =
      arguments.output.empty() ? folder / "plan.json" : path_from_utf8(arguments.output);
  const std::string text = draft_plan(folder, file, arguments.method, notice);
  const Plan plan = parse_plan(text, file);
  write_new_file(file, text);
  notice(fmt::format("items: {}, conditions: {}; edit it, then try `periphon listen check {}`",
                     plan.items.size(), plan.conditions.size(), path_to_utf8(file)));
  return 0;
}

int listen_text(const Arguments& arguments) {
  write_new_file(path_from_utf8(arguments.output.empty() ? "text.json" : arguments.output),
                 page_text_template());
  notice("translate the values, keep each {name}, and name the file in the plan's \"text\"");
  return 0;
}

int listen_check(const Arguments& arguments) {
  const Plan plan = read_plan(path_from_utf8(arguments.files.front()));
  const FileHashes hashes(plan);
  const Materials materials = checked_materials(plan, hashes, arguments);
  std::size_t warnings = materials.warnings.size();
  std::size_t faults = 0;
  for (const ListedListener& listener : plan.listeners) {
    if (hashes.own(listener.code).empty()) continue;
    const Materials own = prepare_aloud(plan.heard_by(listener), hashes, arguments,
                                        "listener " + listener.code + ": ");
    warnings += own.warnings.size();
    faults += own.faults.size();
  }
  if (faults > 0) refuse_for_faults(plan);
  records_of(plan, hashes, results_beside(plan.file, arguments));
  result("  Seconds     LUFS  Gain dB  Peak dB   Lag ms");
  for (const Item& item : plan.items) {
    for (const Materials::Row& row : materials.items.at(item.name))
      result(fmt::format("{:9.3f}{:9.1f}{:9.1f}{:9.1f}{:9.1f}  {}: {}", row.report.seconds,
                         row.report.loudness_lufs, row.stimulus.gain_db, row.report.peak_db,
                         1000 * row.report.lag_seconds, item.name, row.label));
  }
  if (plan.order == TrialOrder::latin)
    result(latin_rows(plan) == 1
               ? "with one item, the Latin square has nothing to balance"
               : fmt::format("the Latin square is balanced for a multiple of {} listeners",
                             latin_rows(plan)));
  if (const std::size_t trials = plan.items_for(false).size() * plan.repetitions;
      plan.method == Method::abx && trials < 5)
    result(fmt::format(
        "with {} trials of a condition, one listener alone cannot reach p < 0.05; raise "
        "\"repetitions\", or pool several listeners",
        trials));
  result(fmt::format("trials for each listener: {}{}; warnings: {}",
                     plan.method == Method::staircase ? "at most " : "", most_trials(plan),
                     warnings));
  return arguments.strict && warnings > 0 ? 1 : 0;
}

int listen_calibrate(const Arguments& arguments) {
  Plan plan = read_plan(path_from_utf8(arguments.files.front()));
  if (!arguments.device.verbose) hide_library_chatter();
  const Materials materials = checked_materials(plan, FileHashes(plan), arguments);
  const double level_db =
      plan.locked_level_db.value_or(std::min(-12.0, materials.loudest_level_db()));
  const std::string wav = calibration_sound();
  const std::vector<Stimulus> noise{stimulus_in_memory(wav, false, plan.hrtf)};
  const double noise_lufs = examine_stimuli(noise, materials.sample_rate_hz).front().loudness_lufs;
  for (const Item& item : plan.items)
    result(fmt::format("{:+6.1f} LU from the noise: {}",
                       materials.items.at(item.name).front().report.loudness_lufs - noise_lufs,
                       item.name));

  Comparison sound(
      {arguments.device, materials.sample_rate_hz, 0.02, notice_about_sound, not_interrupted});
  sound.set_gain(Listener::Gain::master, level_db);
  sound.load(noise);
  sound.choose(0);
  result(fmt::format(R"("level": {{"gain_db": {}, "measured_db_spl": YOUR READING}},)", level_db));
  std::fflush(stdout);
  notice(fmt::format(
      "playing pink noise at {} dB RMS, with the test's gain of {} dB. Set the amplifier, "
      "measure one ear, and put that line in the plan. Ctrl-C stops",
      calibration_rms_db, level_db));
  for (; !interrupted(); std::this_thread::sleep_for(std::chrono::milliseconds(50))) {
    if (sound.status().device_lost)
      throw DeviceError(sound.device_name() + ": was lost; connect it again");
  }
  return 0;
}

int listen_run(const Arguments& arguments) {
  return run_plan(path_from_utf8(arguments.files.front()), arguments);
}

int listen_demo(const Arguments& arguments) {
  const fs::path file = write_demo(
      path_from_utf8(arguments.output.empty() ? "periphon-listening-demo" : arguments.output),
      arguments.method, !arguments.tracker.source.empty());
  notice("the demo's plan is " + path_to_utf8(file));
  return run_plan(file, arguments);
}

}  // namespace periphon::cli
