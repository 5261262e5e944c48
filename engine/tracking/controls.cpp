#include "tracking/controls.hpp"

#include "base/clock.hpp"
#include "base/decibels.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {
namespace engine {
namespace {

/// Nobody's head moved, so there is no hurry, and a slow turn is a quiet one.
constexpr double offset_glide_seconds = 0.05;
constexpr double place_glide_seconds = 0.01;

}  // namespace

double Controls::now_seconds() const noexcept {
  const double offline = offline_seconds_;
  return offline >= 0 ? offline : steady_seconds();
}

bool Controls::set_pose(const Pose& head, std::optional<double> seconds) noexcept {
  const auto unit = normalised(head);
  if (!unit || !std::isfinite(seconds.value_or(0))) return false;
  const double now = now_seconds();
  reported_at_seconds_ = now;
  report_.store({*unit, seconds.value_or(now), ++report_count_, !seconds});
  return true;
}

std::optional<double> Controls::pose_age_seconds() const noexcept {
  if (report_count_ == 0) return std::nullopt;
  const double reported_at = reported_at_seconds_;
  return now_seconds() - reported_at;
}

bool Controls::set_place(const Place& head) noexcept {
  if (is_usable(head)) place_.store(to_vector(head));
  return is_usable(head);
}

void Controls::recentre() noexcept {
  centre_place_.store(place_.load());
  centre_.store(
      to_quaternion(Pose::from_angles({.yaw = to_pose(report_.load().head).angles().yaw})));
}

bool Controls::set_scene_offset(const Pose& scene) noexcept {
  const auto unit = normalised(scene);
  if (unit) scene_.store(*unit);
  return unit.has_value();
}

bool Controls::set_gain(Listener::Gain which, double decibels) noexcept {
  const auto gain = gain_of(decibels);
  const auto index = static_cast<std::size_t>(which);
  if (!gain || index >= gains_.size()) return false;
  gains_[index] = *gain;
  return true;
}

bool HeadMotion::follow_offset() noexcept {
  const auto centre = controls_.centre_.try_load();
  const auto scene = controls_.scene_.try_load();
  if (centre && scene && inverse(*centre * *scene) != offset_target_) {
    offset_target_ = inverse(*centre * *scene);
    glide_left_seconds_ = seconds_ == 0 ? 0 : offset_glide_seconds;
  }
  offset_ = glide_left_seconds_ <= block_seconds_
                ? offset_target_
                : slerp(offset_, offset_target_, block_seconds_ / glide_left_seconds_);
  glide_left_seconds_ = std::max(0.0, glide_left_seconds_ - block_seconds_);
  return centre && scene && glide_left_seconds_ == 0;
}

bool HeadMotion::follow_place() noexcept {
  const auto place = controls_.place_.try_load();
  const auto centre = controls_.centre_place_.try_load();
  if (!place || !centre) return false;
  if (*place - *centre == place_) return true;
  const render::Vector gap = *place - *centre - place_;
  place_ = seconds_ == 0 || length(gap) < 1e-5
               ? *place - *centre
               : place_ + gap * (1 - std::exp(-block_seconds_ / place_glide_seconds));
  return false;
}

render::Quaternion HeadMotion::next_block(const std::optional<render::Quaternion>& exact) noexcept {
  // These seldom change, and at first order reading them has a cost that shows.
  const std::uint64_t stamp = controls_.centre_.stamp() + controls_.scene_.stamp() +
                              controls_.place_.stamp() + controls_.centre_place_.stamp();
  if (stamp != settled_stamp_) {
    const bool turned = follow_offset();
    if (follow_place() && turned) settled_stamp_ = stamp;
  }
  if (const auto report = controls_.report_.try_load(); report && report->number != last_report_) {
    last_report_ = report->number;
    follower_.report(*report, seconds_);
  }
  seconds_ += block_seconds_;
  return offset_ * (exact ? *exact : follower_.advance_to(seconds_));
}

}  // namespace engine

bool Listener::set_pose(const Pose& head, std::optional<double> seconds) noexcept {
  return controls().set_pose(head, seconds);
}
bool Listener::set_place(const Place& head) noexcept { return controls().set_place(head); }
void Listener::recentre() noexcept { controls().recentre(); }
bool Listener::set_scene_offset(const Pose& scene) noexcept {
  return controls().set_scene_offset(scene);
}
bool Listener::set_gain(Gain which, double decibels) noexcept {
  return controls().set_gain(which, decibels);
}

}  // namespace periphon
