#pragma once

#include "render/planes.hpp"

namespace periphon::render {

/// A short fixed delay, a block at a time.
class Delay {
 public:
  Delay(std::size_t channels, std::size_t delay_frames, std::size_t max_block_frames)
      : delay_frames_(delay_frames), line_(channels, delay_frames + max_block_frames) {}

  /// Returns the delayed block, which is valid until the next call. Real-time safe.
  ConstPlanes process(ConstPlanes in) {
    for (std::size_t channel = 0; consumed_frames_ > 0 && channel < in.channels; ++channel) {
      const float* kept = line_[channel] + consumed_frames_;
      std::copy(kept, kept + delay_frames_, line_[channel]);
    }
    copy(in, line_.planes().frame_range(delay_frames_, in.frames));
    consumed_frames_ = in.frames;
    return line_.planes().frame_range(0, in.frames);
  }

  void reset() { silence(line_.planes()); }

 private:
  std::size_t delay_frames_;
  std::size_t consumed_frames_ = 0;
  Buffer line_;
};

}  // namespace periphon::render
