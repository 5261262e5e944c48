#pragma once

#include <thread>

#include "base/atomic_snapshot.hpp"
#include "base/clock.hpp"
#include "periphon/listener.hpp"
#include "render/nonblocking.hpp"
#include "tracking/pose_follower.hpp"

namespace periphon::engine {

/// What a Listener's calls leave for the audio thread. Any thread may call; none waits.
class Controls {
 public:
  /// The clock times poses that bring no time of their own.
  explicit Controls(std::shared_ptr<const Clock> clock = std::make_shared<SteadyClock>())
      : clock_(std::move(clock)) {}

  bool set_pose(const Pose& head, std::optional<double> seconds) PERIPHON_NONBLOCKING;
  bool set_pose_ahead(const Pose& head, double seconds_from_now) PERIPHON_NONBLOCKING;
  void set_predict_to_ear(bool on) noexcept { predict_to_ear_ = on; }
  bool set_focus(const Focus& focus) PERIPHON_NONBLOCKING;
  bool set_place(const Place& head) PERIPHON_NONBLOCKING;
  void recentre() PERIPHON_NONBLOCKING;
  bool set_scene_offset(const Pose& scene) PERIPHON_NONBLOCKING;
  bool set_gain(Listener::Gain which, double decibels) PERIPHON_NONBLOCKING;

  float gain(Listener::Gain which) const noexcept {
    return gains_[static_cast<std::size_t>(which)].load(std::memory_order_relaxed);
  }
  std::optional<double> pose_age_seconds() const PERIPHON_NONBLOCKING;

  /// Says how much audio the calling thread has rendered. A pose that the same thread sets is timed
  /// by that, since a host may render in bursts or faster than real time.
  void note_rendered(double audio_seconds) noexcept {
    rendered_seconds_.store(audio_seconds, std::memory_order_relaxed);
    rendering_thread_.store(this_thread(), std::memory_order_relaxed);
  }

 private:
  static std::thread::id this_thread() PERIPHON_NONBLOCKING {
    return PERIPHON_ASSUME_NONBLOCKING(std::this_thread::get_id());
  }

  /// With no `stamp_seconds`, it is timed by its arrival.
  bool report(const Pose& head, std::optional<double> stamp_seconds, double lead_seconds)
      PERIPHON_NONBLOCKING;

  friend class HeadMotion;
  friend class FocusMotion;

  std::shared_ptr<const Clock> clock_;
  std::atomic<double> rendered_seconds_{0};
  std::atomic<std::thread::id> rendering_thread_{std::thread::id()};
  static_assert(std::atomic<std::thread::id>::is_always_lock_free);

  AtomicSnapshot<PoseReport> report_;
  std::atomic<std::uint64_t> report_count_{0};
  std::atomic<double> reported_at_seconds_{0};
  AtomicSnapshot<render::Quaternion> head_at_recentre_;
  AtomicSnapshot<render::Quaternion> scene_;
  AtomicSnapshot<render::Vector> place_;
  AtomicSnapshot<render::Vector> centre_place_;
  std::atomic<bool> predict_to_ear_{false};
  struct WantedFocus {
    float outside_gain = 1;
    float half_width_radians = 1;
    render::Vector direction;  ///< Zero for the gaze.

    bool operator==(const WantedFocus&) const = default;
  };
  AtomicSnapshot<WantedFocus> focus_;
  std::array<std::atomic<float>, 3> gains_{1, 1, 1};
};

}  // namespace periphon::engine
