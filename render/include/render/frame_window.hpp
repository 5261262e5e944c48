#pragma once

#include <cstdint>

#include "render/planes.hpp"

namespace periphon::render {

/// The part of a stream that is still needed, in one piece, with frames counted from the stream's
/// start. All but the constructor is real-time safe.
class FrameWindow {
 public:
  /// It holds up to `frames` at once.
  FrameWindow(std::size_t channels, std::size_t frames) : samples_(channels, 2 * frames) {}

  std::int64_t begin() const { return begin_; }
  std::int64_t end() const { return end_; }
  Planes at(std::int64_t first, std::size_t frames) {
    return samples_.planes().frame_range(static_cast<std::size_t>(first - origin_), frames);
  }

  /// Adds frames at the end, for the caller to fill.
  Planes extend(std::size_t frames) {
    if (static_cast<std::size_t>(end_ - origin_) + frames > samples_.frames()) {
      const Planes kept = at(begin_, static_cast<std::size_t>(end_ - begin_));
      origin_ = begin_;
      copy(kept, samples_.planes());
    }
    end_ += static_cast<std::int64_t>(frames);
    return at(end_ - static_cast<std::int64_t>(frames), frames);
  }
  void drop_before(std::int64_t frame) { begin_ = std::clamp(frame, begin_, end_); }

 private:
  Buffer samples_;
  std::int64_t origin_ = 0;  ///< The frame at the buffer's start.
  std::int64_t begin_ = 0;
  std::int64_t end_ = 0;
};

}  // namespace periphon::render
