#include <fmt/format.h>

#include <chrono>
#include <cstdlib>
#include <fstream>

#include "arguments.hpp"
#include "json_reports.hpp"
#include "periphon/version.hpp"
#include "renderer_timing.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

std::string processor_name() {
  std::ifstream lines("/proc/cpuinfo");
  for (std::string line; std::getline(lines, line);) {
    const std::size_t value = line.find(": ");
    if (line.starts_with("model name") && value != std::string::npos) return line.substr(value + 2);
  }
  const char* on_windows = std::getenv("PROCESSOR_IDENTIFIER");
  return on_windows != nullptr ? on_windows : "unknown processor";
}

std::string output_name(const RenderOptions& options) {
  switch (options.target) {
    case Target::binaural:
      return "binaural";
    case Target::field:
      return "field";
    case Target::stereo:
      return "stereo";
    case Target::mono:
      return "mono";
    case Target::decoded:
      return "decoded";
    case Target::loudspeakers:
      break;
  }
  return options.loudspeakers;
}

void time_renderers(const Arguments& arguments, BenchResults& results) {
  const BenchRequest& request = arguments.bench;
  RenderOptions options = arguments.rendering;
  results.sample_rate_hz = request.sample_rate_hz.value_or(48000);
  // Filters need at least 2 ms, which 256 taps are up to 128 kHz.
  if (options.hrtf.taps == 0)
    options.hrtf.taps = 256 * ((results.sample_rate_hz + 127999) / 128000);
  // They cost the same to run, and are quicker to design.
  if (options.hrtf.method == BinauralMethod::optimised) options.hrtf.method = BinauralMethod::magls;
  results.threads = std::max<std::size_t>(1, arguments.threads);
  results.taps = options.target == Target::binaural ? options.hrtf.taps : 0;
  results.objects = std::max<std::size_t>(request.objects, request.reverb_seconds ? 1 : 0);
  results.reverb_seconds = request.reverb_seconds;
  using List = std::vector<std::size_t>;
  for (const std::size_t order : request.orders.empty() ? List{1, 3, 5, 7} : request.orders) {
    for (const std::size_t block_frames :
         request.blocks.empty() ? List{32, 128, 512} : request.blocks) {
      show_status(fmt::format("timing order {}, block {}", order, block_frames));
      options.max_order = static_cast<unsigned>(order);
      options.block_frames = block_frames;
      results.renderers.push_back(
          time_renderer({options, results.sample_rate_hz, results.objects, results.reverb_seconds,
                         results.threads, request.seconds.value_or(1)}));
    }
  }
  show_status("");
}

PlayerOptions options_for_file(const Arguments& arguments) {
  const BenchRequest& request = arguments.bench;
  if (request.objects > 0 || request.reverb_seconds)
    throw UsageError(
        "--objects and --reverb make a scene of their own; leave out either them or the file");
  if (request.orders.size() > 1 || request.blocks.size() > 1)
    throw UsageError("a file is timed at one order and one block size; give one of each");
  PlayerOptions options;
  static_cast<RenderOptions&>(options) = arguments.rendering;
  if (!request.orders.empty()) options.max_order = static_cast<unsigned>(request.orders.front());
  if (!request.blocks.empty()) options.block_frames = request.blocks.front();
  if (request.sample_rate_hz) options.sample_rate_hz = *request.sample_rate_hz;
  options.decode_threads = arguments.threads;
  options.offline = options.limit = true;
  options.head = {{0, {0, 20, 10}}, {1e6, {360e6, 20, 10}}};
  return options;
}

/// Plays it as fast as it will go, with the head turning once a second.
void time_file(const Arguments& arguments, BenchResults& results) {
  const PlayerOptions options = options_for_file(arguments);
  Input input = arguments.input(arguments.files.front());
  input.duration_seconds = arguments.bench.seconds;
  std::error_code unknown;  // A pipe can be opened only once.
  const bool repeatable =
      std::filesystem::is_regular_file(path_from_utf8(arguments.files.front()), unknown);
  if (repeatable) Player(input, options).close();  // Designs the filters before the clock starts.

  constexpr double enough_seconds = 10;
  std::vector<double> cpu_costs;
  std::vector<double> wall_costs;
  double played_seconds = 0;
  for (double spent = 0; cpu_costs.size() < (repeatable ? 5U : 1U) && spent < enough_seconds;) {
    const double started_cpu_seconds = cpu_seconds();
    const auto started = std::chrono::steady_clock::now();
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
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - started;
    const double audio_seconds = frames / static_cast<double>(player.sample_rate_hz());
    cpu_costs.push_back(1000 * (cpu_seconds() - started_cpu_seconds) / audio_seconds);
    wall_costs.push_back(1000 * taken.count() / audio_seconds);
    spent += taken.count();
    played_seconds = player.position().seconds;
    results.sample_rate_hz = player.sample_rate_hz();
  }
  results.threads = arguments.threads;
  results.file = {arguments.files.front(), played_seconds, Spread::of(cpu_costs),
                  Spread::of(wall_costs)};
}

void print_table(const BenchResults& results) {
  const std::string source =
      results.objects == 0
          ? "A field"
          : fmt::format("{} moving object{}", results.objects, results.objects > 1 ? "s" : "");
  result(fmt::format(
      "{}{} to {} at {} Hz{}, a new pose in every block{}", source,
      results.reverb_seconds ? fmt::format(" and a {} s reverb", *results.reverb_seconds) : "",
      results.output, results.sample_rate_hz,
      results.taps > 0 ? fmt::format(", {} taps", results.taps) : "",
      results.threads > 1 ? fmt::format(", listeners on {} threads", results.threads) : ""));
  result("                CPU ms      times  listeners     time for a block, in us");
  result("order  block  a second  real time   per core    median    99.9%    worst");
  for (const RendererTiming& timing : results.renderers) {
    const ListenerCount& listeners = timing.listeners_per_core;
    result(fmt::format(
        "{:5}{:7}{:10.3f}{:11.0f}{:>11}{:10.1f}{:9.1f}{:9.1f}", timing.order, timing.block_frames,
        timing.cpu_ms_per_second.median, 1000 / timing.cpu_ms_per_second.median,
        fmt::format("{}{}", listeners.on_time, listeners.late ? "" : "+"),
        timing.median_block_us.median, timing.p999_block_us.median, timing.worst_block_us.most));
  }
}

}  // namespace

int bench(const Arguments& arguments) {
  BenchResults results{processor_name(), PERIPHON_COMPILER, output_name(arguments.rendering)};
  arguments.files.empty() ? time_renderers(arguments, results) : time_file(arguments, results);
  if (arguments.json) {
    print_json(results);
    return 0;
  }
  result(fmt::format("Periphon {}, {}, {}, {}", version(), results.compiler, results.processor,
                     instruction_set()));
  if (const auto& file = results.file) {
    result(fmt::format(
        "{}: {:.1f} s decoded and rendered at {:.0f} times real time, for {:.2f} CPU ms a second",
        file->file, file->audio_seconds, 1000 / file->wall_ms_per_second.median,
        file->cpu_ms_per_second.median));
  } else {
    print_table(results);
  }
  return 0;
}

}  // namespace periphon::cli
