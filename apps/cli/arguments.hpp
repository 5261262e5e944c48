#pragma once

#include <optional>
#include <string>
#include <vector>

#include "help.hpp"
#include "listen/plan.hpp"
#include "periphon/encoder.hpp"
#include "periphon/picture.hpp"
#include "periphon/player.hpp"

namespace periphon::cli {

/// What `bench` is to time. What is empty was not given.
struct BenchRequest {
  std::vector<std::size_t> orders;
  std::vector<std::size_t> blocks;
  std::optional<std::size_t> sample_rate_hz;
  std::optional<double> seconds;
  std::size_t objects = 0;
  std::optional<double> reverb_seconds;
};

/// The command line, parsed. Each command reads the part that it declared.
struct Arguments {
  int (*command)(const Arguments&) = nullptr;

  std::vector<std::string> files;
  std::string output;
  bool json = false;
  bool measure = false;
  bool calibrate = false;

  InputFormat input_format = InputFormat::automatic;
  std::vector<std::size_t> channel_map;
  std::vector<std::size_t> tracks;
  std::vector<std::filesystem::path> joined_files;
  std::optional<std::uint32_t> mix;
  bool strict = false;
  SceneOptions scene;
  double start_seconds = 0;
  std::optional<double> duration_seconds;

  RenderOptions rendering;
  std::optional<Angles> fixed_head;
  std::string head_file;
  TrackerOptions tracker;
  std::optional<double> gain_db;
  std::size_t bits = 32;
  std::size_t threads = 0;

  DeviceOptions device;
  bool loop = false;
  std::string head_log;
  std::string mpv_socket;

  std::string sound_file;
  PictureOptions picture;
  unsigned port = 0;
  bool no_browser = false;

  listen::Method method = listen::Method::mushra;
  std::string results;
  bool simulated = false;
  bool webmushra = false;
  std::optional<bool> screening;
  std::string plots;

  EncodeOptions encoding;
  std::string head_locked_file;
  std::string scene_file;

  BenchRequest bench;
  Shell shell = Shell::bash;

  Input input(const std::string& file) const;
  /// For a device, with no planned head.
  PlayerOptions player_options() const;
  /// From --head, or --yaw, --pitch and --roll. Throws InputError.
  Trajectory head() const;
};

/// Returns nothing when it has only printed help or the version. Throws UsageError.
std::optional<Arguments> parse_command_line(int count, const char* const* words);

// The commands return the exit code, or throw.
int demo(const Arguments& arguments);
int play(const Arguments& arguments);
int render(const Arguments& arguments);
int info(const Arguments& arguments);
int encode(const Arguments& arguments);
int devices(const Arguments& arguments);
int speakers(const Arguments& arguments);
int track(const Arguments& arguments);
int hrtf(const Arguments& arguments);
int bench(const Arguments& arguments);
int manual(const Arguments& arguments);
int completions(const Arguments& arguments);
int view(const Arguments& arguments);
int listen_init(const Arguments& arguments);
int listen_check(const Arguments& arguments);
int listen_text(const Arguments& arguments);
int listen_calibrate(const Arguments& arguments);
int listen_run(const Arguments& arguments);
int listen_demo(const Arguments& arguments);
int listen_report(const Arguments& arguments);
int listen_export(const Arguments& arguments);

/// Shows progress, and gives up at Ctrl-C. Quick jobs end before it first appears.
ProgressHandler progress_line();

/// Throws OutputError if they are one file.
void refuse_to_replace(const std::filesystem::path& input, const std::string& output);

/// What `play` and `render` do, with the head's plan given.
int play_with_head(const Arguments& arguments, const Trajectory& head);
int render_with_head(const Arguments& arguments, const Trajectory& head);

}  // namespace periphon::cli
