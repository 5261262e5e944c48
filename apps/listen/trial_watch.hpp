#pragma once

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>
#include <utility>

#include "listen/results.hpp"
#include "periphon/comparison.hpp"

namespace periphon::listen {

/// Keeps one trial's log. Faults count only while something is playing.
class TrialWatch {
 public:
  /// It goes on from `so_far`.
  TrialWatch(std::size_t buttons, const ComparisonStatus& sound, TrialLog so_far = {})
      : time_in_view_(std::chrono::duration_cast<Clock::duration>(
            std::chrono::duration<double>(so_far.seconds))),
        last_(sound),
        log_(std::move(so_far)) {
    log_.listening_seconds.resize(buttons);
  }

  /// Call it often, and before any of the others.
  void observe(const ComparisonStatus& sound, bool tracker_silent) {
    const Clock::time_point now = Clock::now();
    if (const auto since = now - std::exchange(observed_, now); in_view_) time_in_view_ += since;
    const double seconds = hundredths(std::chrono::duration<double>(time_in_view_).count());
    if (playing_) {
      log_.listening_seconds[*playing_] =
          hundredths(log_.listening_seconds[*playing_] + seconds - log_.seconds);
      log_.underruns += sound.underruns - last_.underruns;
      log_.limited_blocks += sound.limited_blocks - last_.limited_blocks;
      log_.glitched =
          log_.glitched || log_.underruns > 0 || log_.limited_blocks > 0 || sound.device_lost;
      if (!std::exchange(dropped_out_, tracker_silent) && tracker_silent) ++log_.tracker_dropouts;
      if (tracker_silent) {
        log_.dropout_seconds = hundredths(log_.dropout_seconds + seconds - log_.seconds);
      } else if (log_.head.empty() || seconds >= log_.head.back()[0] + head_interval_seconds) {
        const Angles head = sound.head.angles();
        log_.head.push_back(
            {seconds, hundredths(head.yaw), hundredths(head.pitch), hundredths(head.roll)});
      }
    }
    log_.seconds = seconds;
    last_ = sound;
  }

  void note_switch(std::optional<std::size_t> button) {
    if (std::exchange(playing_, button) != button)
      log_.switches.emplace_back(log_.seconds, button ? static_cast<int>(*button) : -1);
  }
  void note_loop(double from_seconds, double to_seconds) {
    log_.loops.push_back({log_.seconds, from_seconds, to_seconds});
  }

  /// The trial's clock stands still while the listener is away from the page.
  void set_in_view(bool in_view) { in_view_ = in_view; }

  /// How often that button's sound was started.
  std::size_t plays(std::size_t button) const {
    return static_cast<std::size_t>(std::ranges::count(log_.switches, static_cast<int>(button),
                                                       &std::pair<double, int>::second));
  }
  bool playing() const { return playing_.has_value(); }
  /// Since the last switch. 0 in silence.
  double seconds_playing() const {
    return playing_ ? log_.seconds - log_.switches.back().first : 0;
  }
  const TrialLog& log() const { return log_; }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double head_interval_seconds = 0.095;

  static double hundredths(double value) { return std::round(100 * value) / 100; }

  Clock::time_point observed_ = Clock::now();
  Clock::duration time_in_view_{};
  bool in_view_ = true;
  ComparisonStatus last_;
  std::optional<std::size_t> playing_;
  bool dropped_out_ = false;
  TrialLog log_;
};

}  // namespace periphon::listen
