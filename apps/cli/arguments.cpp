#include "arguments.hpp"

#include "command.hpp"
#include "features.hpp"
#include "periphon/version.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

/// An ID may hold colons, and "gain=-3,azimuth=10" is two changes.
void add_changes(const std::string& text, SceneOptions& scene) {
  const std::size_t colon = text.rfind(':');
  if (colon == std::string::npos || colon + 1 == text.size())
    throw UsageError(fmt::format("--object cannot be \"{}\"; write it like AO_1001:gain=-6", text));
  for (const std::string& pair : CLI::detail::split(text.substr(colon + 1), ',')) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string::npos)
      throw UsageError(
          fmt::format("--object cannot have \"{}\"; write it like AO_1001:gain=-6.5", pair));
    const std::string value =
        CLI::detail::to_lower(CLI::detail::trim_copy(pair.substr(equals + 1)));
    const std::string key = CLI::detail::trim_copy(pair.substr(0, equals));
    scene.changes.push_back({text.substr(0, colon), key,
                             value == "true" ? 1
                             : value == "false"
                                 ? 0
                                 : Command::parse("--object's " + key, value, -1e9, 1e9, false)});
  }
}

void add_scene(Command& command, SceneOptions& scene) {
  command
      .text("--object", "ID:KEY=VALUE",
            "Change an object: on, gain, azimuth, elevation, distance, x, y, z or start; may be "
            "repeated",
            [&scene](const std::string& text) { add_changes(text, scene); })
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  command.text("--programme", "ID", "The ADM programme (default: the lowest ID)", scene.programme);
  command.number("--importance", "N", "Leave out ADM objects below this, from 0 to 10", 0, 10,
                 [&scene](double value) { scene.min_importance = static_cast<int>(value); });
  command.number("--duck", "DB", "Lower other ADM objects by this much under dialogue", -100, 100,
                 [&scene](double value) { scene.duck_db = std::abs(value); });
  command.flag("--allow-outside", "Let a glTF scene or a playlist use files outside its folder",
               scene.allow_outside);
}

enum class Files { optional, one, many, any };

void add_files(Command& command, Arguments& arguments, Files count) {
  auto* files =
      command.text("FILE", "",
                   count == Files::any
                       ? "Videos, sounds or folders of them (default: choose on the page)"
                       : "Ogg, MP4, IAMF, Matroska, WAV, FLAC, glTF and more; - for standard input",
                   [&arguments](const std::string& file) { arguments.files.push_back(file); });
  files->required(count == Files::one || count == Files::many);
  if (count == Files::many || count == Files::any) files->expected(1, -1)->allow_extra_args();
  command.choice<InputFormat>("--input-format", "Override what the file says its channels are",
                              {{"ambix", InputFormat::ambix},
                               {"n3d", InputFormat::n3d},
                               {"fuma", InputFormat::fuma},
                               {"tbe", InputFormat::tbe},
                               {"a-format", InputFormat::a_format},
                               {"youtube", InputFormat::youtube},
                               {"loudspeakers", InputFormat::loudspeakers}},
                              arguments.input_format);
  command.list("--channel-map", "The component in each channel: 0,3,1,2 for W,X,Y,Z", 0, 1023,
               arguments.channel_map);
  command.list("--track",
               "The audio track, from 1, or several to join: 1,2,3,4 (default: the ambisonic one)",
               1, 4096, arguments.tracks);
  command
      .text("--join", "FILE", "Another file's channels, after the first's; may be repeated",
            [&arguments](const std::string& file) {
              arguments.joined_files.emplace_back(path_from_utf8(file));
            })
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  command.count("--mix", "The ID of an IAMF mix (default: the one that suits the output)", 0,
                4294967295, arguments.mix);
  command.flag("--strict", "Make damage an error", arguments.strict);
  add_scene(command, arguments.scene);
}

void add_duration(Command& command, Arguments& arguments) {
  command.number("--duration", "S", "Stop after this many seconds", 1e-6, 1e9,
                 [&arguments](double value) { arguments.duration_seconds = value; });
}

