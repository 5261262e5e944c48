#pragma once

#include <deque>

#include "track/track.hpp"
#include "webm/webm_walker.hpp"

namespace periphon::codecs {

struct WebmCluster {
  std::uint64_t offset = 0;
  std::int64_t ticks = 0;
};

/// The packets of one Opus track. Timestamps are usually whole milliseconds, but packets start on a
/// grid of 2.5 ms, so rounding to it recovers the sample.
class WebmPackets final : public PacketSource, private webm::Callback {
 public:
  struct Setup {
    std::uint64_t track_number;
    std::uint64_t tick_nanoseconds;
    std::vector<WebmCluster> clusters;  ///< At least one.
    bool cut_short;
    std::int64_t pre_skip_frames;
  };

  WebmPackets(std::shared_ptr<ByteSource> source, Setup setup, Reporter reporter);

  /// Where the last packet ends, without its padding. Unknown in a pipe.
  std::int64_t end_frame() const { return end_frame_; }
  std::int64_t first_ticks() const { return first_ticks_.value_or(0); }
  /// Padding that the first block declares at its start.
  std::int64_t leading_padding_frames() const { return leading_padding_frames_; }

  std::optional<Packet> next() override;
  bool is_live() const override { return walker_.is_pipe(); }
  void seek(std::int64_t frame) override;

 private:
  struct Queued {
    Bytes bytes;
    std::int64_t start;
    std::int64_t keep_frames;
  };

  void restart_at(std::size_t cluster);
  bool fill();
  std::int64_t frames_of(std::int64_t ticks) const;
  webm::Status begin_block(const webm::Block& block, webm::Action* action);

  webm::Status OnElementBegin(const webm::ElementMetadata& metadata, webm::Action* action) override;
  webm::Status OnClusterBegin(const webm::ElementMetadata& metadata, const webm::Cluster& cluster,
                              webm::Action* action) override;
  webm::Status OnSimpleBlockBegin(const webm::ElementMetadata& metadata,
                                  const webm::SimpleBlock& block, webm::Action* action) override;
  webm::Status OnBlockBegin(const webm::ElementMetadata& metadata, const webm::Block& block,
                            webm::Action* action) override;
  webm::Status OnFrame(const webm::FrameMetadata& metadata, webm::Reader* reader,
                       std::uint64_t* bytes_left) override;
  webm::Status OnBlockGroupEnd(const webm::ElementMetadata& metadata,
                               const webm::BlockGroup& group) override;

  WebmWalker walker_;
  Setup setup_;
  Reporter reporter_;
  std::optional<std::int64_t> first_ticks_;
  std::int64_t cluster_ticks_ = 0;
  std::int64_t next_start_ = 0;
  std::int64_t end_frame_ = 0;
  std::int64_t leading_padding_frames_ = 0;
  std::optional<WebmWalker::Stop> end_;
  std::deque<Queued> queue_;
  Queued current_{};
};

}  // namespace periphon::codecs
