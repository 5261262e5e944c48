#pragma once

#include "base/atomic_snapshot.hpp"
#include "periphon/listener.hpp"
#include "tracking/pose_follower.hpp"

namespace periphon::engine {

/// What a Listener's calls leave for the audio thread. Any thread may call; none waits.
class Controls {
 public:
  bool set_pose(const Pose& head, std::optional<double> seconds) noexcept;
  bool set_place(const Place& head) noexcept;
  void recentre() noexcept;
  bool set_scene_offset(const Pose& scene) noexcept;
  bool set_gain(Listener::Gain which, double decibels) noexcept;

  float gain(Listener::Gain which) const noexcept {
    return gains_[static_cast<std::size_t>(which)].load(std::memory_order_relaxed);
  }
  std::optional<double> pose_age_seconds() const noexcept;

  /// From now on, poses are timed by this clock instead of the wall's.
  void set_offline_time(double seconds) noexcept { offline_seconds_ = seconds; }

 private:
  friend class HeadMotion;

  double now_seconds() const noexcept;

  AtomicSnapshot<PoseReport> report_;
  std::atomic<std::uint64_t> report_count_{0};
  std::atomic<double> reported_at_seconds_{0};
  std::atomic<double> offline_seconds_{-1};
  AtomicSnapshot<render::Quaternion> centre_;
  AtomicSnapshot<render::Quaternion> scene_;
  AtomicSnapshot<render::Vector> place_;
  AtomicSnapshot<render::Vector> centre_place_;
  std::array<std::atomic<float>, 3> gains_{1, 1, 1};
};

/// The audio thread's end of the pose controls.
class HeadMotion {
 public:
  HeadMotion(const Controls& controls, double block_seconds)
      : controls_(controls), block_seconds_(block_seconds) {}

  /// Moves on a block, and returns the head relative to the scene at its end.
  /// `exact` stands in for the reported pose.
  render::Quaternion next_block(
      const std::optional<render::Quaternion>& exact = std::nullopt) noexcept;

  /// Where the head is in the scene, at the end of the last block.
  render::Vector place() const noexcept { return rotate(offset_, place_); }

 private:
  // Each returns whether it has arrived.
  bool follow_offset() noexcept;
  bool follow_place() noexcept;

  const Controls& controls_;
  double block_seconds_;
  double seconds_ = 0;
  std::uint64_t last_report_ = 0;
  std::uint64_t settled_stamp_ = 0;
  PoseFollower follower_;
  render::Vector place_;
  render::Quaternion offset_;
  render::Quaternion offset_target_;
  double glide_left_seconds_ = 0;
};

}  // namespace periphon::engine