void add_order(Command& command, Arguments& arguments) {
  command.count("--order", "Leave out higher orders; also the order for objects and --upmix", 0, 31,
                arguments.rendering.max_order);
  command.flag("--upmix", "Sharpen a first-order field by raising it to --order (default: 5)",
               arguments.rendering.upmix);
}

void add_range(Command& command, Arguments& arguments) {
  command.number("--start", "S", "Start this many seconds in", 0, 1e9,
                 [&arguments](double value) { arguments.start_seconds = value; });
  add_duration(command, arguments);
  add_order(command, arguments);
}

void add_hrtf(Command& command, Arguments& arguments) {
  command.text("--hrtf", "SET.sofa", "The HRTF set (default: MIT KEMAR)",
               [&arguments](const std::string& file) {
                 arguments.rendering.hrtf.sofa = path_from_utf8(file);
               });
  command.choice<bool>("--hrtf-eq", "Remove their diffuse-field colour (default: diffuse)",
                       {{"diffuse", true}, {"none", false}},
                       arguments.rendering.hrtf.diffuse_field_eq);
  command.choice<BinauralMethod>("--binaural", "How filters are designed (default: optimised)",
                                 {{"optimised", BinauralMethod::optimised},
                                  {"magls", BinauralMethod::magls},
                                  {"ls", BinauralMethod::least_squares}},
                                 arguments.rendering.hrtf.method);
  command.text("--headphones", "FILTER.wav|EQ.txt",
               "Corrects the headphones: an impulse response, or AutoEq's text",
               [&arguments](const std::string& file) {
                 arguments.rendering.hrtf.headphone_filter = path_from_utf8(file);
               });
}

void add_ears(Command& command, Arguments& arguments) {
  add_hrtf(command, arguments);
  command.count("--block", "Frames in a block (default: 128)", 16, 8192,
                arguments.rendering.block_frames);
}

void add_tracker(Command& command, Arguments& arguments) {
  command.text("--tracker", "PROFILE[:[HOST:]PORT]",
               "A live head: openxr, midi[:NAME], or by UDP osc, iem, sparta, adm, opentrack, "
               "opentrack-osc, android, inverse, nvsonic or custom",
               arguments.tracker.source);
  command.text("--osc-map", "MAPPING", "For custom or midi, such as /head=-yaw,pitch,roll",
               arguments.tracker.mapping);
}

void add_mix(Command& command, Levels& levels) {
  command.text("--drc", "EFFECT|ID",
               "Compress: night, noisy, dialog..., stream for stored gains, or a set from `info`",
               levels.drc);
  command.count("--downmix",
                "A downmix from `info`, or 0 for none (default: one that fits the output)", 0, 254,
                levels.downmix);
}

void add_loudness(Command& command, Levels& levels) {
  auto* target = command.number("--loudness", "LUFS", "Normalise to this, such as -23", -70, 0,
                                [&levels](double lufs) { levels.loudness_lufs = lufs; });
  command.flag("--anchor", "By the anchor's loudness, such as dialogue", levels.anchor)
      ->needs(target);
  command.flag("--album", "By the album's loudness", levels.album)->needs(target);
}

void add_output(Command& command, Arguments& arguments) {
  command.text("--to", "OUTPUT",
               "binaural (default), field, stereo, mono, decoded, or loudspeakers: 5.1, 4+7+0, "
               "ring8, room.json",
               [&rendering = arguments.rendering](const std::string& name) {
                 const std::map<std::string, Target> targets{{"binaural", Target::binaural},
                                                             {"field", Target::field},
                                                             {"stereo", Target::stereo},
                                                             {"mono", Target::mono},
                                                             {"decoded", Target::decoded}};
                 const auto found = targets.find(CLI::detail::to_lower(name));
                 rendering.target = found != targets.end() ? found->second : Target::loudspeakers;
                 if (found == targets.end()) rendering.loudspeakers = name;
               });
  add_mix(command, arguments.rendering.levels);
}

void add_gain(Command& command, Arguments& arguments) {
  command.number("--gain", "DB", "Gain in decibels", -200, 60, [&arguments](double value) {
    arguments.gain_db = value;
    arguments.gain_given = true;
  });
}

