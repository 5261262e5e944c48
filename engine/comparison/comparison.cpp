#include "base/frames.hpp"
#include "base/polling_thread.hpp"
#include "base/range_checks.hpp"
#include "comparison/stimulus_switcher.hpp"
#include "device/device_stream.hpp"

namespace periphon {
namespace {

[[noreturn]] void refuse_change() {
  throw UsageError("a comparison's stimuli are fixed; load others instead");
}

std::size_t rate_for(const ComparisonOptions& options, engine::DeviceStream* device) {
  engine::check_sample_rate(options.sample_rate_hz);
  if (!(options.fade_seconds >= 0.001 && options.fade_seconds <= 1))
    throw UsageError("the fade is out of range; use 0.001 to 1 s");
  return device != nullptr ? device->choose_rate(options.sample_rate_hz) : options.sample_rate_hz;
}

}  // namespace

struct Comparison::State {
  explicit State(const ComparisonOptions& options)
      : notices(options.on_notice),
        device(options.device ? std::make_unique<engine::DeviceStream>(*options.device, notices,
                                                                       options.keep_going)
                              : nullptr),
        switcher(std::make_shared<engine::StimulusSwitcher>(
            rate_for(options, device.get()), options.fade_seconds,
            device ? std::make_shared<engine::SteadyClock>() : nullptr)),
        loader(switcher->sample_rate_hz(), notices, options.keep_going, options.cache_folder),
        collector([this] { switcher->sets.collect(); }) {
    if (device) device->start(switcher);
  }

  engine::NoticeSink notices;
  std::unique_ptr<engine::DeviceStream> device;
  std::shared_ptr<engine::StimulusSwitcher> switcher;
  std::mutex mutex;  ///< For the next two.
  engine::StimulusLoader loader;
  std::size_t frames = 0;
  engine::PollingThread collector;  ///< A set can hold 2 GB, so it is freed as soon as it is spent.
};

Comparison::Comparison(const ComparisonOptions& options)
    : state_(std::make_unique<State>(options)) {}

Comparison::~Comparison() {
  if (state_->switcher->choose(std::nullopt) && state_->device) state_->device->let_fade_out();
}

std::size_t Comparison::sample_rate_hz() const PERIPHON_NONBLOCKING {
  return state_->switcher->sample_rate_hz();
}
std::string Comparison::device_name() const { return state_->device ? state_->device->name() : ""; }

double Comparison::load(const std::vector<Stimulus>& stimuli) {
  const std::lock_guard lock(state_->mutex);
  choose(std::nullopt);
  state_->switcher->sets.collect();
  auto set = std::make_unique<engine::StimulusSet>(stimuli, state_->loader.load(stimuli),
                                                   sample_rate_hz());
  state_->frames = set->frames;
  state_->switcher->loop.store({0, set->frames});
  state_->switcher->sets.offer(std::move(set));
  return engine::seconds_in(state_->frames, sample_rate_hz());
}

void Comparison::choose(std::optional<std::size_t> stimulus) PERIPHON_NONBLOCKING {
  state_->switcher->choose(stimulus);
}

void Comparison::set_loop(double from_seconds, double to_seconds) {
  const std::lock_guard lock(state_->mutex);
  const double slack_seconds = 1e-6;
  if (!(from_seconds >= 0 && to_seconds - from_seconds >= shortest_loop_seconds - slack_seconds &&
        to_seconds <= engine::seconds_in(state_->frames, sample_rate_hz()) + slack_seconds))
    throw UsageError("a loop must be at least half a second long, and inside the sound");
  state_->switcher->loop.store({engine::frames_in(from_seconds, sample_rate_hz()),
                                engine::frames_in(to_seconds, sample_rate_hz())});
}

void Comparison::set_repeating(bool on) PERIPHON_NONBLOCKING { state_->switcher->repeating = on; }

void Comparison::pull_interleaved(float* samples, std::size_t frames) PERIPHON_NONBLOCKING {
  const engine::HostAudio<float> out{.interleaved = samples};
  state_->device ? out.write_silence(2, frames) : state_->switcher->pull(out, frames, 0);
}

ComparisonStatus Comparison::status() const PERIPHON_NONBLOCKING {
  ComparisonStatus status = state_->switcher->status();
  status.device_lost = state_->device && state_->device->lost();
  return status;
}

void Comparison::set_hrtf(const Hrtf& /*hrtf*/) { refuse_change(); }
void Comparison::set_levels(const Levels& /*levels*/) { refuse_change(); }
SceneControls& Comparison::scene(std::size_t /*item*/) { refuse_change(); }
engine::Controls& Comparison::controls() PERIPHON_NONBLOCKING { return state_->switcher->controls; }

}  // namespace periphon
