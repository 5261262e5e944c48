#include "ogg/ogg_pages.hpp"

#include <algorithm>
#include <utility>

namespace periphon::codecs {

std::int64_t OggPage::granule() const {
  // Three thousand years at 48 kHz, and far from overflow.
  return std::clamp<std::int64_t>(ogg_page_granulepos(&raw), -1, std::int64_t{1} << 52);
}

OggPages::OggPages(std::shared_ptr<ByteSource> source) : source_(std::move(source)) {
  ogg_sync_init(&sync_);
}

OggPages::~OggPages() { ogg_sync_clear(&sync_); }

void OggPages::seek(std::uint64_t offset) {
  ogg_sync_reset(&sync_);
  read_offset_ = page_offset_ = offset;
  repeat_ = false;
}

std::optional<OggPage> OggPages::next() {
  if (std::exchange(repeat_, false)) return last_;
  // A host's callback for a live stream may wait until it can fill a request.
  const long piece_bytes = source_->size() ? 16384 : 2048;
  OggPage page;
  for (;;) {
    const long found = ogg_sync_pageseek(&sync_, &page.raw);
    page.offset = page_offset_;
    page.end = page_offset_ += static_cast<std::uint64_t>(std::abs(found));
    if (found > 0) return last_ = page;
    if (found < 0) {
      page.follows_junk = true;
      continue;
    }
    char* space = ogg_sync_buffer(&sync_, piece_bytes);
    if (space == nullptr) throw std::bad_alloc();
    const std::size_t count = source_->read_some(
        read_offset_,
        {reinterpret_cast<std::uint8_t*>(space), static_cast<std::size_t>(piece_bytes)});
    read_offset_ += count;
    if (count > 0) {
      ogg_sync_wrote(&sync_, static_cast<long>(count));
    } else if (source_->size() && page_offset_ + 1 < read_offset_) {
      // A damaged length can claim the rest of the file, with good pages inside the claim.
      seek(page_offset_ + 1);
      page.follows_junk = true;
    } else {
      return std::nullopt;
    }
  }
}

}  // namespace periphon::codecs
