#include "track/chain_reader.hpp"

#include <algorithm>
#include <utility>

namespace periphon::codecs {
namespace {

class ChainReader final : public Reader {
 public:
  ChainReader(std::vector<OpenLink> openers, ReadOptions options) : options_(std::move(options)) {
    description_ = openers.front()(options_)->description();
    description_.parts.clear();
    description_.other_files.clear();
    for (std::size_t index = 0; index < openers.size(); ++index) {
      std::unique_ptr<Reader> reader;
      try {
        reader = openers[index](options_);
      } catch (const FileError& error) {
        options_.reporter.damage(
            fmt::format("its link {} cannot be read ({})", index + 1, error.what()), "skipped");
      }
      if (reader) add(std::move(openers[index]), reader->description());
    }
    description_.frames = end_frame_;
  }

  Block read(std::size_t max_frames) override {
    for (; link_ < links_.size(); ++link_, stream_.reset()) {
      if (!stream_) open_link();
      if (const Block block = stream_->read(max_frames); block.frames > 0) return block;
    }
    return {};
  }

  void seek(std::int64_t frame) override {
    const auto after =
        std::ranges::upper_bound(links_.begin() + 1, links_.end(), frame, {}, &Link::start_frame);
    const auto wanted = static_cast<std::size_t>(after - links_.begin()) - 1;
    if (std::exchange(link_, wanted) != wanted || !stream_) open_link();
    stream_->seek(frame - links_[link_].start_frame);
  }

  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    stored_drc_ = channels;
    pass_on_stored_drc();
  }

 private:
  struct Link {
    OpenLink open;
    std::int64_t start_frame;
    std::size_t part;
  };

  void add(OpenLink open, const Description& own) {
    const Part& part = own.parts.front();
    auto& parts = description_.parts;
    if (parts.empty() || parts.back().codec != part.codec ||
        parts.back().to_channels.gains != part.to_channels.gains ||
        parts.back().sand_channels != part.sand_channels ||
        parts.back().labels.speakers != part.labels.speakers ||
        parts.back().labels.speakers_after_field != part.labels.speakers_after_field ||
        parts.back().labels.clues.written_order != part.labels.clues.written_order)
      parts.push_back(part);
    links_.push_back({std::move(open), end_frame_, parts.size() - 1});
    end_frame_ += rescale(own.frames.value_or(0), own.sample_rate_hz, description_.sample_rate_hz);
    description_.other_files.insert(description_.other_files.end(), own.other_files.begin(),
                                    own.other_files.end());
  }

  void open_link() {
    stream_.reset();
    auto reader = links_[link_].open(options_);
    part_ = links_[link_].part;
    const Description& own = reader->description();
    const std::size_t channels = own.parts.front().to_channels.columns;
    const std::size_t rate_hz = own.sample_rate_hz;
    if (own.parts.size() > 1 || channels != description_.parts[part_].to_channels.columns)
      fail_malformed("its channels change inside link {}", link_ + 1);
    stream_ = resample(std::move(reader), channels, rate_hz, description_.sample_rate_hz);
    pass_on_stored_drc();
  }

  void pass_on_stored_drc() {
    if (!stream_ || stored_drc_.empty()) return;
    // A link with other channels takes what the last one had.
    stored_drc_.resize(description_.parts[part_].to_channels.columns, stored_drc_.back());
    stream_->use_stored_drc(stored_drc_);
  }

  ReadOptions options_;
  std::vector<Link> links_;
  std::int64_t end_frame_ = 0;
  std::size_t link_ = 0;
  std::unique_ptr<Stream> stream_;
  std::vector<StoredDrc> stored_drc_;
};

}  // namespace

std::unique_ptr<Reader> open_chain(std::vector<OpenLink> links, const ReadOptions& options) {
  if (links.size() == 1) return links.front()(options);
  if (links.size() > max_chain_links)
    fail("it is a chain of over {} links, which is the limit; encode it as one", max_chain_links);
  return std::make_unique<ChainReader>(std::move(links), options);
}

}  // namespace periphon::codecs
