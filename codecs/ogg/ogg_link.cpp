#include "ogg/ogg_link.hpp"

#include <algorithm>

#include "channels/track_choice.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "opus/multistream.hpp"

namespace periphon::codecs {
namespace {

/// Below this, reading page by page is quicker than halving again.
constexpr std::uint64_t linear_scan_bytes = 128 << 10;
/// How far a probe looks for a page of ours among another stream's.
constexpr std::uint64_t max_probe_bytes = 4 << 20;
/// A stream joined while live skips many pages after its headers; a damaged one, few.
constexpr std::int64_t max_first_pages_lost = 2;

ByteView bytes_of(const ogg_packet& packet) {
  return {packet.packet, static_cast<std::size_t>(packet.bytes)};
}

}  // namespace

OggLink::OggLink(OggPages& pages, Reporter reporter, std::int64_t start_frame)
    : pages_(pages), reporter_(std::move(reporter)), start_frame_(start_frame) {
  if (ogg_stream_init(&stream_, 0) != 0) throw std::bad_alloc();
}

OggLink::~OggLink() { ogg_stream_clear(&stream_); }

std::unique_ptr<OggLink> OggLink::open_next(OggPages& pages, const Reporter& reporter,
                                            std::int64_t start_frame,
                                            std::optional<std::size_t> track) {
  for (;;) {
    auto link = std::make_unique<OggLink>(pages, reporter, start_frame);
    if (!link->read_headers(track)) return nullptr;
    while (link->queue_.empty() && link->read_audio_page()) {
    }
    if (!link->queue_.empty()) return link;
  }
}

void OggLink::submit(OggPage& page) {
  pages_lost_ += std::max<std::int64_t>(0, page.sequence() - next_sequence_);
  next_sequence_ = page.sequence() + 1;
  if (ogg_stream_pagein(&stream_, &page.raw) != 0) {
    fail_malformed("the Ogg page at byte {} is of an unknown version", page.offset);
  }
}

void OggLink::choose_stream(const std::vector<std::pair<int, Bytes>>& heads,
                            std::optional<std::size_t> track) {
  tracks_.clear();
  for (const auto& entry : heads)
    tracks_.push_back(summarise_opus(entry.second, tracks_.size() + 1));
  const std::size_t chosen = choose_track(tracks_, track);
  tracks_[chosen].played = true;
  serial_ = heads[chosen].first;
  head_ = parse_opus_head(heads[chosen].second);
  ogg_stream_reset_serialno(&stream_, serial_);
}

bool OggLink::read_headers(std::optional<std::size_t> track) {
  std::vector<std::pair<int, Bytes>> heads;  // Each fills its stream's first page.
  bool among_first_pages = false;
  bool passed_over = false;
  while (auto page = pages_.next()) {
    if (page->begins_stream()) {
      if (!std::exchange(among_first_pages, true)) {
        passed_over = passed_over || (heads.empty() && !all_serials_.empty());
        heads.clear();
        all_serials_.clear();
        offset_ = page->offset;
      }
      const ByteView body = page->body();
      if (all_serials_.insert(page->serial()).second && as_text(body).starts_with("OpusHead")) {
        heads.emplace_back(page->serial(), Bytes(body.begin(), body.end()));
      }
      continue;
    }
    if (std::exchange(among_first_pages, false) && !heads.empty()) choose_stream(heads, track);
    // The rest of a link whose first page is lost.
    passed_over = passed_over || (heads.empty() && page->follows_junk && page->sequence() <= 2);
    if (heads.empty() || page->serial() != serial_) continue;
    submit(*page);
    ogg_packet packet{};
    for (int result = 0; (result = ogg_stream_packetpeek(&stream_, &packet)) != 0;) {
      if (result < 0) continue;
      if (passed_over)
        reporter_.damage("a link of its Ogg chain is not Opus or has lost its header", "skipped");
      audio_offset_ = page->offset;
      pages_lost_ = 0;
      if (as_text(bytes_of(packet)).starts_with("OpusTags")) {
        tags_ = parse_opus_tags(bytes_of(packet), reporter_);
        ogg_stream_packetout(&stream_, &packet);
      } else {
        reporter_.damage("its comment header is missing", "played without tags");
      }
      time_packets(*page);  // Some writers put audio on the comments' page.
      return true;
    }
  }
  if (passed_over || !all_serials_.empty()) {
    reporter_.damage("its last link is not Opus or is cut short in its headers", "skipped");
  }
  return false;
}

bool OggLink::read_audio_page() {
  if (ended_) return false;
  auto page = pages_.next();
  if (!page) {
    ended_ = true;
    if (last_) {
      const std::int64_t frames =
          start_frame_ + last_->granule - origin_granule_.value_or(0) - head_.pre_skip_frames;
      reporter_.cut_short(static_cast<double>(frames) / opus_rate_hz);
    }
    return false;
  }
  if (page->begins_stream() && page->offset > audio_offset_) {
    pages_.put_back();
    ended_ = true;
    return false;
  }
  saw_junk_ = saw_junk_ || page->follows_junk;
  const bool repeated =
      last_ && page->sequence() == last_->sequence && page->granule() == last_->granule;
  if (page->serial() == serial_ && !repeated) {
    submit(*page);
    time_packets(*page);
  }
  return true;
}

std::int64_t OggLink::first_page_start(const OggPage& page, std::int64_t page_frames) {
  const std::int64_t start = page.granule() - page_frames;
  if (!origin_granule_) {
    if (start < 0 && !page.ends_stream()) {
      reporter_.damage("its first granule position is too small", "played from its first sample");
    }
    const bool damaged = pages_lost_ > 0 && (saw_junk_ || pages_lost_ <= max_first_pages_lost);
    origin_granule_ = damaged || (start < 0 && page.ends_stream()) ? 0 : start;
  }
  return std::max(start, *origin_granule_);
}

void OggLink::time_packets(const OggPage& page) {
  ended_ = page.ends_stream();
  std::int64_t page_frames = 0;
  std::int64_t unreadable = 0;
  ogg_packet packet{};
  for (int result = 0; (result = ogg_stream_packetout(&stream_, &packet)) != 0;) {
    if (result < 0 || (!last_ && as_text(bytes_of(packet)).starts_with("OpusTags"))) continue;
    const std::int64_t frames = opus_packet_frames(bytes_of(packet));
    queue_.push_back({bytes_of(packet), 0, frames});
    page_frames += frames;
    unreadable += frames == 0 ? 1 : 0;
  }
  if (queue_.empty()) return;

  // A granule position is the time at the end of its page, so it stands in for a lost start.
  std::int64_t time = 0;
  std::int64_t unreadable_frames = 0;
  if (!last_) {
    time = first_page_start(page, page_frames);
  } else if (pages_lost_ == 0) {
    time = last_->granule;
    if (unreadable > 0)
      unreadable_frames =
          std::clamp<std::int64_t>((page.granule() - time - page_frames) / unreadable, 0, 5760);
  } else {
    // The last page's is trimmed, so round up to whole packets.
    const std::int64_t step =
        ended_ ? std::max<std::int64_t>(1, queue_.front().keep_frames.value_or(1)) : 1;
    time =
        last_->granule + (page.granule() - page_frames - last_->granule + step - 1) / step * step;
  }
  queue_.front().follows_loss = pages_lost_ > 0;
  for (Packet& queued : queue_) {
    const std::int64_t frames =
        queued.keep_frames > 0 ? queued.keep_frames.value_or(0) : unreadable_frames;
    queued.start = time - origin_granule_.value_or(0);
    queued.keep_frames =
        ended_ && page.granule() >= 0 ? std::min(frames, page.granule() - time) : frames;
    time += frames;
  }
  while (ended_ && !queue_.empty() && queue_.back().keep_frames <= 0) queue_.pop_back();
  last_ = {page.offset, page.end, page.sequence(), page.granule() >= 0 ? page.granule() : time};
  pages_lost_ = 0;
}

std::optional<Packet> OggLink::next() {
  while (queue_.empty()) {
    if (!read_audio_page()) return std::nullopt;
  }
  const Packet packet = queue_.front();
  queue_.pop_front();
  return packet;
}

/// Whether the first whole packet that starts on a page has this link's number of streams.
bool OggLink::could_be_ours(const OggPage& page) const {
  const ByteView lacing(page.raw.header + 27, page.raw.header[26]);
  bool continued = ogg_page_continued(&page.raw) != 0;
  std::size_t start = 0;
  std::size_t end = 0;
  for (const std::uint8_t size : lacing) {
    end += size;
    if (size == 255) continue;
    std::vector<Bytes> streams(head_.streams);
    if (!std::exchange(continued, false))
      return split_multistream(page.body().subspan(start, end - start), streams);
    start = end;
  }
  return true;
}

std::optional<OggLink::Mark> OggLink::probe(std::uint64_t offset, bool checking) {
  pages_.seek(offset);
  while (const auto page = pages_.next()) {
    if (page->begins_stream() || !all_serials_.contains(page->serial()) ||
        page->offset > offset + max_probe_bytes) {
      break;
    }
    if (page->serial() == serial_ && page->granule() >= 0) {
      if (checking && !could_be_ours(*page)) break;
      return Mark{page->offset, page->end, page->sequence(), page->granule()};
    }
  }
  return std::nullopt;
}

OggLink::Extent OggLink::measure() {
  Mark known = last_.value_or(Mark{});
  const auto advance_to = [&](std::uint64_t offset) {
    const auto mark = probe(offset, true);
    const bool same_link =
        mark && mark->sequence > known.sequence && mark->granule >= known.granule;
    if (same_link) known = *mark;
    return same_link;
  };
  // Files joined with `cat` can share a serial number. Never stepping further than we have come
  // makes their page numbers run backwards, which gives the join away.
  std::uint64_t beyond = known.end;
  while (!ended_ && advance_to(beyond = 2 * known.offset - offset_ + 1)) {
  }
  while (beyond > known.end + linear_scan_bytes) {
    const std::uint64_t middle = (known.end + beyond) / 2;
    if (!advance_to(middle)) beyond = middle;
  }
  pages_.seek(known.offset);
  while (const auto page = pages_.next()) {
    if (page->begins_stream()) break;
    if (page->serial() != serial_) continue;
    if (page->granule() >= 0) known = {page->offset, page->end, page->sequence(), page->granule()};
    if (page->ends_stream()) break;
  }
  return {std::max<std::int64_t>(
              0, known.granule - origin_granule_.value_or(0) - head_.pre_skip_frames),
          known.end};
}

void OggLink::seek(std::int64_t frame) {
  const std::int64_t granule = frame + origin_granule_.value_or(0);
  std::optional<Mark> before;
  std::uint64_t low = audio_offset_ + 1;
  for (std::uint64_t high = end_offset_; high > low + 1024;) {
    const std::uint64_t middle = (low + high) / 2;
    const auto mark = probe(middle, false);
    if (mark && mark->end < end_offset_ && mark->granule <= granule) {
      before = mark;
      low = mark->end;
    } else {
      high = middle;
    }
  }
  // That page is read again only for the start of a packet that ends on the next.
  pages_.seek(before ? before->offset : audio_offset_);
  ogg_stream_reset(&stream_);
  queue_.clear();
  last_.reset();
  ended_ = false;
  if (auto page = pages_.next()) {
    next_sequence_ = page->sequence();
    pages_lost_ = 0;
    submit(*page);
    time_packets(*page);
  }
  if (before) {
    queue_.clear();
    last_ = before;
  }
}

}  // namespace periphon::codecs
