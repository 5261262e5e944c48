#pragma once

#include "render/nonblocking.hpp"
#include "tracking/controls.hpp"

namespace periphon::engine {

/// The audio thread's end of the pose controls. All of it is real-time safe.
///
/// The tracked head, less its recentring, turns on top of a planned one. The scene offset turns the
/// scene around both.
class HeadMotion {
 public:
  HeadMotion(const Controls& controls, double block_seconds);

  /// A pose that stands in for the reported one, with no prediction, until use_reported().
  void use_exact(const render::Quaternion& head) noexcept {
    // With no pose of any kind before it, this is the first word on where the head faced.
    if (recentred()) notice_recentre(exact_ || controls_.report_count_ > 0 ? exact_ : head);
    exact_ = head;
  }
  void use_reported() noexcept {
    if (exact_ && recentred()) notice_recentre(exact_);
    exact_.reset();
  }

  /// Whether advance() will need to know the latency.
  bool has_new_report() const noexcept {
    return controls_.report_count_.load(std::memory_order_relaxed) != last_report_;
  }
  /// From now until the next block's first frame reaches the ear.
  void set_latency(double seconds) noexcept { latency_seconds_ = seconds; }

  /// Moves on to the end of the next block.
  void advance() PERIPHON_NONBLOCKING;
  /// Forgets the movement so far, so that the next block starts where the controls are.
  void reset() PERIPHON_NONBLOCKING;

  /// In the scene's axes, with no planned head and with one.
  const render::Quaternion& head() const noexcept { return head_; }
  render::Quaternion head(const render::Quaternion& planned) const noexcept {
    return unturn_scene_.now * planned * uncentre_.now * tracked_;
  }
  render::Vector place(const render::Vector& planned) const noexcept {
    const render::Vector none;
    if (planned == none && place_ == none) return none;
    return rotate(unturn_scene_.now, planned + rotate(uncentre_.now, place_));
  }

 private:
  /// A turn on its way to a new value.
  struct Glide {
    /// Returns whether it has arrived.
    bool follow(const render::Quaternion& wanted, double block_seconds, bool at_once)
        PERIPHON_NONBLOCKING;

    render::Quaternion now;
    render::Quaternion target;
    double left_seconds = 0;
  };

  bool recentred() const noexcept { return controls_.head_at_recentre_.stamp() != recentre_stamp_; }
  /// `exact` is the pose that held when recentre() was called, if the host gives its own.
  void notice_recentre(const std::optional<render::Quaternion>& exact) PERIPHON_NONBLOCKING;
  // Each returns whether it has arrived.
  bool follow_offsets() PERIPHON_NONBLOCKING;
  bool follow_place() PERIPHON_NONBLOCKING;

  void take_report() PERIPHON_NONBLOCKING;
  void release_due_reports() PERIPHON_NONBLOCKING;

  /// A pose from the future, waiting for the block that will be heard then.
  struct HeldReport {
    PoseReport report;
    double due_seconds = 0;
  };

  const Controls& controls_;
  double block_seconds_;
  double seconds_ = 0;
  std::uint64_t last_report_ = 0;
  std::uint64_t recentre_stamp_ = 0;
  std::uint64_t settled_stamp_ = 0;
  PoseFollower follower_;
  std::optional<render::Quaternion> exact_;
  render::Quaternion centre_;
  Glide uncentre_;
  Glide unturn_scene_;
  bool has_offsets_ = false;
  render::Quaternion tracked_;
  render::Quaternion head_;
  render::Vector place_;
  double latency_seconds_ = 0;
  std::size_t held_count_ = 0;
  std::size_t first_held_ = 0;
  std::array<HeldReport, 128> held_;  ///< A ring.
};

}  // namespace periphon::engine
