#pragma once

#include <algorithm>
#include <cstddef>

namespace periphon::engine {

/// Finds underruns from the times that a stream's callbacks are given, since WASAPI reports none.
///
/// While no sound is lost, each callback's first frame is played when the last one's frames end.
/// The system takes a whole period at once, so the times that it gives scatter over one period. A
/// callback that is later than the earliest by more than that follows a gap.
class UnderrunTimer {
 public:
  UnderrunTimer(std::size_t sample_rate_hz, double period_seconds)
      : frame_seconds_(1 / static_cast<double>(sample_rate_hz)),
        tolerance_seconds_(period_seconds + jitter_seconds) {}

  /// `play_seconds` is when the first of these frames will be played. For the audio thread.
  bool follows_gap(double play_seconds, std::size_t frames) noexcept {
    const double lateness = play_seconds - written_seconds_;
    const double length_seconds = static_cast<double>(frames) * frame_seconds_;
    const bool starting = written_seconds_ < start_up_seconds;
    const bool gap = !starting && lateness > earliest_ + tolerance_seconds_;
    // One early time can be a thread that was held up between two readings, so it takes two.
    earliest_ = starting || gap ? lateness
                                : std::min(earliest_ + max_clock_drift * length_seconds,
                                           std::max(lateness, last_lateness_));
    last_lateness_ = lateness;
    written_seconds_ += length_seconds;
    return gap;
  }

 private:
  static constexpr double jitter_seconds = 0.002;
  /// A stream is filled before it runs, and its device may wake slowly.
  static constexpr double start_up_seconds = 0.1;
  static constexpr double max_clock_drift = 0.002;

  double frame_seconds_;
  double tolerance_seconds_;
  double written_seconds_ = 0;
  double earliest_ = 0;
  double last_lateness_ = 0;
};

}  // namespace periphon::engine
