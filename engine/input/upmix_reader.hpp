#pragma once

#include <functional>

#include "render/upmixer.hpp"

namespace periphon::engine {

/// Upmixes a stream with no delay, by reading ahead of it. Its channels are as in render::Upmixer.
class UpmixReader {
 public:
  /// Fills the start of its argument and returns the frames read, or 0 at the end.
  using Read = std::function<std::size_t(render::Planes)>;
  /// Returns the frame that comes next, which only a host's packets can make another.
  using Seek = std::function<std::int64_t(std::int64_t)>;

  UpmixReader(std::size_t order, std::size_t channels, std::size_t sample_rate_hz, bool seekable);

  std::size_t read(render::Planes out, const Read& read_stream);
  /// Starts early enough to give the same samples as reading through.
  std::int64_t seek_near(std::int64_t frame, const Seek& seek_stream);

 private:
  render::Upmixer upmixer_;
  bool seekable_;
  std::int64_t stream_frame_ = 0;  ///< The next to go in.
  std::size_t padded_frames_ = 0;  ///< Of silence, which has gone in after the end.
  std::size_t frames_to_skip_;
};

}  // namespace periphon::engine
