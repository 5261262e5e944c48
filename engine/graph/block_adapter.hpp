#pragma once

#include "base/host_audio.hpp"

namespace periphon::engine {

/// Fits whole blocks to calls of any length. Real-time safe.
class BlockAdapter {
 public:
  /// With `delayed`, the output starts with a block of silence, so that input has time to gather.
  BlockAdapter(std::size_t channels, std::size_t block_frames, bool delayed)
      : block_(channels, block_frames), delayed_(delayed), unread_frames_(latency_frames()) {}

  std::size_t latency_frames() const noexcept { return delayed_ ? block_.frames() : 0; }
  /// Rendered, and not yet given out.
  std::size_t unread_frames() const noexcept { return unread_frames_; }
  render::Planes block() noexcept { return block_.planes(); }

  /// `gather(host_frame, block_frame, frames)` takes input, and `render()` fills block(). Input
  /// needs either the delay or calls of whole blocks. It is read before the same frames are
  /// written.
  template <class Gather, class Render>
  void run(HostAudio<float> out, std::size_t frames, Gather gather, Render render) noexcept {
    for (std::size_t done = 0; done < frames;) {
      const std::size_t left = unread_frames_ > 0 ? unread_frames_ : block_.frames();
      const std::size_t count = std::min(frames - done, left);
      gather(done, block_.frames() - left, count);
      if (unread_frames_ == 0) render();
      out.write(done, block_.planes().frame_range(block_.frames() - left, count));
      unread_frames_ = left - count;
      if (delayed_ && unread_frames_ == 0) {
        render();
        unread_frames_ = block_.frames();
      }
      done += count;
    }
  }

  void reset() noexcept {
    silence(block_.planes());
    unread_frames_ = latency_frames();
  }

 private:
  render::Buffer block_;
  bool delayed_;
  std::size_t unread_frames_;
};

}  // namespace periphon::engine
