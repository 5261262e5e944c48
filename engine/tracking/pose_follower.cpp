#include "tracking/pose_follower.hpp"

#include <algorithm>

namespace periphon::engine {
namespace {

constexpr double step_blend_seconds = 0.005;
constexpr double max_motion_blend_seconds = 0.03;
constexpr double return_blend_seconds = 0.05;
/// Reports further apart than this are separate steps, not a movement.
constexpr double max_interval_seconds = 0.12;
constexpr double max_horizon_seconds = 0.15;
constexpr double max_prediction_radians = render::radians(30);
constexpr double step_radians = render::radians(10);
constexpr double clock_memory_reports = 40;

}  // namespace

// A least-squares line through recent arrivals, kept up by an alpha-beta filter.
double ReportClock::smooth(double arrival_seconds, double count) {
  const double elapsed = arrival_seconds - seconds_;
  if (memory_ > 4 && elapsed > (count + 0.75) * period_seconds_) {
    count = std::round(elapsed / period_seconds_);  // Some were lost on the way.
  }
  const double error = elapsed - count * period_seconds_;
  if (elapsed > max_interval_seconds * 2 ||
      (memory_ >= 2 && std::abs(error) > std::max(period_seconds_, 0.02))) {
    memory_ = 1;
    period_seconds_ = 0;
    return seconds_ = arrival_seconds;
  }
  memory_ = std::min(memory_ + 1, clock_memory_reports);
  const double spread = memory_ * (memory_ + 1);
  seconds_ += count * period_seconds_ + error * 2 * (2 * memory_ - 1) / spread;
  period_seconds_ = std::max(1e-6, period_seconds_ + error / count * 6 / spread);
  return seconds_;
}

render::Quaternion PoseFollower::predicted(double seconds) const {
  const double speed = length(velocity_);
  if (speed == 0) return last_.head;
  const double reach = std::min(
      {horizon_seconds_ + ahead_seconds_, max_horizon_seconds, max_prediction_radians / speed});
  const double ahead =
      std::clamp(seconds + ahead_seconds_ - clock_offset_seconds_ - last_.seconds, -reach, reach);
  return from_rotation_vector(velocity_ * ahead) * last_.head;
}

void PoseFollower::blend_from_output(double blend_seconds, bool restart) {
  error_ =
      started_ ? rotation_vector(output_ * inverse(predicted(output_seconds_))) : render::Vector{};
  error_from_seconds_ = output_seconds_;
  // Reports in quick succession must not put off a blend that is under way.
  if (restart || error_until_seconds_ < output_seconds_ + 1e-3)
    error_until_seconds_ = output_seconds_ + blend_seconds;
}

void PoseFollower::report(const PoseReport& report, double now_seconds, double ahead_seconds)
    PERIPHON_NONBLOCKING {
  const double count =
      static_cast<double>(std::max<std::uint64_t>(1, report.number - last_.number));
  const double seconds =
      report.arrival_time ? clock_.smooth(report.seconds, count) : report.seconds;
  const double interval = seconds - last_.seconds;
  const bool in_stream = last_.number > 0 && interval > 0 && interval <= max_interval_seconds;
  const render::Vector turn = rotation_vector(report.head * inverse(last_.head));
  const render::Vector measured = in_stream ? turn * (1 / interval) : render::Vector{};
  const bool is_step = length(turn + velocity_ * (in_stream ? -interval : 0)) > step_radians;

  // Only as much velocity as the last two intervals agree on, so that a lone step has none.
  const double squared = dot(measured, measured);
  velocity_ =
      measured *
      (squared > 1e-12 ? std::clamp(dot(measured, measured_velocity_) / squared, 0.0, 1.0) : 0);
  measured_velocity_ = measured;
  horizon_seconds_ = std::min(2 * interval + 0.005, max_horizon_seconds);

  const double drift = now_seconds - seconds - clock_offset_seconds_;
  clock_offset_seconds_ += in_stream && std::abs(drift) < 0.05 ? drift / 16 : drift;
  ahead_seconds_ += (ahead_seconds - ahead_seconds_) / (in_stream ? 8 : 1);
  last_ = report;
  last_.seconds = seconds;
  const bool moving = length(velocity_) > 0 && !is_step;
  blend_from_output(moving ? std::clamp(interval, step_blend_seconds, max_motion_blend_seconds)
                           : step_blend_seconds,
                    is_step || (moving && interval > step_blend_seconds));
}

render::Quaternion PoseFollower::advance_to(double seconds) PERIPHON_NONBLOCKING {
  if (length(velocity_) > 0 &&
      output_seconds_ - clock_offset_seconds_ - last_.seconds > horizon_seconds_) {
    velocity_ = {};  // The tracker has gone quiet: go back to its last word, and hold that.
    blend_from_output(return_blend_seconds, true);
  }
  output_ = predicted(seconds);
  if (seconds < error_until_seconds_) {
    const double left =
        (error_until_seconds_ - seconds) / (error_until_seconds_ - error_from_seconds_);
    output_ = from_rotation_vector(error_ * left) * output_;
  }
  output_seconds_ = seconds;
  started_ = true;
  return output_;
}

}  // namespace periphon::engine