void add_rendering(Command& command, Arguments& arguments) {
  add_output(command, arguments);
  add_loudness(command, arguments.rendering.levels);
  const auto angle = [&](const std::string& name, const std::string& help, double Angles::*member) {
    return command.number(name, "D", help, -1e6, 1e6, [&arguments, member](double degrees) {
      Angles head = arguments.fixed_head.value_or(Angles{});
      head.*member = degrees;
      arguments.fixed_head = head;
    });
  };
  auto* yaw = angle("--yaw", "A fixed head, in degrees: + turns left", &Angles::yaw);
  auto* pitch = angle("--pitch", "+ lifts the nose", &Angles::pitch);
  auto* roll = angle("--roll", "+ drops the right ear", &Angles::roll);
  command
      .text("--head", "FILE.csv", "A moving head: time,yaw,pitch,roll or time,w,x,y,z",
            arguments.head_file)
      ->excludes(yaw)
      ->excludes(pitch)
      ->excludes(roll);
  add_tracker(command, arguments);
  add_ears(command, arguments);
  add_range(command, arguments);
  add_gain(command, arguments);
  command.count("--threads",
                "Threads that decode Opus, or files rendered at once (default: as many as help)", 1,
                256, arguments.threads);
}

void add_verbose(Command& command, Arguments& arguments) {
  command.flag("--verbose", "Show the routing, and the sound system's own messages",
               arguments.device.verbose);
}

void add_device(Command& command, Arguments& arguments) {
  command.text("--device", "NAME|NUMBER", "From `periphon devices` (default: the system's)",
               arguments.device.device);
  command.number("--latency", "MS", "The output latency to ask for", 0, 500,
                 [&arguments](double ms) { arguments.device.latency_seconds = ms / 1000; });
  command.list("--route", "The device's output for each channel, from 1; 0 leaves one out", 0, 1024,
               arguments.device.routing);
  add_verbose(command, arguments);
}

void add_page(Command& command, Arguments& arguments) {
  command.flag("--no-browser", "Only print the address", arguments.no_browser);
  command.count("--port", "The port on loopback (default: any free one)", 0, 65535, arguments.port);
}

void add_viewing(Command& command, Arguments& arguments) {
  using Packing = PictureInfo::Packing;
  add_files(command, arguments, Files::any);
  command.text("--audio", "FILE", "Take the sound from this file", arguments.sound_file);
  command.choice<Projection>("--projection",
                             "How the picture is drawn (default: as the file says, or a guess)",
                             {{"equirect", Projection::equirectangular},
                              {"180", Projection::half_equirectangular},
                              {"cubemap", Projection::cubemap},
                              {"eac", Projection::equi_angular_cubemap},
                              {"flat", Projection::flat}},
                             arguments.picture.projection);
  command.choice<std::optional<Packing>>("--stereo",
                                         "How the eyes are packed (default: as the file says)",
                                         {{"mono", Packing::mono},
                                          {"top-bottom", Packing::top_bottom},
                                          {"left-right", Packing::left_right}},
                                         arguments.picture.packing);
  add_page(command, arguments);
  command.flag("--loop", "Start again at the end", arguments.loop);
  add_order(command, arguments);
  add_output(command, arguments);
  add_loudness(command, arguments.rendering.levels);
  add_gain(command, arguments);
  add_tracker(command, arguments);
  add_ears(command, arguments);
  add_device(command, arguments);
}

