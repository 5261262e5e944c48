#pragma once

#include "base/atomic_snapshot.hpp"
#include "transport/clock_follower.hpp"

namespace periphon::engine {

/// What a host has asked of the pace. Any thread may write.
struct PaceWishes {
  struct ClockReport {
    double late_seconds = 0;
    std::uint64_t epoch = 0;  ///< That of the media's position, which a seek makes void.
  };

  std::atomic<double> speed{1};
  AtomicSnapshot<ClockReport> clock;
  std::atomic<bool> follows_clock{false};
  std::atomic<bool> catches_up{false};  ///< Until the live stream is no longer behind.
  bool always_catches_up = false;
};

/// Chooses each block's pace, for the audio thread.
class PaceControl {
 public:
  explicit PaceControl(PaceWishes& wishes) : wishes_(wishes) {}

  struct Situation {
    std::uint64_t epoch = 0;
    bool sounding = false;  ///< The media was heard in the last block.
    bool live = false;
    bool well_supplied = false;
  };
  Pace next_block(const Situation& now, double block_seconds) PERIPHON_NONBLOCKING;

  /// How far stalls and pauses have put a live stream back.
  double behind_seconds() const { return behind_seconds_; }

 private:
  /// Returns the factor on the speed.
  double catch_up(const Situation& now, double block_seconds) PERIPHON_NONBLOCKING;

  PaceWishes& wishes_;
  ClockFollower follower_;
  std::uint64_t report_stamp_ = 0;
  std::uint64_t epoch_ = 0;
  double last_rate_ = 1;
  bool started_ = false;  ///< The live stream has been heard in this epoch.
  bool catching_up_ = false;
  double behind_seconds_ = 0;
};

}  // namespace periphon::engine
