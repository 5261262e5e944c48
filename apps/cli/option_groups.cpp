#include "option_groups.hpp"

#include <array>
#include <cmath>
#include <map>

namespace periphon::cli {
namespace {

constexpr std::array udp_profiles{"osc",           "iem",     "sparta",  "adm",     "opentrack",
                                  "opentrack-osc", "android", "inverse", "nvsonic", "custom"};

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
                                 : parse_number("--object's " + key, value, -1e9, 1e9, false)});
  }
}

void add_scene(Command& command) {
  SceneOptions& scene = command.arguments().scene;
  command.in_section(Section::scene, [&] {
    command
        .text(
            "--object", "ID:KEY=VALUE",
            "Change an ADM object or a glTF source, as in AO_1001:gain=-6. The keys are on, gain, "
            "azimuth, elevation, distance, x, y, z and start. May be repeated.",
            [&scene](const std::string& text) { add_changes(text, scene); })
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    command.text("--programme", "ID",
                 "The ADM programme to play. Default: the one with the lowest ID.",
                 scene.programme);
    command.number("--importance", "N",
                   "Leave out ADM objects whose importance is below this, from 0 to 10.", 0, 10,
                   [&scene](double value) { scene.min_importance = static_cast<int>(value); });
    command.number("--duck", "DB", "Turn other ADM objects down by this much during dialogue.",
                   -100, 100, [&scene](double value) { scene.duck_db = std::abs(value); });
  });
}

void add_channels(Command& command) {
  Arguments& arguments = command.arguments();
  command.choice<InputFormat>(
      "--input-format",
      "What the file's channels are, if it does not say or says wrongly. tbe is Facebook 360's "
      "format, and youtube is first order carried in 5.1.",
      {{"ambix", InputFormat::ambix},
       {"n3d", InputFormat::n3d},
       {"fuma", InputFormat::fuma},
       {"tbe", InputFormat::tbe},
       {"a-format", InputFormat::a_format},
       {"youtube", InputFormat::youtube},
       {"loudspeakers", InputFormat::loudspeakers}},
      arguments.input_format);
  command.list("--channel-map",
               "The ambisonic component in each of the file's channels. For ambiX that is stored "
               "as W,X,Y,Z, give the ACN numbers 0,3,1,2.",
               0, 1023, arguments.channel_map);
  command.list("--track",
               "The audio track to play, counted from 1. Several, such as 1,2,3,4, are joined as "
               "channels. Default: the ambisonic track.",
               1, 4096, arguments.tracks);
  command
      .path("--join", "FILE", "Add this file's channels after the input's. May be repeated.",
            [&arguments](const std::string& file) {
              arguments.joined_files.emplace_back(path_from_utf8(file));
            })
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  command.count("--mix",
                "The ID of the IAMF mix presentation to play. Default: the one that suits the "
                "output.",
                0, 4294967295, arguments.mix);
}

void add_planned_head(Command& command) {
  Arguments& arguments = command.arguments();
  const auto angle = [&](const std::string& name, const std::string& help, double Angles::*member) {
    return command.number(name, "DEGREES", help, -1e6, 1e6, [&arguments, member](double degrees) {
      Angles head = arguments.fixed_head.value_or(Angles{});
      head.*member = degrees;
      arguments.fixed_head = head;
    });
  };
  auto* yaw =
      angle("--yaw", "Turn the head by a fixed angle. Positive is to the left.", &Angles::yaw);
  auto* pitch =
      angle("--pitch", "Tip the head by a fixed angle. Positive lifts the nose.", &Angles::pitch);
  auto* roll = angle("--roll", "Tilt the head by a fixed angle. Positive drops the right ear.",
                     &Angles::roll);
  command
      .path("--head", "FILE.csv",
            "Move the head as a pose file says. Its columns are time,yaw,pitch,roll or "
            "time,w,x,y,z; logs from OpenTrack, AirPods apps and Sensor Logger work too. Not with "
            "--yaw, --pitch or --roll.",
            arguments.head_file)
      ->excludes(yaw)
      ->excludes(pitch)
      ->excludes(roll);
}

}  // namespace

std::vector<std::string> tracker_suggestions() {
  std::vector<std::string> names{"openxr", "midi"};
  names.insert(names.end(), udp_profiles.begin(), udp_profiles.end());
  return names;
}

std::vector<std::string> speaker_layout_suggestions() {
  return {"quad", "cube", "ring8", "5.1", "7.1", "5.1.2", "5.1.4", "7.1.4", "22.2"};
}

