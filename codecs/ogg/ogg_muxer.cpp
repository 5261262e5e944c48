#include <ogg/ogg.h>
#include <opus.h>

#include <random>

#include "codecs/output_file.hpp"
#include "opus/opus_muxer.hpp"
#include "opus/r128_tags.hpp"

namespace periphon::codecs {
namespace {

/// A damaged page loses this much, and a seek reads it.
constexpr std::int64_t packets_per_page = 10;
constexpr int max_page_bytes = 255 * 255;

class PageWriter {
 public:
  explicit PageWriter(int serial) {
    if (ogg_stream_init(stream_.get(), serial) != 0) throw std::bad_alloc();
  }

  void submit(const Bytes& bytes, std::int64_t granule, bool last) {
    ogg_iovec_t data{const_cast<std::uint8_t*>(bytes.data()), bytes.size()};
    if (ogg_stream_iovecin(stream_.get(), &data, 1, last ? 1 : 0, granule) != 0)
      throw std::bad_alloc();
  }

  Bytes flush() {
    Bytes pages;
    for (ogg_page page{}; ogg_stream_flush_fill(stream_.get(), &page, max_page_bytes) != 0;) {
      pages.insert(pages.end(), page.header, page.header + page.header_len);
      pages.insert(pages.end(), page.body, page.body + page.body_len);
    }
    return pages;
  }

 private:
  ogg_stream_state storage_{};
  std::unique_ptr<ogg_stream_state, decltype(&ogg_stream_clear)> stream_{&storage_,
                                                                         ogg_stream_clear};
};

class OggMuxer final : public OpusMuxer {
 public:
  OggMuxer(const std::filesystem::path& path, OpusHead head, Tags tags)
      : file_(path), head_(std::move(head)), tags_(std::move(tags)) {
    file_.append(header_pages(pages_, std::nullopt));
  }

  /// One packet is held back, since the last carries the end of the stream.
  void write(std::size_t /*track*/, ByteView packet) override {
    if (packets_ > 0) pages_.submit(held_, packets_ * std::int64_t{written_packet_frames}, false);
    if (packets_ % packets_per_page == 0) file_.append(pages_.flush());
    held_.assign(packet.begin(), packet.end());
    ++packets_;
  }

  void finish(std::int64_t frames, const WrittenLoudness& measured) override {
    const std::optional<MeasuredLoudness>& loudness = measured.binaural;
    pages_.submit(held_, head_.pre_skip_frames + frames, true);
    file_.append(pages_.flush());
    const bool tagged = std::any_of(tags_.begin(), tags_.end(),
                                    [](const auto& tag) { return tag.first == "R128_TRACK_GAIN"; });
    if (PageWriter again(serial_); loudness && !tagged)
      file_.overwrite(0, header_pages(again, track_gain_tag(loudness->programme_lkfs)));
    file_.commit();
  }

 private:
  /// Without the gain tag, padding keeps its place.
  Bytes header_pages(PageWriter& writer, const std::optional<std::string>& gain_tag) const {
    ByteWriter header(Endian::little);
    write_opus_fields(head_, header.text("OpusHead").u8(1));
    writer.submit(header.written(), 0, false);
    ByteWriter pages(Endian::little);
    pages.bytes(writer.flush());

    const std::string_view vendor = opus_get_version_string();
    ByteWriter comments(Endian::little);
    comments.text("OpusTags")
        .u32(vendor.size())
        .text(vendor)
        .u32(tags_.size() + (gain_tag ? 1 : 0));
    for (const auto& [name, value] : tags_)
      comments.u32(name.size() + 1 + value.size()).text(name).text("=").text(value);
    if (gain_tag) {
      comments.u32(gain_tag->size()).text(*gain_tag);
    } else {
      comments.zeros(4 + track_gain_tag(0).size());
    }
    writer.submit(comments.written(), 0, false);
    return pages.bytes(writer.flush()).written();
  }

  OutputFile file_;
  OpusHead head_;
  Tags tags_;
  /// Random, so that any two of our files can be chained.
  int serial_ = static_cast<int>(std::random_device()() >> 1);
  PageWriter pages_{serial_};
  Bytes held_;
  std::int64_t packets_ = 0;
};

}  // namespace

std::unique_ptr<OpusMuxer> make_ogg_muxer(const std::filesystem::path& path, const OpusHead& head,
                                          const Tags& tags) {
  return std::make_unique<OggMuxer>(path, head, tags);
}

}  // namespace periphon::codecs
