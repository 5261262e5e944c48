#pragma once

#include <deque>
#include <set>

#include "ogg/ogg_pages.hpp"
#include "opus/opus_head.hpp"
#include "track/track.hpp"

namespace periphon::codecs {

/// The packets of the Opus stream in one link of a chain. Its times start at 0 whatever the first
/// granule position is.
class OggLink final : public PacketSource {
 public:
  /// Reads on to the next link that holds audio, or returns null at the end of the file.
  /// `start_frame` is the link's place in the whole file, for warnings.
  static std::unique_ptr<OggLink> open_next(OggPages& pages, const Reporter& reporter,
                                            std::int64_t start_frame,
                                            std::optional<std::size_t> track);

  OggLink(OggPages& pages, Reporter reporter, std::int64_t start_frame);
  ~OggLink() override;
  OggLink(const OggLink&) = delete;
  OggLink& operator=(const OggLink&) = delete;

  const OpusHead& head() const { return head_; }
  const Tags& tags() const { return tags_; }
  const std::vector<TrackSummary>& tracks() const { return tracks_; }
  /// The granule position at which it starts. A stream that is joined late has one.
  std::int64_t origin_granule() const { return origin_granule_.value_or(0); }
  /// Where open_next would find this link again.
  std::uint64_t offset() const { return offset_; }

  struct Extent {
    std::int64_t frames = 0;  ///< Without the pre-skip.
    std::uint64_t end_offset = 0;
  };
  /// Finds the link's end without reading it all. Straight after open_next only, and ends its use.
  Extent measure();
  /// Must come before seek().
  void set_end_offset(std::uint64_t end_offset) { end_offset_ = end_offset; }

  std::optional<Packet> next() override;
  void seek(std::int64_t frame) override;

 private:
  /// A page of our stream on which a packet ends.
  struct Mark {
    std::uint64_t offset = 0;
    std::uint64_t end = 0;
    std::int64_t sequence = 0;
    std::int64_t granule = 0;
  };

  bool read_headers(std::optional<std::size_t> track);
  void choose_stream(const std::vector<std::pair<int, Bytes>>& heads,
                     std::optional<std::size_t> track);
  bool could_be_ours(const OggPage& page) const;
  bool read_audio_page();
  void submit(OggPage& page);
  void time_packets(const OggPage& page);
  std::int64_t first_page_start(const OggPage& page, std::int64_t page_frames);
  std::optional<Mark> probe(std::uint64_t offset, bool checking);

  OggPages& pages_;
  Reporter reporter_;
  std::int64_t start_frame_;
  ogg_stream_state stream_{};
  int serial_ = 0;
  std::set<int> all_serials_;
  OpusHead head_;
  Tags tags_;
  std::vector<TrackSummary> tracks_;
  std::uint64_t offset_ = 0;
  std::uint64_t audio_offset_ = 0;
  std::uint64_t end_offset_ = 0;
  std::optional<std::int64_t> origin_granule_;
  std::optional<Mark> last_;
  std::int64_t next_sequence_ = 0;
  std::int64_t pages_lost_ = 0;
  bool saw_junk_ = false;
  bool ended_ = false;
  std::deque<Packet> queue_;
};

}  // namespace periphon::codecs
