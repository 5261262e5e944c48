#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>

#include "arguments.hpp"
#include "periphon/paths.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

constexpr FieldFormat format{.order = 3, .head_locked = true, .sample_rate_hz = 48000};
constexpr double length_seconds = 8;
constexpr std::size_t length_frames = 8 * format.sample_rate_hz;

double sine(double hz, double seconds) { return std::sin(2 * std::numbers::pi * hz * seconds); }
double strike(double age_seconds, double decay_seconds, double next_strike_seconds) {
  const double edges =
      std::min({1.0, age_seconds / 0.002, (next_strike_seconds - age_seconds) / 0.01});
  return edges * std::exp(-age_seconds / decay_seconds);
}

/// Bright and percussive, since such sounds are the easiest to place.
double chimes(double seconds) {
  constexpr std::array<double, 8> notes_hz{523.25, 659.26, 783.99, 659.26,
                                           880,    783.99, 659.26, 587.33};
  const double age = std::fmod(seconds, 0.5);
  const double hz = notes_hz[static_cast<std::size_t>(seconds * 2) % notes_hz.size()];
  return 0.12 * strike(age, 0.15, 0.5) *
         (sine(hz, age) + 0.5 * sine(3 * hz, age) + 0.3 * sine(7 * hz, age));
}

void write_scene(const std::filesystem::path& path) {
  const auto in_front = source_gains(format.order, 0, 0);
  const auto up_left = source_gains(format.order, 110, 25);
  std::minstd_rand random(1);
  std::vector<std::vector<float>> channels(format.channels(), std::vector<float>(length_frames));
  for (std::size_t frame = 0; frame < length_frames; ++frame) {
    const double seconds = static_cast<double>(frame) / format.sample_rate_hz;
    const double level = std::min({1.0, seconds / 0.05, (length_seconds - seconds) / 0.5});
    const double melody = chimes(seconds);
    const double shaker = strike(std::fmod(seconds + 0.25, 0.5), 0.03, 0.5) *
                          std::uniform_real_distribution(-0.15, 0.15)(random);
    for (std::size_t acn = 0; acn < in_front.size(); ++acn) {
      channels[acn][frame] =
          static_cast<float>(level * (melody * in_front[acn] + shaker * up_left[acn]));
    }
    channels[in_front.size()][frame] =
        static_cast<float>(level * 0.03 * (sine(130.81, seconds) + sine(196, seconds)));
    channels[in_front.size() + 1][frame] =
        static_cast<float>(level * 0.03 * (sine(130.81, seconds) + sine(164.81, seconds)));
  }
  std::vector<const float*> pointers;
  pointers.reserve(channels.size());
  for (const auto& channel : channels) pointers.push_back(channel.data());
  EncodeOptions options;
  options.family = 3;
  options.tags = {{"TITLE", "Periphon demo"}};
  Encoder encoder(path, format, options);
  encoder.write(pointers.data(), length_frames);
  encoder.finish();
}

struct TemporaryFile {
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() /
      path_from_utf8(fmt::format("periphon-demo-{:08x}.opus", std::random_device()()));
  ~TemporaryFile() {
    std::error_code ignored;
    std::filesystem::remove(path, ignored);
  }
};

}  // namespace

int demo(const Arguments& arguments) {
  const TemporaryFile temporary;
  Arguments scene = arguments;
  scene.files = {arguments.scene_file.empty() ? path_to_utf8(temporary.path)
                                              : arguments.scene_file};
  write_scene(path_from_utf8(scene.files.front()));
  notice(
      "on headphones: chimes ahead and a shaker behind your left ear circle you as the head turns "
      "left; the low chord stays put");
  const Trajectory head{{1.5, {}}, {7, {.yaw = 360}}};
  if (scene.output.empty()) {
    try {
      return play_with_head(scene, head);
    } catch (const DeviceError&) {
      if (!arguments.device.device.empty()) throw;
      scene.output = "periphon-demo.wav";
      notice("no sound device works here, so the demo goes to " + scene.output);
    }
  }
  return render_with_head(scene, head);
}

}  // namespace periphon::cli
