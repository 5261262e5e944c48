#include "tracking/controls.hpp"

#include "base/clock.hpp"
#include "base/decibels.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon {
namespace engine {

constexpr double max_lead_seconds = 0.5;

bool Controls::report(const Pose& head, std::optional<double> stamp_seconds, double lead_seconds)
    PERIPHON_NONBLOCKING {
  const auto unit = normalised(head);
  if (!unit || !std::isfinite(stamp_seconds.value_or(0))) return false;
  const double arrived = reported_at_seconds_ = clock_->seconds();
  const bool renders = rendering_thread_ == this_thread();
  const double now = renders ? rendered_seconds_.load() : arrived;
  // The time of a pose that was predicted is exact, however late in its frame it arrives.
  report_.store({*unit, stamp_seconds.value_or(now + lead_seconds), ++report_count_,
                 !stamp_seconds && lead_seconds == 0, renders ? NAN : arrived, lead_seconds});
  return true;
}

bool Controls::set_pose(const Pose& head, std::optional<double> seconds) PERIPHON_NONBLOCKING {
  // A stamp so near to the system's clock must be on it. Any other clock's offset is unknown.
  const double lead_seconds = seconds ? *seconds - steady_seconds() : 0;
  return report(head, seconds, std::abs(lead_seconds) <= max_lead_seconds ? lead_seconds : 0);
}

bool Controls::set_pose_ahead(const Pose& head, double seconds_from_now) PERIPHON_NONBLOCKING {
  return std::abs(seconds_from_now) <= max_lead_seconds &&
         report(head, std::nullopt, seconds_from_now);
}

bool Controls::set_focus(const Focus& focus) PERIPHON_NONBLOCKING {
  const render::Vector axis = to_vector(focus.direction.value_or(Place{}));
  if (!(focus.outside_db <= 0 && focus.width_degrees >= 1 && focus.width_degrees <= 360) ||
      (focus.direction && !(is_usable(*focus.direction) && length(axis) > 0)))
    return false;
  focus_.store({gain_of(focus.outside_db).value_or(0),
                static_cast<float>(render::radians(focus.width_degrees / 2)),
                focus.direction ? axis * (1 / length(axis)) : axis});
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

double steady_seconds() PERIPHON_NONBLOCKING { return engine::steady_seconds(); }

bool Listener::set_pose(const Pose& head, std::optional<double> seconds) PERIPHON_NONBLOCKING {
  return controls().set_pose(head, seconds);
}
bool Listener::set_pose_ahead(const Pose& head, double seconds_from_now) PERIPHON_NONBLOCKING {
  return controls().set_pose_ahead(head, seconds_from_now);
}
void Listener::set_predict_to_ear(bool on) PERIPHON_NONBLOCKING {
  controls().set_predict_to_ear(on);
}
bool Listener::set_focus(const Focus& focus) PERIPHON_NONBLOCKING {
  return controls().set_focus(focus);
}
LiveSources& Listener::sources() {
  throw UsageError(
      "there is no capacity for live sources; set live_sources.capacity in the options of a player "
      "or a renderer");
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