void add_encoding(Command& command, Arguments& arguments) {
  EncodeOptions& encoding = arguments.encoding;
  command.count("--family",
                "Opus mapping family, 2 or 3 (default: 3; from order 12, and in IAMF, 2)", 2, 3,
                encoding.family);
  command.text("--bitrate", "KBITS", "For all channels together, in kbit/s (default: 64 each)",
               [&encoding](std::string value) {
                 if (value.ends_with('k') || value.ends_with('K')) value.pop_back();
                 encoding.bitrate_kbps = Command::parse("--bitrate", value, 6, 60000, false);
               });
  command.count("--threads", "Threads that encode (default: as many as help)", 1, 256,
                encoding.threads);
  command.text("--head-locked", "STEREO", "A mono or stereo file that does not turn with the head",
               arguments.head_locked_file);
  command.flag("--sand", "In MP4, put the pair in a SAND track; FFmpeg refuses such files",
               encoding.sand_track);
  command
      .text("--tag", "NAME=VALUE", "A tag; may be repeated",
            [&encoding](const std::string& tag) {
              const std::size_t equals = tag.find('=');
              if (equals == std::string::npos)
                throw UsageError(
                    fmt::format("--tag cannot be \"{}\"; write it like TITLE=Forest", tag));
              encoding.tags.emplace_back(tag.substr(0, equals), tag.substr(equals + 1));
            })
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void declare_listen(CLI::App& parent, Arguments& arguments) {
  CLI::App& app =
      *parent.add_subcommand("listen", "Run a head-tracked listening test, and report on it");
  app.require_subcommand(1)->footer("Example:\n  periphon listen demo");
  const auto add_path = [&](Command& command, const std::string& name, const std::string& help) {
    command
        .text(name, "", help,
              [&arguments](const std::string& path) { arguments.files.push_back(path); })
        ->required();
  };
  const auto add_method = [&](Command& command) {
    std::vector<std::pair<std::string, listen::Method>> methods;
    methods.reserve(listen::method_names.size());
    for (const std::string& name : listen::method_names)
      methods.emplace_back(name, static_cast<listen::Method>(methods.size()));
    command.choice("--method", "The kind of test (default: mushra)", methods, arguments.method);
  };
  const auto add_screening = [&](Command& command) {
    command.choice<std::optional<bool>>(
        "--screening", "Whether to drop listeners who fail the MUSHRA or BS.1116 screening",
        {{"on", true}, {"off", false}}, arguments.screening);
  };
  const auto add_results = [&](Command& command) {
    command.text("--results", "FOLDER", "Where the results are kept (default: PLAN-results)",
                 arguments.results);
  };
  const auto add_runner_options = [&](Command& command) {
    add_results(command);
    command.flag("--simulated", "Mark new listeners as simulated, for a dry run",
                 arguments.simulated);
    add_page(command, arguments);
    add_tracker(command, arguments);
    add_device(command, arguments);
  };

  Command demo_command(app, arguments, listen_demo, "demo", "Take a short generated test",
                       " --method abx");
  add_method(demo_command);
  demo_command.text("-o,--output", "FOLDER", "For its files (default: periphon-listening-demo)",
                    arguments.output);
  add_runner_options(demo_command);

  Command init_command(app, arguments, listen_init, "init", "Write a plan for a folder of sounds",
                       " sounds");
  add_path(init_command, "FOLDER",
           "The references, with a subfolder for each condition that has files");
  add_method(init_command);
  init_command.text("-o,--output", "PLAN.json", "The plan (default: FOLDER/plan.json)",
                    arguments.output);

  Command text_command(app, arguments, listen_text, "text",
                       "Write the listener's text, for you to translate", " -o sounds/de.json");
  text_command.text("-o,--output", "TEXT.json", "The file (default: text.json)", arguments.output);

  Command check_command(app, arguments, listen_check, "check",
                        "Find faults in a plan and its sounds", " sounds/plan.json");
  add_path(check_command, "PLAN", "A plan, as from `listen init`");
  add_results(check_command);
  check_command.flag("--strict", "Exit with 1 for warnings too", arguments.strict);

  Command calibrate_command(app, arguments, listen_calibrate, "calibrate",
                            "Play pink noise at the test's level, for you to measure",
                            " sounds/plan.json");
  add_path(calibrate_command, "PLAN", "A plan, as from `listen init`");
  add_results(calibrate_command);
  add_device(calibrate_command, arguments);

  Command run_command(app, arguments, listen_run, "run",
                      "Run the test, for one listener after another",
                      " sounds/plan.json --tracker osc:9000");
  add_path(run_command, "PLAN", "A plan, as from `listen init`");
  add_runner_options(run_command);

  Command report_command(app, arguments, listen_report, "report",
                         "Write the statistics and plots as one page", " sounds/plan.json");
  add_path(report_command, "PLAN|RESULTS", "A plan, or a folder of results");
  auto* page =
      report_command.text("-o,--output", "OUT.html",
                          "The page (default: report.html in the results)", arguments.output);
  report_command.flag("--json", "Print the statistics as JSON instead", arguments.json)
      ->excludes(page);
  report_command.text("--svg", "FOLDER", "Also save each plot there, as SVG", arguments.plots);
  add_screening(report_command);

  Command export_command(app, arguments, listen_export, "export", "Write the grades as CSV",
                         " sounds/plan.json --webmushra");
  add_path(export_command, "PLAN|RESULTS", "A plan, or a folder of results");
  export_command.text("-o,--output", "OUT.csv", "The table (default: in the results)",
                      arguments.output);
  export_command.flag("--webmushra", "Use webMUSHRA's columns", arguments.webmushra);
  add_screening(export_command);
}

void declare_demo(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, demo, "demo",
                  "Play a short third-order scene with a turning head", " -o demo.wav");
  command.text("-o,--output", "OUT.wav", "Write it instead of playing it", arguments.output);
  command.text("--scene", "FILE.opus", "Keep the scene itself, to try other commands on",
               arguments.scene_file);
  add_ears(command, arguments);
  add_device(command, arguments);
}

