#include "arguments.hpp"

#include "command.hpp"
#include "features.hpp"
#include "interrupts.hpp"
#include "periphon/version.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

void declare_program(CLI::App& app, Arguments& arguments, ProgramHelp& help,
                     std::string_view first_word) {
  Command program(
      app, arguments, help,
      {"",
       "Periphon renders ambisonic audio to binaural or to loudspeakers, with head tracking.",
       "It reads Ogg Opus, MP4, IAMF, Matroska, WAV, CAF, FLAC, WavPack, MPEG-TS, local HLS and "
       "DASH, and glTF and ADM scenes. Results go to standard output, and notices to standard "
       "error.",
       " demo",
       {{"--help", "-h", "", "Show the options of the program, or of the command before it."},
        {"--version", "", "",
         "Show the version, the instruction set in use and the features that are built in."}}});
  app.set_version_flag("--version", [] {
    const std::string built = all_features();
    return fmt::format("periphon {} ({})\nfeatures: core{}{}", version(), instruction_set(),
                       built.empty() ? "" : " ", built);
  });
  app.allow_windows_style_options(false);  // Or a path that starts with a slash would be an option.
  app.require_subcommand(0, 1);
  declare_commands(program, first_word);
}

ProgramHelp help_for_every_command() {
  Arguments unused;
  ProgramHelp help;
  CLI::App app;
  declare_program(app, unused, help, "");
  return help;
}

}  // namespace

Input Arguments::input(const std::string& file) const {
  Input result(file);
  result.format = input_format;
  result.channel_map = channel_map;
  result.tracks = tracks;
  result.join = joined_files;
  result.strict = strict;
  result.mix = mix;
  result.scene = scene;
  result.start_seconds = start_seconds;
  result.duration_seconds = duration_seconds;
  return result;
}

PlayerOptions Arguments::player_options() const {
  PlayerOptions options;
  static_cast<RenderOptions&>(options) = rendering;
  options.device = device;
  options.decode_threads = threads;
  options.head_log = path_from_utf8(head_log);
  return options;
}

Trajectory Arguments::head() const {
  if (!head_file.empty()) return Trajectory::from_csv(path_from_utf8(head_file), notice);
  return fixed_head ? Trajectory{{0, *fixed_head}} : Trajectory();
}

int manual(const Arguments& /*arguments*/) {
  fmt::print("{}", manual_page(help_for_every_command()));
  return 0;
}

int completions(const Arguments& arguments) {
  fmt::print("{}", completion_script(help_for_every_command(), arguments.shell));
  return 0;
}

std::optional<Arguments> parse_command_line(int count, const char* const* words) {
  Arguments arguments;
  arguments.rendering.on_notice = arguments.encoding.on_notice = notice;
  arguments.rendering.keep_going = not_interrupted;
  ProgramHelp help;
  CLI::App app("", "periphon");
  declare_program(app, arguments, help, count > 1 ? words[1] : "");
  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    std::string chosen;
    for (const CLI::App* level = &app; !level->get_subcommands().empty();
         chosen += level->get_name() + " ")
      level = level->get_subcommands().front();
    throw UsageError(fmt::format("{}; see `periphon {}--help`", error.what(), chosen));
  }
  if (arguments.command == nullptr)
    throw UsageError("no command was given; try `periphon demo`, or see `periphon --help`");
  // Before any work is done for them.
  if (arguments.json) require_features("--json", {"json"});
  if (!arguments.mpv_socket.empty()) require_features("--follow-mpv", {"json"});
  if (arguments.files.size() > 1 && !arguments.joined_files.empty())
    throw UsageError(
        "--join adds channels to one file, and several were given; repeat --join for each that is "
        "added");
  if (arguments.tracker.source.empty() && !arguments.tracker.mapping.empty())
    arguments.tracker.source = "custom";
  return arguments;
}

}  // namespace periphon::cli
