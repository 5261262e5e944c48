#pragma once

namespace periphon::engine {

/// Adds to a system's own reports of underruns, as most go missing through ALSA to PulseAudio.
/// A callback that comes after all the queued sound must have ended follows an underrun.
class StallDetector {
 public:
  /// `queued_seconds` is the most that can be ahead of this callback's sound. For the audio thread.
  bool follows_underrun(double now_seconds, double queued_seconds, double length_seconds,
                        bool reported) noexcept {
    // A sound server may take the first buffers and then wake slowly, which loses nothing.
    const bool running = written_seconds_ > queued_seconds + start_up_seconds;
    const bool stalled = running && now_seconds > dry_at_seconds_ + jitter_seconds;
    // The system's report of the same stall can come a few callbacks later.
    const bool counted = written_seconds_ < counted_until_seconds_;
    if (stalled) counted_until_seconds_ = written_seconds_ + queued_seconds + length_seconds;
    if (reported) counted_until_seconds_ = 0;
    dry_at_seconds_ = now_seconds + queued_seconds + length_seconds;
    written_seconds_ += length_seconds;
    return stalled || (reported && !counted);
  }

 private:
  static constexpr double jitter_seconds = 0.01;
  static constexpr double start_up_seconds = 0.1;

  double written_seconds_ = 0;
  double counted_until_seconds_ = 0;  ///< A value of written_seconds_.
  double dry_at_seconds_ = 0;
};

}  // namespace periphon::engine