void declare_play(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, play, "play", "Play files through a sound device",
                  " scene.opus --tracker osc:9000");
  add_files(command, arguments, Files::many);
  add_rendering(command, arguments);
  add_device(command, arguments);
  auto* loop = command.flag("--loop", "Start again at the end", arguments.loop);
  command
      .text("--follow-mpv", "SOCKET", "Keep in step with the mpv that has this --input-ipc-server",
            arguments.mpv_socket)
      ->excludes(loop)
      ->excludes("--start")
      ->excludes("--duration");
  command.text("--log-head", "FILE.csv", "Record the head, for --head to replay",
               arguments.head_log);
}

void declare_view(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, view, "view",
                  "Watch 360 video in your browser, with head-tracked sound",
                  " film.mp4 --tracker opentrack");
  add_viewing(command, arguments);
}

void declare_render(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, render, "render", "Render files to WAV, FLAC and other formats",
                  " scene.opus --yaw 30 -o ears.wav");
  add_files(command, arguments, Files::many);
  command
      .text("-o,--output", "OUT.wav|FOLDER",
            "The file, whose ending chooses the format; a folder for several; or - for standard "
            "output",
            arguments.output)
      ->required();
  add_rendering(command, arguments);
  command.choice<std::size_t>("--bits", "32 is float and never limited (default: 32)",
                              {{"16", 16}, {"24", 24}, {"32", 32}}, arguments.bits);
}

void declare_info(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, info, "info", "Show what a file holds and how it will be played",
                  " scene.opus --json");
  add_files(command, arguments, Files::one);
  command.flag("--json", "Print JSON", arguments.json);
  command.flag("--measure", "Also measure the loudness, range and true peak of the output",
               arguments.measure);
  add_output(command, arguments);
  add_ears(command, arguments);
  add_range(command, arguments);
}

void declare_encode(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, encode, "encode", "Write ambisonic Opus in Ogg, MP4 or IAMF",
                  " field.wav --head-locked music.wav -o scene.opus");
  add_files(command, arguments, Files::one);
  command.text("-o,--output", "OUT", "A .opus, .ogg, .mp4, .m4a or .iamf file", arguments.output)
      ->required();
  add_encoding(command, arguments);
  add_range(command, arguments);
}

void declare_devices(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, devices, "devices", "List the sound outputs", "");
  add_verbose(command, arguments);
}

void declare_speakers(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, speakers, "speakers",
                  "Play noise through each loudspeaker in turn", " --to 5.1 --verbose");
  command.text("--to", "LAYOUT", "Such as 5.1, ring8 or room.json (default: stereo)",
               arguments.rendering.loudspeakers);
  add_gain(command, arguments);
  command.flag("--loop", "Go round until Ctrl-C", arguments.loop);
  add_device(command, arguments);
}

