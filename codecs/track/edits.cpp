#include "track/edits.hpp"

#include <algorithm>

#include "codecs/errors.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t edit_piece_frames = 1024;

class Edited final : public Stream {
 public:
  Edited(std::unique_ptr<Stream> media, std::size_t channels, std::vector<Edit> edits)
      : media_(std::move(media)), edits_(std::move(edits)) {
    silence_.reserve(channels, edit_piece_frames);
  }

  Block read(std::size_t max_frames) override {
    for (; edit_ < edits_.size() && done_frames_ >= edits_[edit_].frames; ++edit_) {
      done_frames_ -= edits_[edit_].frames;
      placed_ = false;
    }
    if (edit_ == edits_.size()) return {};
    const Edit& edit = edits_[edit_];
    max_frames = std::min(max_frames, static_cast<std::size_t>(edit.frames - done_frames_));
    if (edit.media_start && !placed_) media_->seek(*edit.media_start + done_frames_);
    placed_ = true;
    const Block block = edit.media_start ? media_->read(max_frames)
                                         : silence_.block(std::min(max_frames, edit_piece_frames));
    done_frames_ += static_cast<std::int64_t>(block.frames);
    return block;
  }

  void seek(std::int64_t frame) override {
    edit_ = 0;
    done_frames_ = frame;
    placed_ = false;
  }

  void use_only(const std::vector<bool>& channels) override { media_->use_only(channels); }
  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    media_->use_stored_drc(channels);
  }

 private:
  std::unique_ptr<Stream> media_;
  std::vector<Edit> edits_;
  std::size_t edit_ = 0;
  std::int64_t done_frames_ = 0;
  bool placed_ = false;
  Samples silence_;
};

}  // namespace

std::unique_ptr<Stream> apply_edits(std::unique_ptr<Stream> media, std::size_t channels,
                                    std::vector<Edit> edits) {
  return std::make_unique<Edited>(std::move(media), channels, std::move(edits));
}

std::unique_ptr<Stream> delayed_and_trimmed(std::unique_ptr<Stream> media, std::size_t channels,
                                            std::size_t sample_rate_hz, std::int64_t delay_frames,
                                            std::int64_t skip_frames) {
  if (delay_frames / static_cast<std::int64_t>(sample_rate_hz) > max_silent_edit_seconds)
    fail(
        "its audio starts over a day after the rest, which is the limit; export it without the "
        "gap");
  return apply_edits(std::move(media), channels,
                     {{std::nullopt, delay_frames}, {skip_frames, std::int64_t{1} << 60}});
}

}  // namespace periphon::codecs
