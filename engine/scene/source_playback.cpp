#include "scene/source_playback.hpp"

namespace periphon::engine {

SourcePlayback::SourcePlayback(std::size_t pushed_channels, std::size_t sample_rate_hz)
    : fade_frames_(sample_rate_hz / 200),
      last_(pushed_channels),
      residue_(pushed_channels),
      presence_(1, fade_frames_),
      decay_(std::exp(-1000 / static_cast<float>(sample_rate_hz))) {}

void SourcePlayback::reset() PERIPHON_NONBLOCKING {
  playing_ = false;
  outgoing_left_frames_ = 0;
  std::ranges::fill(last_, 0.0F);
  std::ranges::fill(residue_, 0.0F);
  presence_.jump_to(1);
}

void SourcePlayback::start() PERIPHON_NONBLOCKING {
  if (last_.empty()) stop();
  position_ = 0;
  playing_ = true;
  presence_.fade_to(1);
}

void SourcePlayback::stop() PERIPHON_NONBLOCKING {
  if (!std::exchange(playing_, false)) return;
  outgoing_position_ = position_;
  outgoing_left_frames_ = fade_frames_;
  presence_.fade_to(0);
}

void SourcePlayback::read_loaded(const render::ConstPlanes& sound, bool loop,
                                 const render::Planes& out) PERIPHON_NONBLOCKING {
  std::size_t done = 0;
  while (playing_ && done < out.frames) {
    const std::size_t count = std::min(out.frames - done, sound.frames - position_);
    copy(sound.frame_range(position_, count), out.frame_range(done, count));
    done += count;
    position_ = (position_ + count) % sound.frames;
    playing_ = loop || position_ > 0;
  }
  silence(out.frame_range(done, out.frames - done));
  for (std::size_t frame = 0; frame < out.frames && fading(); ++frame) {
    const float gain = render::s_curve(static_cast<float>(outgoing_left_frames_--) /
                                       static_cast<float>(fade_frames_));
    for (std::size_t channel = 0; channel < out.channels; ++channel)
      out[channel][frame] += gain * sound[channel][outgoing_position_];
    outgoing_position_ = (outgoing_position_ + 1) % sound.frames;
    if (outgoing_position_ == 0 && !loop) outgoing_left_frames_ = 0;
  }
}

void SourcePlayback::read_pushed(AudioRing& ring, const render::Planes& out) PERIPHON_NONBLOCKING {
  constexpr float audible = 1e-3F;
  const std::size_t wanted = playing_ ? out.frames : std::min(out.frames, outgoing_left_frames_);
  outgoing_left_frames_ -= std::min(outgoing_left_frames_, wanted);
  const render::Planes got = out.frame_range(0, std::min(wanted, ring.ready_frames()));
  ring.reader().read(got);
  presence_.process(got);
  silence(out.frame_range(got.frames, out.frames - got.frames));
  bool broke_off = false;
  for (std::size_t channel = 0; channel < out.channels; ++channel) {
    if (got.frames > 0) last_[channel] = got[channel][got.frames - 1];
    // With nothing to fade out on, the last sample dies away.
    float& residue = residue_[channel];
    const bool ran_dry = got.frames < out.frames && last_[channel] != 0;
    broke_off = broke_off || (ran_dry && std::abs(last_[channel]) > audible);
    for (std::size_t frame = 0; (ran_dry || residue != 0) && frame < out.frames; ++frame) {
      if (frame == got.frames) residue += std::exchange(last_[channel], 0.0F);
      out[channel][frame] += residue *= decay_;
    }
    if (std::abs(residue) < 1e-7F) residue = 0;
  }
  // What follows a break goes on in mid-sound, so it fades in. A fresh sound keeps its attack.
  if (broke_off && playing_) {
    presence_.jump_to(0);
    presence_.fade_to(1);
  }
}

void SourcePlayback::read(SourcePool::Slot& slot, const render::Planes& out) PERIPHON_NONBLOCKING {
  slot.ring ? read_pushed(*slot.ring, out)
            : read_loaded(slot.sound->samples.planes(), slot.settings.loop, out);
}

}  // namespace periphon::engine
