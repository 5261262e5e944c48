#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <ctime>
#include <fstream>
#include <random>

#include "arguments.hpp"
#include "json_reports.hpp"
#include "periphon/version.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

using Clock = std::chrono::steady_clock;

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }
double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

void stop_if_interrupted() {
  if (interrupted()) throw Error("interrupted");
}

std::string processor_name() {
  std::ifstream lines("/proc/cpuinfo");
  for (std::string line; std::getline(lines, line);) {
    const std::size_t value = line.find(": ");
    if (line.starts_with("model name") && value != std::string::npos) return line.substr(value + 2);
  }
  return "unknown processor";
}

/// A renderer that gets other noise and a new pose in every block.
class Workload {
 public:
  Workload(const FieldFormat& format, const RenderOptions& options)
      : renderer_(format, options, Renderer::Frames::whole_blocks),
        channels_(format.channels()),
        block_frames_(options.block_frames),
        noise_(input_blocks * channels_ * block_frames_),
        ears_(2 * block_frames_) {
    std::minstd_rand random(1);
    for (float& sample : noise_)
      sample = std::uniform_real_distribution<float>(-0.1F, 0.1F)(random);
    for (std::size_t start = 0; start < noise_.size(); start += block_frames_)
      in_.push_back(&noise_[start]);
    for (std::size_t step = 0; step < poses_per_turn; ++step)
      poses_.push_back(
          Pose::from_angles({360.0 * static_cast<double>(step) / poses_per_turn, 20, 10}));
  }

  void render_block() {
    const std::array<float*, 2> out{ears_.data(), &ears_[block_frames_]};
    ++blocks_;
    renderer_.process(&in_[blocks_ % input_blocks * channels_], out.data(), block_frames_,
                      poses_[blocks_ % poses_per_turn]);
  }

 private:
  static constexpr std::size_t input_blocks = 4;
  static constexpr std::size_t poses_per_turn = 375;

  Renderer renderer_;
  std::size_t channels_;
  std::size_t block_frames_;
  std::vector<float> noise_;
  std::vector<float> ears_;
  std::vector<const float*> in_;
  std::vector<Pose> poses_;
  std::size_t blocks_ = 0;
};

/// The median of several rounds. Blocks are not timed singly here, as the clock would add to them.
double cpu_seconds_per_block(Workload& work) {
  constexpr std::size_t rounds = 7;
  constexpr double round_seconds = 0.04;
  constexpr std::size_t blocks_between_looks = 256;
  std::vector<double> costs;
  while (costs.size() < rounds) {
    const double started = cpu_seconds();
    double blocks = 0;
    while (cpu_seconds() - started < round_seconds) {
      for (std::size_t block = 0; block < blocks_between_looks; ++block) work.render_block();
      blocks += blocks_between_looks;
    }
    costs.push_back((cpu_seconds() - started) / blocks);
    stop_if_interrupted();
  }
  std::sort(costs.begin(), costs.end());
  return costs[rounds / 2];
}

/// By the wall clock, so with whatever else the machine did meanwhile.
std::vector<double> sorted_block_microseconds(Workload& work, double seconds_per_block) {
  constexpr double budget_seconds = 2;
  std::vector<double> times(
      static_cast<std::size_t>(std::clamp(budget_seconds / seconds_per_block, 1000.0, 20000.0)));
  for (double& time : times) {
    const Clock::time_point start = Clock::now();
    work.render_block();
    time = 1e6 * seconds_since(start);
    stop_if_interrupted();
  }
  std::sort(times.begin(), times.end());
  return times;
}

RendererTiming time_renderer(unsigned order, const RenderOptions& options) {
  const FieldFormat format{.order = order};
  Workload work(format, options);
  const double block_cost_seconds = cpu_seconds_per_block(work);
  const std::vector<double> times = sorted_block_microseconds(work, block_cost_seconds);
  return {.order = order,
          .block_frames = options.block_frames,
          .taps = options.hrtf.taps,
          .sample_rate_hz = format.sample_rate_hz,
          .cpu_ms_per_second = 1000 * block_cost_seconds *
                               static_cast<double>(format.sample_rate_hz) /
                               static_cast<double>(options.block_frames),
          .median_block_us = times[times.size() / 2],
          .p999_block_us = times[times.size() * 999 / 1000],
          .worst_block_us = times.back()};
}

