// Declares `periphon listen` and its subcommands.

#include "option_groups.hpp"

namespace periphon::cli {
namespace {

void add_operand(Command& command, const std::string& name, const std::string& help) {
  command.path(name, "", help, [&files = command.arguments().files](const std::string& path) {
    files.push_back(path);
  });
}

void add_method(Command& command) {
  std::vector<std::pair<std::string, listen::Method>> methods;
  methods.reserve(listen::method_names.size());
  for (const std::string& name : listen::method_names)
    methods.emplace_back(name, static_cast<listen::Method>(methods.size()));
  command.choice("--method", "The kind of listening test. Default: mushra.", methods,
                 command.arguments().method);
}

void add_results(Command& command) {
  command.path(
      "--results", "FOLDER",
      "Where the results are kept. Default: beside the plan, so plan-results for plan.json.",
      command.arguments().results);
}

void add_plan(Command& command) {
  add_operand(command, "PLAN", "The test plan, such as `periphon listen init` writes.");
  add_results(command);
}

void add_finished_test(Command& command) {
  add_operand(command, "PLAN|RESULTS", "The test plan, or its folder of results.");
  command.choice<std::optional<bool>>(
      "--screening",
      "Whether to drop listeners who fail the MUSHRA or BS.1116 screening. Default: on, except for "
      "a BS.1116 plan of version 1.",
      {{"on", true}, {"off", false}}, command.arguments().screening);
}

void add_runner_options(Command& command) {
  command.flag("--simulated", "Mark new listeners as simulated, for a dry run.",
               command.arguments().simulated);
  add_page(command);
  add_tracker(command);
  add_device(command);
}

void declare_preparation(Command& listen) {
  Arguments& arguments = listen.arguments();
  Command init = listen.subcommand(
      listen_init, {"init", "Write a test plan for a folder of sounds.", "", " sounds"});
  add_operand(
      init, "FOLDER",
      "The reference files. Each subfolder holds one condition's files, under the same names.");
  add_method(init);
  init.path("-o,--output", "PLAN.json", "The plan to write. Default: FOLDER/plan.json.",
            arguments.output);

  Command text = listen.subcommand(
      listen_text, {"text", "Write the text that listeners see, for you to translate.", "",
                    " -o sounds/de.json"});
  text.path("-o,--output", "TEXT.json", "The file to write. Default: text.json.", arguments.output);

  Command check = listen.subcommand(
      listen_check,
      {"check", "Find faults in a test plan and its sounds.", "", " sounds/plan.json"});
  add_plan(check);
  check.flag("--strict", "Exit with 1 for warnings too.", arguments.strict);

  Command calibrate = listen.subcommand(
      listen_calibrate, {"calibrate", "Play pink noise at the test's level, for you to measure.",
                         "", " sounds/plan.json"});
  add_plan(calibrate);
  add_device(calibrate);
}

void declare_analysis(Command& listen) {
  Arguments& arguments = listen.arguments();
  Command report = listen.subcommand(
      listen_report,
      {"report", "Write a test's statistics and plots as one HTML page.", "", " sounds/plan.json"});
  add_finished_test(report);
  auto* page = report.path("-o,--output", "OUT.html",
                           "The page to write. Default: report.html in the results folder.",
                           arguments.output);
  report.flag("--json", "Print the statistics as JSON, and write no page.", arguments.json)
      ->excludes(page);
  report.path("--svg", "FOLDER", "Also save each plot in this folder, as SVG.", arguments.plots);

  Command table = listen.subcommand(listen_export, {"export", "Write a test's answers as CSV.", "",
                                                    " sounds/plan.json --webmushra"});
  add_finished_test(table);
  table.path("-o,--output", "OUT.csv", "The table to write. Default: in the results folder.",
             arguments.output);
  table.flag("--webmushra", "Use webMUSHRA's columns, with only the listeners who finished.",
             arguments.webmushra);
}

}  // namespace

void declare_listen(Command& program) {
  Command listen = program.subcommand(
      nullptr,
      {"listen", "Run a head-tracked listening test, and report on it.",
       "The listener answers on a page in the browser, and Periphon plays the sound.", " demo"});

  Command demo = listen.subcommand(
      listen_demo,
      {"demo", "Take a short listening test on generated sounds.", "", " --method abx"});
  add_method(demo);
  demo.path("-o,--output", "FOLDER",
            "Where its sounds and plan are written. Default: periphon-listening-demo.",
            listen.arguments().output);
  add_results(demo);
  add_runner_options(demo);

  declare_preparation(listen);

  Command run = listen.subcommand(
      listen_run, {"run", "Run a test, for one listener after another, until Ctrl-C.", "",
                   " sounds/plan.json --tracker osc:9000"});
  add_plan(run);
  add_runner_options(run);

  declare_analysis(listen);
}

}  // namespace periphon::cli
