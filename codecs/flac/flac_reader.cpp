#include <algorithm>

#include "flac/flac_stream.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "pcm/flac_blocks.hpp"
#include "track/track.hpp"

namespace periphon::codecs {
namespace {

class FlacReader final : public Reader {
 public:
  FlacReader(const std::shared_ptr<ByteSource>& source, Reporter reporter)
      : stream_(source), reporter_(std::move(reporter)) {
    const std::size_t channels = stream_.info().channels;
    description_.container = as_text(source->read_up_to(0, 4)) == "OggS" ? "Ogg" : "FLAC";
    description_.sample_rate_hz = stream_.info().sample_rate;
    if (stream_.info().total_samples > 0)
      description_.frames = static_cast<std::int64_t>(stream_.info().total_samples);
    description_.tags = stream_.tags();
    add_flac_cover_art(*source, description_.tags);
    description_.parts.push_back(
        {"FLAC", Matrix::identity(channels), read_flac_labels(*source, channels)});
    description_.tracks = {{1, description_.parts.front().codec, channels, "", true}};
    silence_.reserve(channels, silence_frames);
  }

  Block read(std::size_t max_frames) override {
    while (!at_end_ && frame_.samples.frames == 0) read_frame();
    // Frames that were lost leave silence, so that the rest keeps its time.
    const auto gap = static_cast<std::size_t>(at_end_ ? 0 : frame_.start - position_);
    const Block block = gap > 0 ? silence_.block(std::min({gap, max_frames, silence_frames}))
                                : frame_.samples.take(max_frames);
    position_ += static_cast<std::int64_t>(block.frames);
    frame_.start = std::max(frame_.start, position_);
    return block;
  }

  void seek(std::int64_t frame) override {
    position_ = frame;
    frame_ = {};
    at_end_ = description_.frames && frame >= *description_.frames;
    if (at_end_) return;
    const auto first = stream_.seek(frame);
    if (!first) fail_malformed("it cannot be read at {:.3f} s", seconds());
    frame_ = {first->samples, frame};
  }

 private:
  static constexpr std::size_t silence_frames = 1024;

  void read_frame() {
    const auto frame = stream_.next();
    at_end_ =
        !frame || frame->start - position_ >
                      max_gap_seconds * static_cast<std::int64_t>(description_.sample_rate_hz);
    if (at_end_ && position_ < description_.frames.value_or(0)) reporter_.cut_short(seconds());
    if (!frame || at_end_) return;
    if (frame->damaged || frame->start != position_)
      reporter_.damage(fmt::format("it is damaged near {:.3f} s", seconds()),
                       "filled with silence");
    if (frame->start >= position_) frame_ = *frame;
  }

  double seconds() const {
    return static_cast<double>(position_) / static_cast<double>(description_.sample_rate_hz);
  }

  FlacStream stream_;
  Reporter reporter_;
  FlacStream::Frame frame_;
  Samples silence_;
  std::int64_t position_ = 0;
  bool at_end_ = false;
};

}  // namespace

std::unique_ptr<Reader> open_with_libflac(const std::shared_ptr<ByteSource>& source,
                                          const ReadOptions& options) {
  return std::make_unique<FlacReader>(source, options.reporter);
}

}  // namespace periphon::codecs
