#pragma once

#include "base/frames.hpp"
#include "periphon/render_file.hpp"

namespace periphon::engine {

/// Calls a ProgressHandler ten times for each second of audio.
class Progress {
 public:
  Progress(ProgressHandler handler, std::size_t sample_rate_hz, std::optional<double> total_seconds)
      : handler_(std::move(handler)),
        sample_rate_hz_(sample_rate_hz),
        total_seconds_(total_seconds) {}

  /// Returns false if the work is to be abandoned.
  bool reached(std::int64_t frames) {
    if (!handler_ || frames < next_frames_) return true;
    next_frames_ = frames + static_cast<std::int64_t>(sample_rate_hz_ / 10);
    return handler_(seconds_in(frames, sample_rate_hz_), total_seconds_);
  }

  /// Asks once more, since whatever interrupted us may also have ended a pipe early.
  bool finished(std::int64_t frames) {
    next_frames_ = 0;
    return reached(frames);
  }

 private:
  ProgressHandler handler_;
  std::size_t sample_rate_hz_;
  std::optional<double> total_seconds_;
  std::int64_t next_frames_ = 0;
};

}  // namespace periphon::engine
