#include "renderer_timing.hpp"

#include <chrono>
#include <cmath>
#include <future>
#include <numbers>
#include <random>

#include "periphon/renderer.hpp"

namespace periphon::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::size_t rounds = 7;
constexpr std::size_t steps_per_turn = 375;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

double percentile(std::vector<double>& values, double share) {
  const auto at =
      values.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/// What all listeners hear: other noise, places and a pose for each block.
class BenchInput {
 public:
  explicit BenchInput(const BenchCase& bench)
      : channels_(bench.objects > 0
                      ? bench.objects
                      : FieldFormat{.order = bench.options.max_order.value_or(0)}.channels()),
        noise_(input_blocks * channels_ * bench.options.block_frames) {
    std::minstd_rand random(1);
    for (float& sample : noise_)
      sample = std::uniform_real_distribution<float>(-0.1F, 0.1F)(random);
    for (std::size_t start = 0; start < noise_.size(); start += bench.options.block_frames)
      in_.push_back(&noise_[start]);
    for (std::size_t step = 0; step < steps_per_turn; ++step) {
      const double turns = static_cast<double>(step) / steps_per_turn;
      const double angle = 2 * std::numbers::pi * turns;
      poses_.push_back(Pose::from_angles({360 * turns, 20, 10}));
      places_.push_back({3 * std::cos(angle), 5 * std::sin(angle), std::sin(3 * angle)});
    }
  }

  const float* const* audio(std::size_t block) const {
    return &in_[block % input_blocks * channels_];
  }
  const Pose& pose(std::size_t block) const { return poses_[block % steps_per_turn]; }
  const Place& place(std::size_t block, std::size_t object) const {
    return places_[(block + 37 * object) % steps_per_turn];
  }

 private:
  static constexpr std::size_t input_blocks = 4;

  std::size_t channels_;
  std::vector<float> noise_;
  std::vector<const float*> in_;
  std::vector<Pose> poses_;
  std::vector<Place> places_;
};

std::unique_ptr<Renderer> renderer_for(const BenchCase& bench) {
  constexpr auto whole_blocks = Renderer::Frames::whole_blocks;
  if (bench.objects == 0) {
    return std::make_unique<Renderer>(FieldFormat{.order = bench.options.max_order.value_or(0),
                                                  .sample_rate_hz = bench.sample_rate_hz},
                                      bench.options, whole_blocks);
  }
  Scene scene;
  scene.sources.resize(bench.objects);
  if (bench.reverb_seconds) {
    scene.reverbs = {{{{1000, *bench.reverb_seconds, -12}}, 0.02}};
    for (Scene::Source& source : scene.sources) source.reverb_gains_db = {-6};
  }
  return std::make_unique<Renderer>(scene, bench.sample_rate_hz, bench.options, whole_blocks);
}

class BenchListener {
 public:
  BenchListener(const BenchCase& bench, const BenchInput& input, std::size_t first_block)
      : input_(&input),
        renderer_(renderer_for(bench)),
        scene_(bench.objects > 0 ? &renderer_->scene(0) : nullptr),
        objects_(bench.objects),
        block_frames_(bench.options.block_frames),
        samples_(renderer_->output_channels() * block_frames_),
        block_(first_block) {
    for (std::size_t start = 0; start < samples_.size(); start += block_frames_)
      out_.push_back(&samples_[start]);
  }

  void render_block() {
    ++block_;
    for (std::size_t object = 0; object < objects_; ++object)
      scene_->move(object, input_->place(block_, object));
    renderer_->process(input_->audio(block_), out_.data(), block_frames_, input_->pose(block_));
  }

 private:
  const BenchInput* input_;
  std::unique_ptr<Renderer> renderer_;
  SceneControls* scene_;
  std::size_t objects_;
  std::size_t block_frames_;
  std::vector<float> samples_;
  std::vector<float*> out_;
  std::size_t block_;
};

/// Blocks are not timed singly here, as the clock would add to them.
double cpu_seconds_per_block(BenchListener& listener, double seconds) {
  constexpr std::size_t blocks_between_looks = 256;
  const double started = cpu_seconds();
  double blocks = 0;
  while (cpu_seconds() - started < seconds) {
    for (std::size_t block = 0; block < blocks_between_looks; ++block) listener.render_block();
    blocks += blocks_between_looks;
    stop_if_interrupted();
  }
  return (cpu_seconds() - started) / blocks;
}

/// A block for each of the first `count`, over and over. By the wall clock, so with whatever else
/// the machine did meanwhile.
std::vector<double> seconds_for_all(std::vector<BenchListener>& listeners, std::size_t count,
                                    std::size_t times) {
  std::vector<double> seconds(times);
  for (double& taken : seconds) {
    const Clock::time_point start = Clock::now();
    for (std::size_t index = 0; index < count; ++index) listeners[index].render_block();
    taken = seconds_since(start);
    stop_if_interrupted();
  }
  return seconds;
}

/// Runs independent renderers on every thread at once, against the time that a block lasts.
class ListenerSearch {
 public:
  ListenerSearch(BenchCase bench, const BenchInput& input)
      : bench_(std::move(bench)),
        input_(input),
        deadline_seconds_(static_cast<double>(bench_.options.block_frames) /
                          static_cast<double>(bench_.sample_rate_hz)),
        threads_(bench_.threads) {
    bench_.options.on_notice = {};  // The first renderer has said it all.
  }

  /// More listeners spill out of the cache, so it starts well below what one alone promises.
  ListenerCount run(double seconds_per_block) {
    constexpr int max_trials = 9;
    const std::size_t max_listeners = most_in_memory();
    ListenerCount found;
    double guess = deadline_seconds_ / seconds_per_block / 4;
    for (int trial = 0; trial < max_trials; ++trial) {
      const std::size_t wanted = std::clamp(static_cast<std::size_t>(guess), found.on_time + 1,
                                            found.late.value_or(max_listeners + 1) - 1);
      const std::size_t count = build(wanted);
      const double load = load_of(count);
      load <= 1 ? static_cast<void>(found.on_time = count) : static_cast<void>(found.late = count);
      const std::size_t limit = found.late.value_or(count < wanted ? count : max_listeners + 1);
      if (limit <= found.on_time + 1 + found.on_time / 25) break;
      // It aims a little past the deadline, so that the trials close in from both sides.
      guess = static_cast<double>(count) / load * (load <= 1 ? 1.03 : 0.97);
      if (found.on_time > 0 && found.late)
        guess = std::clamp(
            guess, std::lerp(static_cast<double>(found.on_time), static_cast<double>(limit), 0.25),
            std::lerp(static_cast<double>(found.on_time), static_cast<double>(limit), 0.75));
    }
    return found;
  }

 private:
  static constexpr double max_building_seconds = 10;
  /// Other programs take the core now and then, however few listeners there are.
  static constexpr double share_on_time = 0.95;

  /// For each thread, by a generous guess at a renderer's buffers.
  std::size_t most_in_memory() const {
    constexpr double budget_bytes = 2e9;
    const RenderOptions& options = bench_.options;
    const std::size_t channels = FieldFormat{.order = options.max_order.value_or(0)}.channels() + 4;
    const double bytes =
        static_cast<double>(options.block_frames * (48 * channels + 4 * bench_.objects + 200) +
                            24 * channels * options.hrtf.taps + 2000 * bench_.objects) +
        bench_.reverb_seconds.value_or(0) * static_cast<double>(bench_.sample_rate_hz) * 20 *
            (options.target == Target::binaural ? 1 : 4);
    return std::max<std::size_t>(1,
                                 static_cast<std::size_t>(budget_bytes / bytes) / bench_.threads);
  }

  /// Returns how many each thread has, which is fewer if building them takes too long.
  std::size_t build(std::size_t wanted) {
    const Clock::time_point start = Clock::now();
    while (threads_.front().size() < wanted && seconds_since(start) < max_building_seconds) {
      for (auto& listeners : threads_) listeners.emplace_back(bench_, input_, listeners.size());
      stop_if_interrupted();
    }
    return std::min(wanted, threads_.front().size());
  }

  /// The slowest thread's time for a block of all its listeners, against the deadline.
  double load_of(std::size_t count) {
    const auto times =
        static_cast<std::size_t>(std::max(21.0, bench_.seconds / 8 / deadline_seconds_));
    std::vector<std::future<double>> runs;
    runs.reserve(threads_.size());
    for (auto& listeners : threads_) {
      runs.push_back(std::async(std::launch::async, [&listeners, count, times] {
        seconds_for_all(listeners, count, 1);  // The first block touches fresh memory.
        std::vector<double> seconds = seconds_for_all(listeners, count, times);
        return percentile(seconds, share_on_time);
      }));
    }
    double slowest = 0;
    for (auto& run : runs) slowest = std::max(slowest, run.get());
    return slowest / deadline_seconds_;
  }

  BenchCase bench_;
  const BenchInput& input_;
  double deadline_seconds_;
  std::vector<std::vector<BenchListener>> threads_;
};

}  // namespace