void add_files(Command& command, const std::string& name, const std::string& help) {
  Arguments& arguments = command.arguments();
  command.path(name, "", help,
               [&arguments](const std::string& file) { arguments.files.push_back(file); });
  command.in_section(Section::input, [&] {
    add_channels(command);
    command.flag("--strict", "Stop with an error at a damaged part, instead of playing through it.",
                 arguments.strict);
    command.flag("--allow-outside",
                 "Let a glTF scene, or an HLS or DASH playlist, use files outside its own folder.",
                 arguments.scene.allow_outside);
  });
  add_scene(command);
}

void add_files(Command& command, const std::string& name) {
  add_files(command, name,
            "The input: Ogg, MP4, IAMF, Matroska, WAV, FLAC, glTF and more. Give - for standard "
            "input.");
}

void add_duration(Command& command) {
  command.number("--duration", "SECONDS", "Stop after this long.", 1e-6, 1e9,
                 [&into = command.arguments().duration_seconds](double value) { into = value; });
}

void add_order(Command& command) {
  RenderOptions& rendering = command.arguments().rendering;
  command.in_section(Section::input, [&] {
    command.count("--order",
                  "The highest ambisonic order to use. It is also the order at which objects are "
                  "placed and to which --upmix raises; for those the default is 5.",
                  0, 31, rendering.max_order);
    command.flag("--upmix",
                 "Sharpen first-order ambisonics by raising it to --order. This finds the "
                 "directions that the sound comes from.",
                 rendering.upmix);
  });
}

void add_range(Command& command) {
  command.in_section(Section::input, [&] {
    command.number("--start", "SECONDS", "Start this far into the input.", 0, 1e9,
                   [&into = command.arguments().start_seconds](double value) { into = value; });
    add_duration(command);
  });
  add_order(command);
}

void add_hrtf(Command& command) {
  Hrtf& hrtf = command.arguments().rendering.hrtf;
  command.in_section(Section::hrtf, [&] {
    command.path("--hrtf", "FILE.sofa",
                 "The HRTF set, as a SOFA file. Default: MIT's KEMAR, measured by Bill Gardner and "
                 "Keith Martin.",
                 [&hrtf](const std::string& file) { hrtf.sofa = path_from_utf8(file); });
    command.choice<bool>("--hrtf-eq",
                         "Whether the HRTF set is diffuse-field equalised. Default: diffuse.",
                         {{"diffuse", true}, {"none", false}}, hrtf.diffuse_field_eq);
    command.choice<BinauralMethod>(
        "--binaural",
        "How the binaural filters are designed. ls is least squares, magls is magnitude least "
        "squares, and optimised refines magls. Default: optimised.",
        {{"optimised", BinauralMethod::optimised},
         {"magls", BinauralMethod::magls},
         {"ls", BinauralMethod::least_squares}},
        hrtf.method);
    command.path(
        "--headphones", "FILTER.wav|EQ.txt",
        "Headphone equalisation, as an impulse response or an Equalizer APO or AutoEq "
        "text file.",
        [&hrtf](const std::string& file) { hrtf.headphone_filter = path_from_utf8(file); });
  });
}

void add_block(Command& command) {
  command.in_section(Section::output, [&] {
    command.count("--block",
                  "How many frames are rendered at a time, from 16 to 8192. Default: 128.", 16,
                  8192, command.arguments().rendering.block_frames);
  });
}

void add_tracker(Command& command) {
  TrackerOptions& tracker = command.arguments().tracker;
  command.in_section(Section::head, [&] {
    command.text("--tracker", "PROFILE[:[HOST:]PORT]",
                 fmt::format("Follow a head tracker, such as osc:9000. The UDP profiles are {}; "
                             "they listen on loopback unless given a host. openxr reads a VR "
                             "headset, and midi[:NAME] a MrHeadTracker or a Supperware.",
                             fmt::join(udp_profiles, ", ")),
                 tracker.source);
    command.suggest(tracker_suggestions());
    command.text("--osc-map", "MAPPING",
                 "What the tracker's messages mean, such as /head=-yaw,pitch,roll. It is for the "
                 "custom, midi and openxr trackers; `periphon track --calibrate` works it out.",
                 tracker.mapping);
  });
}

