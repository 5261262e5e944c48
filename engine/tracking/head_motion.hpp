#pragma once

#include "tracking/controls.hpp"

namespace periphon::engine {

/// The audio thread's end of the pose controls. All of it is real-time safe.
///
/// The tracked head, less its recentring, turns on top of a planned one. The scene offset turns the
/// scene around both.
class HeadMotion {
 public:
  HeadMotion(const Controls& controls, double block_seconds);

  /// A pose that stands in for the reported one, with no prediction, until it is given none.
  void use_exact(const std::optional<render::Quaternion>& head) noexcept;

  /// Moves on to the end of the next block.
  void advance() noexcept;
  /// Forgets the movement so far, so that the next block starts where the controls are.
  void reset() noexcept;

  /// In the scene's axes.
  render::Quaternion head(const render::Quaternion& planned) const noexcept {
    return unturn_scene_.now * planned * tracked_;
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
    bool follow(const render::Quaternion& wanted, double block_seconds, bool at_once) noexcept;

    render::Quaternion now;
    render::Quaternion target;
    double left_seconds = 0;
  };

  /// `exact` is the pose that held when recentre() was called, if the host gives its own.
  void notice_recentre(const std::optional<render::Quaternion>& exact) noexcept;
  // Each returns whether it has arrived.
  bool follow_offsets() noexcept;
  bool follow_place() noexcept;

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
  render::Quaternion tracked_;
  render::Vector place_;
};

}  // namespace periphon::engine
