#pragma once

#include <algorithm>
#include <cstddef>

namespace periphon::engine {

/// Finds underruns from the times that a stream's callbacks are given, since WASAPI reports none.
///
/// While no sound is lost, each callback's first frame is played when the last one's frames end.
/// The system takes a whole period at once, so the times that it gives scatter over one period. A
/// callback that is later than the earliest by more than that follows a gap, if the queue has
/// lately been empty. If not, the system was only late in taking it.
class UnderrunTimer {
 public:
  UnderrunTimer(std::size_t sample_rate_hz, double period_seconds)
      : frame_seconds_(1 / static_cast<double>(sample_rate_hz)),
        tolerance_seconds_(period_seconds + jitter_seconds) {}

  /// `play_seconds` is when the first of these frames will be played. For the audio thread.
  bool follows_gap(double now_seconds, double play_seconds, std::size_t frames) noexcept {
    const double lateness = play_seconds - written_seconds_;
    const double length_seconds = static_cast<double>(frames) * frame_seconds_;
    const bool starting = written_seconds_ < start_up_seconds;
    // Either the system says that nothing is queued, or what was queued must have run out by now.
    if (std::min(play_seconds, queued_until_seconds_) - now_seconds < empty_seconds)
      empty_at_seconds_ = written_seconds_;
    queued_until_seconds_ = play_seconds + length_seconds;
    const bool late = !starting && lateness > earliest_ + tolerance_seconds_;
    // One early time can be a thread that was held up between two readings, so it takes two.
    earliest_ = starting || late ? lateness
                                 : std::min(earliest_ + max_clock_drift * length_seconds,
                                            std::max(lateness, last_lateness_));
    last_lateness_ = lateness;
    written_seconds_ += length_seconds;
    return late && written_seconds_ - length_seconds - empty_at_seconds_ < lately_seconds;
  }

 private:
  static constexpr double jitter_seconds = 0.002;
  static constexpr double empty_seconds = 0.001;
  static constexpr double lately_seconds = 0.1;
  /// A stream is filled before it runs, and its device may wake slowly.
  static constexpr double start_up_seconds = 0.1;
  static constexpr double max_clock_drift = 0.002;

  double frame_seconds_;
  double tolerance_seconds_;
  double written_seconds_ = 0;
  double empty_at_seconds_ = -1;  ///< A value of written_seconds_.
  double queued_until_seconds_ = 0;
  double earliest_ = 0;
  double last_lateness_ = 0;
};

}  // namespace periphon::engine