std::vector<RendererTiming> time_renderers(const Arguments& arguments) {
  RenderOptions options = arguments.rendering;
  if (options.hrtf.taps == 0) options.hrtf.taps = 256;
  // They cost the same to run, and `play` starts on them too.
  if (options.hrtf.method == BinauralMethod::optimised) options.hrtf.method = BinauralMethod::magls;
  const auto orders =
      options.max_order ? std::vector{*options.max_order} : std::vector{1U, 3U, 5U, 7U};
  const auto blocks = arguments.block_chosen ? std::vector{options.block_frames}
                                             : std::vector<std::size_t>{32, 128, 512};
  std::vector<RendererTiming> timings;
  for (const unsigned order : orders) {
    for (const std::size_t block_frames : blocks) {
      show_status(fmt::format("timing order {}, block {}", order, block_frames));
      options.block_frames = block_frames;
      timings.push_back(time_renderer(order, options));
    }
  }
  show_status("");
  return timings;
}

/// Plays it as fast as it will go, with the head turning once a second.
FileTiming time_file(const Arguments& arguments) {
  PlayerOptions options;
  static_cast<RenderOptions&>(options) = arguments.rendering;
  options.offline = options.limit = true;
  options.head = {{0, {0, 20, 10}}, {1e6, {360e6, 20, 10}}};
  const Input input = arguments.input(arguments.files.front());
  // Designs the filters before the clock starts. A pipe can be opened only once.
  if (std::error_code unknown;
      std::filesystem::is_regular_file(path_from_utf8(arguments.files.front()), unknown))
    Player(input, options).close();

  const double started_cpu_seconds = cpu_seconds();
  const Clock::time_point started = Clock::now();
  Player player(input, options);
  std::vector<float> out(player.output_channels() * options.block_frames);
  double frames = 0;
  for (player.play(); player.status().state == PlayerStatus::State::playing;) {
    for (std::size_t block = 0; block < 16; ++block)
      player.pull_interleaved(out.data(), options.block_frames);
    frames += static_cast<double>(16 * options.block_frames);
    stop_if_interrupted();
  }
  player.throw_if_failed();
  const double audio_seconds = frames / static_cast<double>(player.sample_rate_hz());
  return {arguments.files.front(), player.position().seconds,
          1000 * (cpu_seconds() - started_cpu_seconds) / audio_seconds,
          1000 * seconds_since(started) / audio_seconds};
}

void print_table(const std::vector<RendererTiming>& timings) {
  result(fmt::format("Rotation and two ears at {} Hz, {} taps, a new pose in every block",
                     timings.front().sample_rate_hz, timings.front().taps));
  result("                CPU ms      times  listeners     time for a block, in us");
  result("order  block  a second  real time   per core    median    99.9%    worst");
  for (const RendererTiming& timing : timings) {
    result(fmt::format("{:5}{:7}{:10.3f}{:11.0f}{:11}{:10.1f}{:9.1f}{:9.1f}", timing.order,
                       timing.block_frames, timing.cpu_ms_per_second,
                       1000 / timing.cpu_ms_per_second, timing.listeners_per_core(),
                       timing.median_block_us, timing.p999_block_us, timing.worst_block_us));
  }
}

}  // namespace

int bench(const Arguments& arguments) {
  BenchResults results{processor_name(), {}, std::nullopt};
  if (arguments.files.empty()) {
    results.renderers = time_renderers(arguments);
  } else {
    results.file = time_file(arguments);
  }
  if (arguments.json) {
    print_json(results);
    return 0;
  }
  result(fmt::format("{}, {}", results.processor, instruction_set()));
  if (const auto& file = results.file) {
    result(fmt::format(
        "{}: {:.1f} s decoded and rendered at {:.0f} times real time, for {:.2f} CPU ms a second",
        file->file, file->audio_seconds, 1000 / file->wall_ms_per_second, file->cpu_ms_per_second));
  } else {
    print_table(results.renderers);
  }
  return 0;
}

}  // namespace periphon::cli
