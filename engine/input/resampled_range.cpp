#include "input/resampled_range.hpp"

#include "base/file_errors.hpp"

namespace periphon::engine {

ResampledRange::ResampledRange(const Source& source, std::unique_ptr<codecs::Stream> stream,
                               std::size_t channels, std::size_t rate_hz) {
  const std::size_t own_rate_hz = source.sample_rate_hz();
  const std::int64_t start = codecs::rescale(source.start_frame(), own_rate_hz, rate_hz);
  if (const auto end = source.end_frame())
    frames_ = codecs::rescale(*end, own_rate_hz, rate_hz) - start;
  if (source.ends_early()) left_frames_ = static_cast<std::size_t>(frames_.value_or(0));
  check_resampling(source.name(), own_rate_hz, rate_hz);
  stream_ = codecs::resample(std::move(stream), channels, own_rate_hz, rate_hz);
  if (start > 0) stream_->seek(start);
}

codecs::Block ResampledRange::read(std::size_t max_frames) {
  if (left_frames_ == 0) return {};
  const codecs::Block block = stream_->read(std::min(max_frames, left_frames_));
  left_frames_ = block.frames == 0 ? 0 : left_frames_ - block.frames;
  return block;
}

}  // namespace periphon::engine
