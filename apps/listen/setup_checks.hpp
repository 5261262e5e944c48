#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <optional>
#include <random>
#include <vector>

namespace periphon::listen {

/// Finds headphones that are the wrong way round or dead on one side. The sides are drawn afresh
/// after a miss, and one more is asked for, so a miss teaches nothing.
class EarCheck {
 public:
  EarCheck() { draw(); }

  bool is_right() const { return sides_[answered_] == 1; }
  void note_played() { played_ = true; }
  bool played() const { return played_; }

  /// Returns whether it was that side.
  bool answer(bool right) {
    played_ = false;
    if (right == is_right()) {
      ++answered_;
      return true;
    }
    ++misses_;
    draw();
    return false;
  }

  std::size_t count() const { return sides_.size(); }
  std::size_t remaining() const { return sides_.size() - answered_; }
  std::size_t misses() const { return misses_; }

 private:
  void draw() {
    std::random_device random;
    answered_ = 0;
    sides_.assign(misses_ == 0 ? 3 : 4, 0);
    while (std::ranges::count(sides_, sides_.front()) == std::ssize(sides_))
      std::ranges::generate(sides_, [&] { return random() % 2; });
  }

  std::vector<unsigned> sides_;
  std::size_t answered_ = 0;
  std::size_t misses_ = 0;
  bool played_ = false;
};

/// Wants a turn to the left and then one to the right, or a mirrored tracker would pass.
class TrackerCheck {
 public:
  void reset() {
    recentred_at_.reset();
    turned_[0] = turned_[1] = false;
  }
  void note_recentred() {
    reset();
    recentred_at_ = Clock::now();
  }

  void observe(double yaw_degrees) {
    // Recentring glides, and that is no turn.
    if (!recentred_at_ || Clock::now() - *recentred_at_ < std::chrono::milliseconds(200)) return;
    if (yaw_degrees > turn_degrees && !turned_[1]) turned_[0] = true;
    if (yaw_degrees < -turn_degrees) turned_[1] = true;
  }

  /// Left, and right. Any thread may ask.
  std::array<bool, 2> turned() const { return {turned_[0], turned_[1]}; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double turn_degrees = 30;

  std::optional<Clock::time_point> recentred_at_;
  std::array<std::atomic<bool>, 2> turned_{};
};

}  // namespace periphon::listen
