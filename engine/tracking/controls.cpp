#include "tracking/controls.hpp"

#include "base/clock.hpp"
#include "base/decibels.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {
namespace engine {

bool Controls::set_pose(const Pose& head, std::optional<double> seconds) PERIPHON_NONBLOCKING {
  const auto unit = normalised(head);
  if (!unit || !std::isfinite(seconds.value_or(0))) return false;
  reported_at_seconds_ = clock_->seconds();
  const bool renders = rendering_thread_ == this_thread();
  const double now = renders ? rendered_seconds_ : reported_at_seconds_;
  report_.store({*unit, seconds.value_or(now), ++report_count_, !seconds});
  return true;
}

std::optional<double> Controls::pose_age_seconds() const PERIPHON_NONBLOCKING {
  if (report_count_ == 0) return std::nullopt;
  const double reported_at = reported_at_seconds_;
  return clock_->seconds() - reported_at;
}

bool Controls::set_place(const Place& head) PERIPHON_NONBLOCKING {
  if (is_usable(head)) place_.store(to_vector(head));
  return is_usable(head);
}

void Controls::recentre() PERIPHON_NONBLOCKING {
  centre_place_.store(place_.load());
  head_at_recentre_.store(report_.load().head);
}

bool Controls::set_scene_offset(const Pose& scene) PERIPHON_NONBLOCKING {
  const auto unit = normalised(scene);
  if (unit) scene_.store(*unit);
  return unit.has_value();
}

bool Controls::set_gain(Listener::Gain which, double decibels) PERIPHON_NONBLOCKING {
  const auto gain = gain_of(decibels);
  const auto index = static_cast<std::size_t>(which);
  if (!gain || index >= gains_.size()) return false;
  gains_[index] = *gain;
  return true;
}

}  // namespace engine

bool Listener::set_pose(const Pose& head, std::optional<double> seconds) PERIPHON_NONBLOCKING {
  return controls().set_pose(head, seconds);
}
bool Listener::set_place(const Place& head) PERIPHON_NONBLOCKING {
  return controls().set_place(head);
}
void Listener::recentre() PERIPHON_NONBLOCKING { controls().recentre(); }
bool Listener::set_scene_offset(const Pose& scene) PERIPHON_NONBLOCKING {
  return controls().set_scene_offset(scene);
}
bool Listener::set_gain(Gain which, double decibels) PERIPHON_NONBLOCKING {
  return controls().set_gain(which, decibels);
}

}  // namespace periphon
