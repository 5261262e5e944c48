#pragma once

#include <utility>

#include "render/fader.hpp"
#include "transport/segment.hpp"

namespace periphon::engine {

/// Fades out before a seam where the waveform jumps, and in after it. Real-time safe.
class SeamDip {
 public:
  explicit SeamDip(std::size_t fade_frames)
      : fade_frames_(fade_frames), risen_frames_(fade_frames) {}

  /// A fade that has begun runs on to the seam, even if `fades_out` changes. One that is asked for
  /// late is shorter, unless the sound is only just starting and so can join it half way.
  void process(render::Planes audio, std::size_t frames_to_seam, bool fades_out) noexcept {
    if (fades_out && fall_frames_ == 0 && frames_to_seam - audio.frames < fade_frames_)
      fall_frames_ = starting_ ? fade_frames_ : std::min(fade_frames_, frames_to_seam);
    starting_ = false;
    if (fall_frames_ == 0 && risen_frames_ == fade_frames_) return;
    for (std::size_t frame = 0; frame < audio.frames; ++frame) {
      const float gain =
          curve(risen_frames_, fade_frames_) * curve(frames_to_seam - frame, fall_frames_);
      risen_frames_ = std::min(risen_frames_ + 1, fade_frames_);
      for (std::size_t channel = 0; channel < audio.channels; ++channel)
        audio[channel][frame] *= gain;
    }
  }

  void start_from_silence() noexcept { starting_ = true; }

  /// Returns whether the sound starts from silence.
  bool cross(const Marker& seam) noexcept {
    const bool fell = std::exchange(fall_frames_, 0) > 0;
    const bool rises = seam.fades_in || (fell && !seam.fades_out);
    if (rises) risen_frames_ = 0;
    starting_ = starting_ || rises;
    return rises;
  }

 private:
  static float curve(std::size_t frames, std::size_t length) noexcept {
    return frames >= length
               ? 1
               : render::s_curve(static_cast<float>(frames) / static_cast<float>(length));
  }

  std::size_t fade_frames_;
  std::size_t risen_frames_;
  std::size_t fall_frames_ = 0;
  bool starting_ = true;
};

}  // namespace periphon::engine
