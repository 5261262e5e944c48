#include "transport/clock_follower.hpp"

#include <utility>

namespace periphon::engine {
namespace {

/// Reports are averaged over about this long: a video clock moves in steps of a frame.
constexpr double report_memory_seconds = 0.5;
constexpr double drift_memory_seconds = 8;
constexpr double most_drift = 0.002;
/// 7 cents at most, which closes 4 ms a second.
constexpr double most_resampling = 0.004;
constexpr double resampling_seconds = 1.5;
/// Beyond this, resampling would take too long, and the speed changes with the pitch kept.
constexpr double stretch_from_seconds = 0.03;
constexpr double stretch_until_seconds = 0.004;
/// A report this far from the estimate means that the clock has jumped.
constexpr double jump_seconds = 0.1;

}  // namespace

void ClockFollower::report(double late_seconds) PERIPHON_NONBLOCKING {
  const double surprise = late_seconds - late_seconds_;
  if (reports_ == 0 || std::abs(surprise) > jump_seconds) reports_ = settled_seconds_ = 0;
  const double interval = std::exchange(since_report_seconds_, 0);
  const double weight = std::max(1 / ++reports_, 1 - std::exp(-interval / report_memory_seconds));
  late_seconds_ += weight * surprise;
  if (settled_seconds_ > 2 * report_memory_seconds)
    drift_ = std::clamp(drift_ + weight * surprise / std::max(drift_memory_seconds, 3 * interval),
                        -most_drift, most_drift);
}

Pace ClockFollower::steer(double speed, double block_seconds) PERIPHON_NONBLOCKING {
  const double size = std::abs(late_seconds_);
  stretching_ = size > (stretching_ ? stretch_until_seconds : stretch_from_seconds);
  Pace pace{speed, 1 + drift_};
  if (stretching_) {
    pace.stretch =
        std::clamp(speed * (1 + std::copysign(std::clamp(size / 0.4, 0.04, 0.25), late_seconds_)),
                   render::TimeStretcher::slowest, render::TimeStretcher::fastest);
  } else {
    pace.resample = 1 + std::clamp(drift_ + late_seconds_ / resampling_seconds / speed,
                                   -most_resampling, most_resampling);
  }
  // Until the next report, the lateness changes by what we have done about it.
  if (reports_ > 0)
    late_seconds_ -= (pace.stretch * pace.resample - speed * (1 + drift_)) * block_seconds;
  since_report_seconds_ += block_seconds;
  settled_seconds_ = stretching_ ? 0 : settled_seconds_ + block_seconds;
  return pace;
}

}  // namespace periphon::engine
