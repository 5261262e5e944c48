#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <random>

#include "arguments.hpp"
#include "json_reports.hpp"
#include "periphon/version.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

constexpr std::size_t rounds = 9;
constexpr double round_cpu_seconds = 0.1;
constexpr std::size_t input_blocks = 4;
constexpr std::size_t poses_per_turn = 375;

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

/// The median over several rounds of rendering noise, with a new pose for every block.
double measure_cpu_ms_per_second(Renderer& renderer, const FieldFormat& format,
                                 std::size_t block_frames) {
  std::minstd_rand random(1);
  std::vector<float> noise(input_blocks * format.channels() * block_frames);
  for (float& sample : noise) sample = std::uniform_real_distribution<float>(-0.1F, 0.1F)(random);
  std::vector<const float*> in;
  for (std::size_t start = 0; start < noise.size(); start += block_frames)
    in.push_back(&noise[start]);
  std::vector<float> ears(2 * block_frames);
  const std::vector<float*> out{ears.data(), &ears[block_frames]};
  std::vector<Pose> poses;
  for (std::size_t step = 0; step < poses_per_turn; ++step) {
    poses.push_back(
        Pose::from_angles({360.0 * static_cast<double>(step) / poses_per_turn, 20, 10}));
  }

  std::vector<double> costs;
  while (costs.size() < rounds && !interrupted()) {
    const double started = cpu_seconds();
    double frames = 0;
    for (; cpu_seconds() - started < round_cpu_seconds;
         frames += static_cast<double>(poses.size() * block_frames)) {
      for (std::size_t step = 0; step < poses.size(); ++step) {
        renderer.process(&in[step % input_blocks * format.channels()], out.data(), block_frames,
                         poses[step]);
      }
    }
    costs.push_back(1000 * (cpu_seconds() - started) * static_cast<double>(format.sample_rate_hz) /
                    frames);
  }
  if (interrupted()) throw Error("interrupted");
  std::sort(costs.begin(), costs.end());
  return costs[rounds / 2];
}

}  // namespace

int bench(const Arguments& arguments) {
  RenderOptions options = arguments.rendering;
  if (options.hrtf.taps == 0) options.hrtf.taps = 256;
  const FieldFormat format{.order = options.max_order.value_or(3)};
  Renderer renderer(format, options, Renderer::Frames::whole_blocks);
  const BenchResult measured{format.order, options.block_frames, options.hrtf.taps,
                             format.sample_rate_hz,
                             measure_cpu_ms_per_second(renderer, format, options.block_frames)};
  if (arguments.json) {
    print_json(measured);
  } else {
    result(
        fmt::format("order {}, block {}, {} taps, {}: {:.3f} CPU ms per second of audio, {:.0f} "
                    "times real time",
                    measured.order, measured.block_frames, measured.taps, instruction_set(),
                    measured.cpu_ms_per_second, 1000 / measured.cpu_ms_per_second));
  }
  return 0;
}

}  // namespace periphon::cli
