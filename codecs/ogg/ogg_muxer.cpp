#include <ogg/ogg.h>
#include <opus.h>

#include <random>

#include "codecs/output_file.hpp"
#include "opus/opus_muxer.hpp"

namespace periphon::codecs {
namespace {

/// A damaged page loses this much, and a seek reads it.
constexpr std::int64_t packets_per_page = 10;
constexpr int max_page_bytes = 255 * 255;

class OggMuxer final : public OpusMuxer {
 public:
  OggMuxer(const std::filesystem::path& path, const OpusHead& head, const Tags& tags)
      : file_(path), pre_skip_frames_(head.pre_skip_frames) {
    // Random, so that any two of our files can be chained.
    if (ogg_stream_init(stream_.get(), static_cast<int>(std::random_device()() >> 1)) != 0)
      throw std::bad_alloc();
    ByteWriter header(Endian::little);
    write_opus_fields(head, header.text("OpusHead").u8(1));
    submit(header.written(), 0, false);
    flush();
    const std::string_view vendor = opus_get_version_string();
    ByteWriter comments(Endian::little);
    comments.text("OpusTags").u32(vendor.size()).text(vendor).u32(tags.size());
    for (const auto& [name, value] : tags)
      comments.u32(name.size() + 1 + value.size()).text(name).text("=").text(value);
    submit(comments.written(), 0, false);
    flush();
  }

  /// One packet is held back, since the last carries the end of the stream.
  void write(std::size_t /*track*/, ByteView packet) override {
    if (packets_ > 0) submit(held_, packets_ * std::int64_t{written_packet_frames}, false);
    if (packets_ % packets_per_page == 0) flush();
    held_.assign(packet.begin(), packet.end());
    ++packets_;
  }

  void finish(std::int64_t frames) override {
    submit(held_, pre_skip_frames_ + frames, true);
    flush();
    file_.commit();
  }

 private:
  void submit(const Bytes& bytes, std::int64_t granule, bool last) {
    ogg_iovec_t data{const_cast<std::uint8_t*>(bytes.data()), bytes.size()};
    if (ogg_stream_iovecin(stream_.get(), &data, 1, last ? 1 : 0, granule) != 0)
      throw std::bad_alloc();
  }

  void flush() {
    for (ogg_page page{}; ogg_stream_flush_fill(stream_.get(), &page, max_page_bytes) != 0;) {
      file_.append({page.header, static_cast<std::size_t>(page.header_len)});
      file_.append({page.body, static_cast<std::size_t>(page.body_len)});
    }
  }

  OutputFile file_;
  std::int64_t pre_skip_frames_;
  ogg_stream_state storage_{};
  std::unique_ptr<ogg_stream_state, decltype(&ogg_stream_clear)> stream_{&storage_,
                                                                         ogg_stream_clear};
  Bytes held_;
  std::int64_t packets_ = 0;
};

}  // namespace

std::unique_ptr<OpusMuxer> make_ogg_muxer(const std::filesystem::path& path, const OpusHead& head,
                                          const Tags& tags) {
  return std::make_unique<OggMuxer>(path, head, tags);
}

}  // namespace periphon::codecs
