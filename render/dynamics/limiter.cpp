#include "render/limiter.hpp"

#include <cmath>
#include <limits>

namespace periphon::render {
namespace {

constexpr std::size_t hold_ms = 25;  // Half a period at 20 Hz, so that bass is not modulated.
constexpr double recovery_seconds = 0.08;

}  // namespace

Limiter::Limiter(std::size_t channels, std::size_t sample_rate_hz, std::size_t max_block_frames)
    : window_frames_(sample_rate_hz / 1000 + 1),
      hold_frames_(sample_rate_hz * hold_ms / 1000),
      release_per_frame_(1 / (recovery_seconds * static_cast<double>(sample_rate_hz))),
      delay_(channels, window_frames_ - 1, max_block_frames),
      peaks_then_gains_(max_block_frames),
      recent_(window_frames_, 1.0),
      recent_sum_(static_cast<double>(window_frames_)),
      frames_at_unity_(window_frames_) {}

void Limiter::reset() PERIPHON_NONBLOCKING {
  delay_.reset();
  std::ranges::fill(recent_, 1.0);
  recent_index_ = hold_left_frames_ = 0;
  recent_sum_ = static_cast<double>(window_frames_);
  held_ = 1;
  frames_at_unity_ = window_frames_;
}

// The held gain stays at or below what a peak needs for the whole window after it. So its moving
// average, which is smooth, is low enough by the time the peak leaves the delay.
float Limiter::next_gain(float peak) {
  const double needed = peak > ceiling ? static_cast<double>(ceiling) / peak : 1.0;
  if (hold_left_frames_ > 0) {
    --hold_left_frames_;
  } else {
    held_ = std::min(1.0, held_ + (1.001 - held_) * release_per_frame_);
  }
  if (needed < 1) {
    // A smaller peak must also stop the release before it passes what that peak needs.
    const double reach = held_ + static_cast<double>(window_frames_) * release_per_frame_ * 1.001;
    if (needed <= held_ * 1.001) {
      hold_left_frames_ = hold_frames_;
    } else if (needed < reach) {
      hold_left_frames_ = std::max(hold_left_frames_, window_frames_);
    }
    held_ = std::min(held_, needed);
  }
  frames_at_unity_ = held_ == 1 ? frames_at_unity_ + 1 : 0;
  recent_sum_ += held_ - recent_[recent_index_];
  recent_[recent_index_] = held_;
  recent_index_ = (recent_index_ + 1) % window_frames_;
  if (frames_at_unity_ >= window_frames_) recent_sum_ = static_cast<double>(window_frames_);
  return static_cast<float>(recent_sum_ / static_cast<double>(window_frames_));
}

float Limiter::process(Planes audio) PERIPHON_NONBLOCKING {
  float* peaks = peaks_then_gains_.data();
  std::fill_n(peaks, audio.frames, 0.0F);
  for (std::size_t channel = 0; channel < audio.channels; ++channel) {
    float* samples = audio[channel];
    for (std::size_t frame = 0; frame < audio.frames; ++frame) {
      const bool finite = std::abs(samples[frame]) <= std::numeric_limits<float>::max();
      samples[frame] = finite ? samples[frame] : 0.0F;
      peaks[frame] = std::max(peaks[frame], std::abs(samples[frame]));
    }
  }
  const ConstPlanes delayed = delay_.process(audio);
  if (frames_at_unity_ >= window_frames_ &&
      std::none_of(peaks, peaks + audio.frames, [](float peak) { return peak > ceiling; })) {
    copy(delayed, audio);
    return 1;
  }
  float* gains = peaks;
  float lowest = 1;
  for (std::size_t frame = 0; frame < audio.frames; ++frame) {
    gains[frame] = next_gain(peaks[frame]);
    lowest = std::min(lowest, gains[frame]);
  }
  for (std::size_t channel = 0; channel < audio.channels; ++channel) {
    for (std::size_t frame = 0; frame < audio.frames; ++frame) {
      // The clamp only catches rounding.
      audio[channel][frame] = std::clamp(delayed[channel][frame] * gains[frame], -ceiling, ceiling);
    }
  }
  return lowest;
}

}  // namespace periphon::render