void add_output(Command& command) {
  RenderOptions& rendering = command.arguments().rendering;
  command.in_section(Section::output, [&] {
    command.path(
        "--to", "OUTPUT",
        "What to render. binaural, the default, is for headphones. field is the rotated "
        "ambiX sound field, then any head-locked stereo. stereo and mono are RFC 8486's "
        "downmixes. decoded is the file's own channels. Anything else is a speaker layout: "
        "a preset such as quad, 5.1, 7.1.4, 4+7+0 or ring8, an IEM JSON file or an AmbDec "
        "preset.",
        [&rendering](const std::string& name) {
          const std::map<std::string, Target> targets{{"binaural", Target::binaural},
                                                      {"field", Target::field},
                                                      {"stereo", Target::stereo},
                                                      {"mono", Target::mono},
                                                      {"decoded", Target::decoded}};
          const auto found = targets.find(CLI::detail::to_lower(name));
          rendering.target = found != targets.end() ? found->second : Target::loudspeakers;
          if (found == targets.end()) rendering.loudspeakers = name;
        });
    std::vector<std::string> outputs = speaker_layout_suggestions();
    outputs.insert(outputs.begin(), {"binaural", "field", "stereo", "mono", "decoded"});
    command.suggest(outputs);
  });
  command.in_section(Section::levels, [&] {
    command.text(
        "--drc", "EFFECT|ID",
        "Apply dynamic range control. Give night, noisy, limited, low-level, dialog, "
        "general or clipping, or the ID of a DRC set that `periphon info` lists. stream "
        "applies the gains stored in AC-3, E-AC-3 or AAC, and stream-heavy AC-3's stronger "
        "ones.",
        rendering.levels.drc);
    command.suggest({"night", "noisy", "limited", "low-level", "dialog", "general", "clipping",
                     "stream", "stream-heavy"});
    command.count("--downmix",
                  "The ID of a downmix that `periphon info` lists, or 0 to use none of them. "
                  "Default: the one that matches the output.",
                  0, 254, rendering.levels.downmix);
  });
}

void add_loudness(Command& command) {
  Levels& levels = command.arguments().rendering.levels;
  command.in_section(Section::levels, [&] {
    auto* target =
        command.number("--loudness", "LUFS",
                       "Normalise to this loudness, such as -23. It goes by the loudness "
                       "that the file declares; if there is none, render measures it.",
                       -70, 0, [&levels](double lufs) { levels.loudness_lufs = lufs; });
    command
        .flag("--anchor", "Make --loudness go by the declared anchor loudness, such as dialogue's.",
              levels.anchor)
        ->needs(target);
    command.flag("--album", "Make --loudness go by the declared album loudness.", levels.album)
        ->needs(target);
  });
}

void add_gain(Command& command) {
  command.in_section(Section::levels, [&] {
    command.number("--gain", "DB", "Make the output louder or quieter by this many decibels.", -200,
                   60, [&into = command.arguments().gain_db](double value) { into = value; });
  });
}

void add_rendering(Command& command) {
  add_output(command);
  add_loudness(command);
  add_tracker(command);
  command.in_section(Section::head, [&] { add_planned_head(command); });
  add_hrtf(command);
  add_block(command);
  add_range(command);
  add_gain(command);
  command.in_section(Section::input, [&] {
    command.count("--threads",
                  "How many threads decode Opus. When several files are rendered, it is how many "
                  "at once. Default: as many as help.",
                  1, 256, command.arguments().threads);
  });
}

void add_verbose(Command& command) {
  command.in_section(Section::device, [&] {
    command.flag("--verbose", "Show the channel routing, and the sound system's own messages.",
                 command.arguments().device.verbose);
  });
}

void add_device(Command& command) {
  DeviceOptions& device = command.arguments().device;
  command.in_section(Section::device, [&] {
    command.text("--device", "NAME|NUMBER",
                 "The sound device, as `periphon devices` lists it. Part of one name is enough. "
                 "Default: the system's.",
                 device.device);
    command.number("--latency", "MS",
                   "The output latency to ask the device for, in milliseconds. Raise it if the "
                   "sound has gaps.",
                   0, 500, [&device](double ms) { device.latency_seconds = ms / 1000; });
    command.list("--route",
                 "The device's output for each channel, counted from 1. So 3,4 plays binaural "
                 "through outputs 3 and 4. A 0 leaves that channel out.",
                 0, 1024, device.routing);
  });
  add_verbose(command);
}

void add_page(Command& command) {
  command.flag("--no-browser", "Print the page's address without opening a browser.",
               command.arguments().no_browser);
  command.count("--port", "The port that serves the page, on loopback. Default: any free one.", 0,
                65535, command.arguments().port);
}

}  // namespace periphon::cli
