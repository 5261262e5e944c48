#include <algorithm>
#include <map>

#include "formats.hpp"
#include "ogg/ogg_link.hpp"
#include "opus/opus_decoder.hpp"
#include "opus/r128_tags.hpp"

namespace periphon::codecs {
namespace {

/// Plays the links of a chain one after another.
class OggOpusReader final : public Reader {
 public:
  OggOpusReader(const std::shared_ptr<ByteSource>& source, const ReadOptions& options)
      : pages_(source),
        reporter_(options.reporter),
        for_each_(options.for_each),
        track_number_(options.track) {
    description_.container = "Ogg";
    description_.sample_rate_hz = opus_rate_hz;
    description_.seekable = source->size().has_value();
    if (description_.seekable) index_links();
    if ((description_.seekable && index_.empty()) || !start_link()) {
      fail_malformed("it is cut short or damaged in its headers, and holds no audio");
    }
  }

  Block read(std::size_t max_frames) override {
    while (track_) {
      const Block block = track_->read(max_frames);
      position_ += static_cast<std::int64_t>(block.frames);
      if (block.frames > 0) return block;
      start_link();
    }
    return {};
  }

  void seek(std::int64_t frame) override {
    if (!description_.seekable) {
      if (frame < position_) fail("a pipe cannot be rewound; save it as a file first");
      while (position_ < frame && read(static_cast<std::size_t>(frame - position_)).frames > 0) {
      }
      return;
    }
    const Entry& entry = *std::prev(std::upper_bound(
        index_.begin() + 1, index_.end(), frame,
        [](std::int64_t wanted, const Entry& link) { return wanted < link.start_frame; }));
    pages_.seek(entry.offset);
    position_ = entry.start_frame;
    start_link(frame - entry.start_frame, entry.end_offset);
  }

  void use_only(const std::vector<bool>& channels) override {
    used_channels_ = channels;
    used_part_ = part_;
    if (track_) track_->use_only(channels);
  }

 private:
  struct Entry {
    std::uint64_t offset;
    std::uint64_t end_offset;
    std::int64_t start_frame;
  };

  /// The index gives the length and serves seeks. Playing straight through never relies on it.
  void index_links() {
    const Reporter quiet;  // Damage is reported when it is played.
    std::int64_t frames = 0;
    while (const auto link = OggLink::open_next(pages_, quiet, frames, track_number_)) {
      part_of(*link);
      const auto extent = link->measure();
      index_.push_back({link->offset(), extent.end_offset, frames});
      frames += extent.frames;
      pages_.seek(extent.end_offset);
    }
    description_.frames = frames;
    pages_.seek(0);
  }

  std::size_t part_of(const OggLink& link) {
    const auto [place, is_new] = parts_by_offset_.emplace(link.offset(), description_.parts.size());
    if (is_new) description_.parts.push_back(describe(link.head()));
    if (is_new && place->second == 0) {
      description_.tags = link.tags();
      description_.first_timestamp_seconds =
          static_cast<double>(link.origin_granule()) / opus_rate_hz;
      description_.levels.loudness = loudness_from_tags(link.tags(), reporter_);
      description_.tracks = link.tracks();
    }
    return place->second;
  }

  bool start_link(std::int64_t skip_frames = 0, std::uint64_t end_offset = 0) {
    track_.reset();
    auto link = OggLink::open_next(pages_, reporter_, position_, track_number_);
    if (!link) return false;
    part_ = part_of(*link);
    link->set_end_offset(end_offset);
    const std::int64_t pre_skip = link->head().pre_skip_frames;
    auto decoder = make_opus_decoder(link->head(), for_each_);
    track_ = std::make_unique<Track>(std::move(link), std::move(decoder), reporter_,
                                     position_ - pre_skip);
    if (used_part_ == part_) track_->use_only(used_channels_);
    track_->skip_to(pre_skip);
    track_->seek(pre_skip + skip_frames);
    position_ += skip_frames;
    return true;
  }

  OggPages pages_;
  Reporter reporter_;
  ForEach for_each_;
  std::optional<std::size_t> track_number_;
  std::vector<Entry> index_;
  std::map<std::uint64_t, std::size_t> parts_by_offset_;
  std::unique_ptr<Track> track_;
  std::int64_t position_ = 0;
  std::vector<bool> used_channels_;
  std::optional<std::size_t> used_part_;
};

}  // namespace

std::unique_ptr<Reader> open_ogg_opus(const std::shared_ptr<ByteSource>& source,
                                      const ReadOptions& options) {
  return std::make_unique<OggOpusReader>(source, options);
}

}  // namespace periphon::codecs
