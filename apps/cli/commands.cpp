// Declares each command and the options that are its own.

#include "option_groups.hpp"

namespace periphon::cli {
namespace {

void declare_demo(Command& program) {
  Command command = program.subcommand(
      demo, {"demo", "Play a short third-order scene in binaural, with the head turning.",
             "With no sound device, it writes a WAV file instead.", " -o demo.wav"});
  Arguments& arguments = command.arguments();
  command.path("-o,--output", "OUT.wav", "Write this file instead of playing.", arguments.output);
  command.path("--scene", "FILE.opus", "Also save the ambisonic scene, to try other commands on.",
               arguments.scene_file);
  add_hrtf(command);
  add_block(command);
  add_device(command);
}

void declare_play(Command& program) {
  Command command = program.subcommand(
      play, {"play", "Play files through a sound device, with no gaps between them.",
             "Keys: space pauses, the left and right arrows seek, a and d turn the head, r "
             "recentres and q quits.",
             " scene.opus --tracker osc:9000"});
  Arguments& arguments = command.arguments();
  add_files(command, "FILE...");
  add_rendering(command);
  add_device(command);
  auto* loop = command.flag("--loop", "Start again at the end.", arguments.loop);
  command
      .path("--follow-mpv", "SOCKET",
            "Keep in step with a video that mpv is playing. Give the same socket as mpv's "
            "--input-ipc-server. Not with --loop, --start or --duration.",
            arguments.mpv_socket)
      ->excludes(loop)
      ->excludes("--start")
      ->excludes("--duration");
  command.path("--log-head", "FILE.csv", "Record the head's movements, for --head to replay.",
               arguments.head_log);
}

void declare_view(Command& program) {
  using Packing = PictureInfo::Packing;
  Command command = program.subcommand(
      view, {"view", "Watch 360 video in your browser, with sound that follows your view.",
             "A file with no video gets a map of where its sound comes from.",
             " film.mp4 --tracker opentrack"});
  Arguments& arguments = command.arguments();
  add_files(command, "[FILE...]",
            "Videos, sounds or folders of them, as a playlist. With none, the page lists the "
            "current folder.");
  command.path("--audio", "FILE", "Take the sound from this file instead of the video.",
               arguments.sound_file);
  command.choice<Projection>("--projection",
                             "How the video is projected. Default: as its metadata says, or else a "
                             "guess from the file's name and the frame's shape.",
                             {{"equirect", Projection::equirectangular},
                              {"180", Projection::half_equirectangular},
                              {"cubemap", Projection::cubemap},
                              {"eac", Projection::equi_angular_cubemap},
                              {"flat", Projection::flat}},
                             arguments.picture.projection);
  command.choice<std::optional<Packing>>(
      "--stereo", "How the two eyes' pictures share a frame. Default: as the metadata says.",
      {{"mono", Packing::mono},
       {"top-bottom", Packing::top_bottom},
       {"left-right", Packing::left_right}},
      arguments.picture.packing);
  add_page(command);
  command.flag("--loop", "Start again at the end.", arguments.loop);
  add_order(command);
  add_output(command);
  add_loudness(command);
  add_gain(command);
  add_tracker(command);
  add_hrtf(command);
  add_block(command);
  add_device(command);
}

void declare_render(Command& program) {
  Command command = program.subcommand(
      render, {"render", "Render files to WAV, FLAC or another format.",
               "The result is as long as the input and aligned with it. Several files are rendered "
               "in parallel, and one that fails does not stop the others.",
               " scene.opus --yaw 30 -o binaural.wav"});
  Arguments& arguments = command.arguments();
  add_files(command, "FILE...");
  command
      .path("-o,--output", "OUT.wav|FOLDER",
            "The file to write, which is required. Its extension chooses WAV, FLAC, AIFF, CAF, "
            "W64, AU, Vorbis, Opus or MP3, and it appears only when it is complete. Give a folder "
            "for several inputs, or - for standard output.",
            arguments.output)
      ->required();
  add_rendering(command);
  command.choice<std::size_t>("--bits",
                              "The sample size. 32, the default, is float and never limited; 16 "
                              "and 24 are limited and dithered.",
                              {{"16", 16}, {"24", 24}, {"32", 32}}, arguments.bits);
}

void declare_info(Command& program) {
  Command command = program.subcommand(
      info,
      {"info", "Show what a file holds and how it will be played.", "", " scene.opus --json"});
  add_files(command, "FILE");
  command.flag("--json", "Print the report as JSON.", command.arguments().json);
  command.flag("--measure",
               "Also measure the loudness, loudness range and true peak of the output that --to "
               "chooses.",
               command.arguments().measure);
  add_output(command);
  add_hrtf(command);
  add_block(command);
  add_range(command);
}

void declare_encode(Command& program) {
  Command command =
      program.subcommand(encode, {"encode", "Encode ambisonics as Opus, in Ogg, MP4 or IAMF.", "",
                                  " field.wav --head-locked music.wav -o scene.opus"});
  Arguments& arguments = command.arguments();
  EncodeOptions& encoding = arguments.encoding;
  add_files(command, "FILE");
  command
      .path("-o,--output", "OUT",
            "The file to write, which is required. Its extension chooses Ogg (.opus, .ogg), MP4 "
            "(.mp4, .m4a) or IAMF (.iamf). Give - for Ogg on standard output.",
            arguments.output)
      ->required();
  command.count(
      "--family",
      "The Opus channel mapping family, 2 or 3. Family 3 mixes the channels into beams before "
      "coding them; FFmpeg reads only family 2. Default: 3, but 2 from order 12 and in IAMF.",
      2, 3, encoding.family);
  command.suggest({"2", "3"});
  command.text("--bitrate", "KBITS",
               "The bitrate of all channels together, in kbit/s. Default: 64 for each channel.",
               [&encoding](std::string value) {
                 if (value.ends_with('k') || value.ends_with('K')) value.pop_back();
                 encoding.bitrate_kbps = parse_number("--bitrate", value, 6, 60000, false);
               });
  command.count("--threads", "How many threads encode. Default: as many as help.", 1, 256,
                encoding.threads);
  command.path("--head-locked", "FILE",
               "Add a mono or stereo file that does not turn with the head, such as narration.",
               arguments.head_locked_file);
  command.flag(
      "--sand",
      "In MP4, store the head-locked stereo as a separate SAND track. FFmpeg refuses such files.",
      encoding.sand_track);
  command
      .text("--tag", "NAME=VALUE", "Set a tag, such as TITLE=Forest. May be repeated.",
            [&encoding](const std::string& tag) {
              const std::size_t equals = tag.find('=');
              if (equals == std::string::npos)
                throw UsageError(
                    fmt::format("--tag cannot be \"{}\"; write it like TITLE=Forest", tag));
              encoding.tags.emplace_back(tag.substr(0, equals), tag.substr(equals + 1));
            })
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  add_range(command);
}

void declare_devices(Command& program) {
  Command command = program.subcommand(devices, {"devices", "List the sound devices.", "", ""});
  add_verbose(command);
}

void declare_speakers(Command& program) {
  Command command = program.subcommand(
      speakers, {"speakers", "Play noise through each loudspeaker in turn, and name it.", "",
                 " --to 5.1 --verbose"});
  Arguments& arguments = command.arguments();
  command.path("--to", "LAYOUT",
               "The speaker layout, such as 5.1, ring8 or room.json. Default: stereo.",
               arguments.rendering.loudspeakers);
  command.suggest(speaker_layout_suggestions());
  add_gain(command);
  command.flag("--loop", "Repeat until Ctrl-C.", arguments.loop);
  add_device(command);
}

void declare_track(Command& program) {
  Command command = program.subcommand(
      track, {"track", "Show the poses that a head tracker sends.",
              "It also shows their rate, and why any message is ignored.", " --tracker iem:9000"});
  Arguments& arguments = command.arguments();
  command.text("[PROFILE]", "", "The tracker, written as for --tracker. Default: osc.",
               arguments.tracker.source);
  command.suggest(tracker_suggestions());
  add_tracker(command);
  command.flag("--calibrate",
               "Work out an unknown tracker's axes. It asks for three head movements, and prints "
               "the options to use.",
               arguments.calibrate);
  add_duration(command);
}

void declare_hrtf(Command& program) {
  Command command = program.subcommand(
      hrtf, {"hrtf", "Measure how closely the binaural filters match an HRTF set.",
             "It prints the errors for each order, and draws them with the measurement grid.",
             " ku100.sofa -o errors.svg"});
  Arguments& arguments = command.arguments();
  command.path("[SET.sofa]", "", "The HRTF set. Default: the built-in one, MIT's KEMAR.",
               [&arguments](const std::string& file) {
                 arguments.rendering.hrtf.sofa = path_from_utf8(file);
               });
  command.path("-o,--output", "OUT.svg", "The chart to write. Default: SET-errors.svg.",
               arguments.output);
  command.count("--order", "Measure only this ambisonic order. Default: 1, 3 and 5.", 0, 31,
                arguments.rendering.max_order);
}

void declare_bench(Command& program) {
  Command command = program.subcommand(
      bench,
      {"bench", "Time the renderer on this machine, with the head turning.",
       "Each pair of an order and a block size is one case.", " --order 3,5 --block 128 --json"});
  Arguments& arguments = command.arguments();
  BenchRequest& request = arguments.bench;
  add_files(
      command, "[FILE]",
      "Time the whole player on this file instead, decoding included. It then takes one order "
      "and one block size, and no --objects.");
  command.list("--order", "The ambisonic orders to time. Default: 1,3,5,7.", 0, 31, request.orders);
  command.list("--block", "The block sizes to time, in frames. Default: 32,128,512.", 16, 8192,
               request.blocks);
  command.count(
      "--taps",
      "The length of the binaural filters. Default: 256, or with FILE the HRTF set's own.", 128,
      16384, arguments.rendering.hrtf.taps);
  command.count("--rate", "The sample rate in Hz. Default: 48000, or FILE's own.", 4000, 384000,
                request.sample_rate_hz);
  command.number("--seconds", "SECONDS",
                 "Roughly how long to time each case for, by default 1. With FILE, how much of it "
                 "to play.",
                 0.01, 3600, [&request](double value) { request.seconds = value; });
  command.count("--objects",
                "Time this many objects instead of a sound field. All of them move in every block.",
                0, 1024, request.objects);
  command
      .text("--reverb", "[RT60]", "Give the objects a reverb of this many seconds, by default 1.8.",
            [&request](const std::string& value) {
              request.reverb_seconds = parse_number("--reverb", value, 0.01, 20, false);
            })
      ->expected(0, 1)
      ->default_str("1.8");
  command.count(
      "--threads",
      "How many threads run renderers at once, by default 1. With FILE, how many decode it.", 1,
      256, arguments.threads);
  add_output(command);
  add_hrtf(command);
  command.flag("--json", "Print the results as JSON.", arguments.json);
}

void declare_completions(Command& program) {
  Command command = program.subcommand(
      completions, {"completions", "Print a shell's tab completion script.",
                    "An installed Periphon has these in place already.", " bash >periphon.bash"});
  command.choice<Shell>("SHELL", "bash, zsh or fish.",
                        {{"bash", Shell::bash}, {"zsh", Shell::zsh}, {"fish", Shell::fish}},
                        command.arguments().shell);
}

void declare_manual(Command& program) {
  program.subcommand(manual,
                     {"manual", "Print the manual page, for man to show.", "", " | man -l -"});
}

}  // namespace

void declare_commands(Command& program, std::string_view first_word) {
  const std::vector<std::pair<std::string_view, void (*)(Command&)>> commands{
      {"demo", declare_demo},
      {"play", declare_play},
      {"view", declare_view},
      {"listen", declare_listen},
      {"render", declare_render},
      {"info", declare_info},
      {"encode", declare_encode},
      {"devices", declare_devices},
      {"speakers", declare_speakers},
      {"track", declare_track},
      {"hrtf", declare_hrtf},
      {"bench", declare_bench},
      {"completions", declare_completions},
      {"manual", declare_manual}};
  const bool named =
      first_word == "--version" ||
      std::ranges::any_of(commands, [&](const auto& one) { return one.first == first_word; });
  for (const auto& [name, declare] : commands) {
    if (!named || name == first_word) declare(program);
  }
}

}  // namespace periphon::cli
