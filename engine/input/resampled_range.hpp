#pragma once

#include <limits>

#include "input/source.hpp"

namespace periphon::engine {

/// The range that an Input asked for, read once at another sample rate. Throws as a Source does.
class ResampledRange {
 public:
  /// `stream` is `source` itself, or owns it and gives other channels at the same frames.
  ResampledRange(const Source& source, std::unique_ptr<codecs::Stream> stream, std::size_t channels,
                 std::size_t rate_hz);

  /// Empty if the input does not state its length.
  std::optional<std::int64_t> frames() const { return frames_; }
  /// Gives no frames at the end.
  codecs::Block read(std::size_t max_frames);

 private:
  std::unique_ptr<codecs::Stream> stream_;
  std::optional<std::int64_t> frames_;
  std::size_t left_frames_ = std::numeric_limits<std::size_t>::max();
};

}  // namespace periphon::engine
