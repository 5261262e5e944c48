#pragma once

#include "render/nonblocking.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// From 0 to 1 as `progress` does, with no corner at either end.
constexpr float s_curve(float progress) { return progress * progress * (3 - 2 * progress); }

/// How long a change of volume takes: 20 ms.
constexpr std::size_t gain_fade_frames(std::size_t sample_rate_hz) { return sample_rate_hz / 50; }

/// A gain that moves to each new value along an S-curve. Real-time safe.
class Fader {
 public:
  Fader(float gain, std::size_t fade_frames)
      : from_(gain), to_(gain), fade_frames_(fade_frames), done_frames_(fade_frames) {}

  /// Starts from the gain and the slope of now, so a fade that turns back has no corner.
  void fade_to(float gain) {
    if (gain != to_) start_fade(gain);
  }
  void jump_to(float gain) PERIPHON_NONBLOCKING;
  /// For a control: what is set before any sound applies at once.
  void follow(float gain, bool started) { started ? fade_to(gain) : jump_to(gain); }

  float gain() const { return gain_after(done_frames_); }
  float target() const { return to_; }
  std::size_t frames_left() const { return fade_frames_ - done_frames_; }
  bool transparent() const { return to_ == 1 && frames_left() == 0; }
  bool silent() const { return to_ == 0 && frames_left() == 0; }

  /// Scales in place, and moves on by that many frames.
  void process(const Planes& audio) {
    if (!transparent()) scale(audio);
  }

 private:
  void start_fade(float gain) PERIPHON_NONBLOCKING;
  void scale(const Planes& audio) PERIPHON_NONBLOCKING;
  float gain_after(std::size_t frames) const PERIPHON_NONBLOCKING;

  float from_;
  float to_;
  float first_slope_ = 0;  ///< In gain for each whole fade.
  std::size_t fade_frames_;
  std::size_t done_frames_;
};

}  // namespace periphon::render
