#pragma once

#include <algorithm>
#include <array>

#include "base/frames.hpp"
#include "periphon/player.hpp"

namespace periphon::engine {

/// The last few stretches of media that were played end to end. The ear is some way behind the
/// renderer, so just after a seam it is still in the stretch before. Real-time safe.
class PlayedRuns {
 public:
  void begin(const Position& start) noexcept {
    if (runs_[0].frames > 0) {
      std::shift_right(runs_.begin(), runs_.end(), 1);
      count_ = std::min(count_ + 1, runs_.size());
    }
    runs_[0] = {start};
  }
  void advance(std::size_t frames) noexcept { runs_[0].frames += frames; }
  /// After a silence, what came before it has all been heard, but for the last `unheard_frames`.
  void forget_past(std::uint64_t unheard_frames = 0) noexcept {
    if (unheard_frames > runs_[0].frames) return;
    count_ = 1;
    runs_[0].forgotten_frames = runs_[0].frames - unheard_frames;
  }

  /// That long before the last frame played, or as far back as is known.
  Position back_by(double seconds, std::size_t sample_rate_hz) const noexcept {
    for (std::size_t index = 0;; ++index) {
      const Run& run = runs_[index];
      const double known_seconds = seconds_in(run.frames - run.forgotten_frames, sample_rate_hz);
      if (seconds <= known_seconds + rounding_seconds || index + 1 == count_) {
        const double into_run = std::max(seconds_in(run.forgotten_frames, sample_rate_hz),
                                         seconds_in(run.frames, sample_rate_hz) - seconds);
        return {run.start.item, run.start.seconds + into_run};
      }
      seconds -= known_seconds;
    }
  }

 private:
  static constexpr double rounding_seconds = 1e-8;

  struct Run {
    Position start;
    std::uint64_t frames = 0;
    std::uint64_t forgotten_frames = 0;
  };

  std::array<Run, 4> runs_;  ///< The newest first.
  std::size_t count_ = 1;
};

}  // namespace periphon::engine
