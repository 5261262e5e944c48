#include "transport/pace_control.hpp"

namespace periphon::engine {

double PaceControl::catch_up(const Situation& now, double block_seconds) PERIPHON_NONBLOCKING {
  // A stream needs some slack, or it would stall again at once.
  constexpr double slack_seconds = 0.15;
  constexpr double too_far_seconds = 0.3;
  started_ = now.live && (started_ || now.sounding);
  behind_seconds_ =
      started_
          ? std::max(0.0, behind_seconds_ + block_seconds * (1 - (now.sounding ? last_rate_ : 0)))
          : 0;
  catching_up_ = behind_seconds_ > slack_seconds &&
                 (catching_up_ || wishes_.catches_up ||
                  (wishes_.always_catches_up && behind_seconds_ > too_far_seconds));
  if (wishes_.catches_up.load(std::memory_order_relaxed)) wishes_.catches_up = false;
  return catching_up_ && now.well_supplied ? 1 + std::clamp(behind_seconds_ / 2, 0.1, 0.5) : 1;
}

Pace PaceControl::next_block(const Situation& now, double block_seconds) PERIPHON_NONBLOCKING {
  const bool jumped = std::exchange(epoch_, now.epoch) != now.epoch;
  if (jumped) started_ = false;
  const double speed = wishes_.speed;
  Pace pace{std::min(speed * catch_up(now, block_seconds), render::TimeStretcher::fastest), 1};
  const std::uint64_t stamp = wishes_.clock.stamp();
  if (jumped || !now.sounding || !wishes_.follows_clock) {
    follower_.forget_lateness();
  } else {
    if (const auto report = stamp != report_stamp_ ? wishes_.clock.try_load() : std::nullopt;
        report && report->epoch == now.epoch)
      follower_.report(report->late_seconds);
    pace = follower_.steer(speed, block_seconds);
  }
  report_stamp_ = stamp;
  last_rate_ = pace.stretch * pace.resample;
  return pace;
}

}  // namespace periphon::engine
