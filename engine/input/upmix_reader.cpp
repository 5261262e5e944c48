#include "input/upmix_reader.hpp"

#include "base/kernels.hpp"
#include "render/denormals.hpp"

namespace periphon::engine {

UpmixReader::UpmixReader(std::size_t order, std::size_t channels, std::size_t sample_rate_hz,
                         bool seekable)
    : upmixer_(order, channels, sample_rate_hz, kernels()),
      seekable_(seekable),
      frames_to_skip_(upmixer_.latency_frames()) {}

std::size_t UpmixReader::read(render::Planes out, const Read& read_stream) {
  for (;;) {
    render::Planes piece = out;
    if (frames_to_skip_ > 0) piece.frames = std::min(piece.frames, frames_to_skip_);
    const std::size_t count = padded_frames_ > 0 ? 0 : read_stream(piece);
    stream_frame_ += static_cast<std::int64_t>(count);
    piece.frames =
        count > 0 ? count : std::min(piece.frames, upmixer_.latency_frames() - padded_frames_);
    if (count == 0) {
      silence(piece);
      padded_frames_ += piece.frames;
    }
    const render::FlushDenormals flush;
    upmixer_.process(piece);
    if (frames_to_skip_ == 0 || piece.frames == 0) return piece.frames;
    frames_to_skip_ -= piece.frames;
  }
}

std::int64_t UpmixReader::seek_near(std::int64_t frame, const Seek& seek_stream) {
  const auto latency = static_cast<std::int64_t>(upmixer_.latency_frames());
  const std::int64_t from = std::max(seekable_ ? 0 : stream_frame_,
                                     frame - static_cast<std::int64_t>(upmixer_.memory_frames()));
  const std::int64_t reached = seek_stream(from);
  // A pipe cannot give again what has been read ahead.
  if (!seekable_ && reached == stream_frame_ && reached == from) {
    const std::int64_t next_out =
        stream_frame_ + static_cast<std::int64_t>(padded_frames_) - latency;
    frame = std::max(frame, next_out + static_cast<std::int64_t>(frames_to_skip_));
    frames_to_skip_ = static_cast<std::size_t>(frame - next_out);
    return frame;
  }
  if (reached != from) frame = reached;
  upmixer_.reset(stream_frame_ = reached);
  padded_frames_ = 0;
  frames_to_skip_ = static_cast<std::size_t>(frame - reached + latency);
  return frame;
}

}  // namespace periphon::engine
