#include <map>

#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_reader.hpp"
#include "ogg/ogg_pages.hpp"
#include "track/chain_reader.hpp"

// Ogg that does not start with Opus. The libraries that decode it read only a chain's first link,
// so each link is shown to them as a file of its own.
namespace periphon::codecs {
namespace {

/// Finds where a link ends without reading all of it.
class LinkSpan {
 public:
  LinkSpan(OggPages& pages, std::uint64_t start) : pages_(pages), start_(start), known_(start) {
    pages_.seek(start);
    for (auto page = pages_.next(); page && page->begins_stream(); page = pages_.next()) {
      if (!sequences_.emplace(page->serial(), 0).second) break;
      const std::string_view packet = as_text(page->body());
      opus_ = opus_ || packet.starts_with("OpusHead");
      flac_ = packet.substr(0, 5).ends_with("FLAC");
      known_ = page->end;
    }
  }

  OpenLink opener(std::shared_ptr<ByteSource> link) const {
    return [link = std::move(link), opus = opus_, flac = flac_, several = sequences_.size() > 1,
            frames = last_granule_, ended = ended_](const ReadOptions& options) {
      if (opus) return open_ogg_opus(link, options);
      if (several) return open_with_libav({link, {"ogg", "Ogg"}}, options);
      if (!flac) return open_with_libsndfile(link, options);
      auto reader = open_with_libflac(link, options);
      // A writer to a pipe, and FFmpeg always, leaves the length out of the header.
      if (!reader->description().frames) reader->amend_description().frames = frames;
      if (!ended && reader->description().frames <= frames)
        options.reporter.cut_short(static_cast<double>(frames) /
                                   static_cast<double>(reader->description().sample_rate_hz));
      return reader;
    };
  }

  /// Where the next link starts, if there is one.
  std::optional<std::uint64_t> next_start() {
    constexpr std::uint64_t linear_bytes = 64 << 10;
    // Files joined with `cat` can share a serial number. Never stepping further than we have come
    // makes their page numbers run backwards, which gives the join away.
    std::uint64_t beyond = 0;
    while (advance_to(beyond = known_ + (known_ - start_) / 2)) {
    }
    while (beyond > known_ + linear_bytes) {
      const std::uint64_t middle = (known_ + beyond) / 2;
      if (!advance_to(middle)) beyond = middle;
    }
    pages_.seek(known_);
    while (const auto page = pages_.next()) {
      if (page->begins_stream()) return page->offset;
      note(*page);
    }
    return std::nullopt;
  }

 private:
  void note(const OggPage& page) {
    last_granule_ = std::max(last_granule_, page.granule());
    ended_ = page.ends_stream();
  }

  bool advance_to(std::uint64_t offset) {
    pages_.seek(offset);
    const auto page = pages_.next();
    const auto stream =
        page && !page->begins_stream() ? sequences_.find(page->serial()) : sequences_.end();
    if (stream == sequences_.end() || page->sequence() <= stream->second) return false;
    stream->second = page->sequence();
    note(*page);
    known_ = page->end;
    return true;
  }

  OggPages& pages_;
  std::uint64_t start_;
  std::uint64_t known_;  ///< The end of the furthest page that is surely this link's.
  std::map<int, std::int64_t> sequences_;
  bool ended_ = false;
  bool opus_ = false;
  bool flac_ = false;
  std::int64_t last_granule_ = 0;
};

}  // namespace

std::unique_ptr<Reader> open_ogg_chain(const std::shared_ptr<ByteSource>& source,
                                       const ReadOptions& options) {
  OggPages pages(source);
  std::vector<OpenLink> links;
  for (std::optional<std::uint64_t> start = 0; start && links.size() <= max_chain_links;) {
    LinkSpan span(pages, *start);
    const auto next = span.next_start();
    if (next == start) break;
    links.push_back(span.opener(
        open_stretch(source, *start, next.value_or(source->size().value_or(0)) - *start)));
    start = next;
  }
  return links.empty() ? open_with_libsndfile(source, options)
                       : open_chain(std::move(links), options);
}

}  // namespace periphon::codecs