void declare_track(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, track, "track", "Show what a head tracker sends",
                  " --tracker iem:9000");
  command.text("PROFILE", "", "The same as --tracker (default: osc)", arguments.tracker.source);
  add_tracker(command, arguments);
  command.flag("--calibrate", "Ask for three movements, and print the mapping that fits",
               arguments.calibrate);
  add_duration(command, arguments);
}

void declare_hrtf(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, hrtf, "hrtf", "Report how closely filters follow an HRTF set",
                  " ears.sofa -o errors.svg");
  command.text("SET.sofa", "", "The set (default: MIT KEMAR)",
               [&arguments](const std::string& file) {
                 arguments.rendering.hrtf.sofa = path_from_utf8(file);
               });
  command.text("-o,--output", "OUT.svg", "The chart (default: SET-errors.svg)", arguments.output);
  command.count("--order", "One order (default: 1, 3 and 5)", 0, 31, arguments.rendering.max_order);
}

void declare_bench(CLI::App& app, Arguments& arguments) {
  Command command(app, arguments, bench, "bench", "Time the renderer here, with the head turning",
                  " --order 3,5 --block 128 --json");
  add_files(command, arguments, Files::optional);
  BenchRequest& request = arguments.bench;
  command.list("--order", "Ambisonic orders (default: 1,3,5,7)", 0, 31, request.orders);
  command.list("--block", "Frames in a block (default: 32,128,512)", 16, 8192, request.blocks);
  command.count("--taps", "Filter length (default: 256)", 128, 16384,
                arguments.rendering.hrtf.taps);
  command.count("--rate", "The sample rate in Hz (default: 48000)", 4000, 384000,
                request.sample_rate_hz);
  command.number("--seconds", "S",
                 "How long each case is timed for (default: 1), or how much of FILE is played",
                 0.01, 3600, [&request](double value) { request.seconds = value; });
  command.count("--objects", "Time this many moving objects instead of a field", 0, 1024,
                request.objects);
  command
      .text("--reverb", "[RT60]", "Give them a reverb of this many seconds",
            [&request](const std::string& value) {
              request.reverb_seconds = Command::parse("--reverb", value, 0.01, 20, false);
            })
      ->expected(0, 1)
      ->default_str("1.8");
  command.count("--threads", "Threads that run listeners (default: 1), or that decode FILE", 1, 256,
                arguments.threads);
  add_output(command, arguments);
  add_hrtf(command, arguments);
  command.flag("--json", "Print JSON", arguments.json);
}

/// Declaring every command's options takes longer than a short job does, so if the first word
/// names one, the rest are left out.
void add_commands(CLI::App& app, Arguments& arguments, std::string_view first_word) {
  using Declare = void (*)(CLI::App&, Arguments&);
  const std::vector<std::pair<std::string_view, Declare>> commands{
      {"demo", declare_demo},     {"play", declare_play},       {"view", declare_view},
      {"listen", declare_listen}, {"render", declare_render},   {"info", declare_info},
      {"encode", declare_encode}, {"devices", declare_devices}, {"speakers", declare_speakers},
      {"track", declare_track},   {"hrtf", declare_hrtf},       {"bench", declare_bench}};
  const bool named =
      first_word == "--version" ||
      std::ranges::any_of(commands, [&](const auto& one) { return one.first == first_word; });
  for (const auto& [name, declare] : commands) {
    if (!named || name == first_word) declare(app, arguments);
  }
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

std::optional<Arguments> parse_command_line(int count, const char* const* words) {
  Arguments arguments;
  arguments.rendering.on_notice = arguments.encoding.on_notice = notice;
  arguments.rendering.keep_going = not_interrupted;
  CLI::App app("Periphon plays and renders ambisonic audio.", "periphon");
  app.set_version_flag("--version", [] {
    const std::string built = all_features();
    return fmt::format("periphon {} ({})\nfeatures: core{}{}", version(), instruction_set(),
                       built.empty() ? "" : " ", built);
  });
  app.allow_windows_style_options(false);  // Or a path that starts with a slash would be an option.
  app.footer("Example:\n  periphon demo\n\nEach command has its own --help.");
  app.require_subcommand(0, 1);
  add_commands(app, arguments, count > 1 ? words[1] : "");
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