RendererTiming time_renderer(const BenchCase& bench) {
  const BenchInput input(bench);
  std::vector<BenchListener> alone;
  alone.emplace_back(bench, input, 0);
  const double block_seconds =
      static_cast<double>(bench.options.block_frames) / static_cast<double>(bench.sample_rate_hz);
  const double round_seconds = bench.seconds / 4 / rounds;
  std::vector<double> costs;
  std::vector<double> medians;
  std::vector<double> tails;
  std::vector<double> worsts;
  while (costs.size() < rounds) {
    const double cost_seconds = cpu_seconds_per_block(alone.front(), round_seconds);
    costs.push_back(1000 * cost_seconds / block_seconds);
    std::vector<double> times = seconds_for_all(
        alone, 1, static_cast<std::size_t>(std::clamp(round_seconds / cost_seconds, 200.0, 1e6)));
    medians.push_back(1e6 * percentile(times, 0.5));
    tails.push_back(1e6 * percentile(times, 0.999));
    worsts.push_back(1e6 * percentile(times, 1));
  }
  const Spread cost = Spread::of(costs);
  return {bench.options.max_order.value_or(0),
          bench.options.block_frames,
          cost,
          Spread::of(medians),
          Spread::of(tails),
          Spread::of(worsts),
          ListenerSearch(bench, input).run(cost.median / 1000 * block_seconds)};
}

}  // namespace periphon::cli
