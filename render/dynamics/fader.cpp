#include "render/fader.hpp"

#include <array>

namespace periphon::render {

float Fader::gain_after(std::size_t frames) const PERIPHON_NONBLOCKING {
  if (frames >= fade_frames_) return to_;
  const float progress = static_cast<float>(frames) / static_cast<float>(fade_frames_);
  const float left = 1 - progress;
  return from_ + (to_ - from_) * s_curve(progress) + first_slope_ * progress * left * left;
}

void Fader::start_fade(float gain) PERIPHON_NONBLOCKING {
  const float now = gain_after(done_frames_);
  const float progress =
      frames_left() == 0 ? 1 : static_cast<float>(done_frames_) / static_cast<float>(fade_frames_);
  first_slope_ =
      (1 - progress) * (6 * (to_ - from_) * progress + first_slope_ * (1 - 3 * progress));
  from_ = now;
  to_ = gain;
  done_frames_ = 0;
}

void Fader::jump_to(float gain) PERIPHON_NONBLOCKING {
  from_ = to_ = gain;
  done_frames_ = fade_frames_;
}

void Fader::scale(const Planes& audio) PERIPHON_NONBLOCKING {
  std::array<float, 128> gains{};
  for (std::size_t start = 0; start < audio.frames; start += gains.size()) {
    const std::size_t count = std::min(gains.size(), audio.frames - start);
    for (std::size_t frame = 0; frame < count; ++frame) {
      gains[frame] = gain_after(done_frames_ + frame + 1);
    }
    done_frames_ = std::min(fade_frames_, done_frames_ + count);
    for (std::size_t channel = 0; channel < audio.channels; ++channel) {
      float* samples = audio[channel] + start;
      for (std::size_t frame = 0; frame < count; ++frame) samples[frame] *= gains[frame];
    }
  }
}

}  // namespace periphon::render
