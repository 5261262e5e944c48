#pragma once

#include "render/planes.hpp"

namespace periphon::engine {

/// The last so many frames of a stream, with silence before its start.
class RecentSamples {
 public:
  RecentSamples(std::size_t channels, std::size_t frames)
      : frames_(frames), end_(frames), samples_(channels, 2 * frames) {}

  std::size_t frames() const { return frames_; }
  /// How many of them the stream gave.
  std::size_t real_frames() const { return real_frames_; }
  /// At most frames(). Valid until the next append.
  render::ConstPlanes last(std::size_t frames) const {
    return samples_.planes().frame_range(end_ - frames, frames);
  }

  void append(render::ConstPlanes audio) {
    if (audio.frames > frames_) audio = audio.frame_range(audio.frames - frames_, frames_);
    // It has room for twice as much, so that short pieces seldom move the rest.
    if (end_ + audio.frames > samples_.frames()) {
      const std::size_t kept = frames_ - audio.frames;
      copy(last(kept), samples_.planes());
      end_ = kept;
    }
    copy(audio, samples_.planes().frame_range(end_, audio.frames));
    end_ += audio.frames;
    real_frames_ = std::min(frames_, real_frames_ + audio.frames);
  }

  render::Buffer copy_of_real() const {
    render::Buffer all(samples_.channels(), real_frames_);
    copy(last(real_frames_), all.planes());
    return all;
  }

 private:
  std::size_t frames_;
  std::size_t real_frames_ = 0;
  std::size_t end_;
  render::Buffer samples_;
};

}  // namespace periphon::engine
