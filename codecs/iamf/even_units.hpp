#pragma once

#include "iamf/played_mix.hpp"
#include "track/track.hpp"

namespace periphon::codecs::iamf {

/// The header of the mix's first substream in a temporal unit. Every substream is trimmed alike.
ObuHeader first_frame_in(ByteView unit, const PlayedMix& mix);

/// A container's packets, each at a whole number of units from the start. The first ones are read
/// ahead and kept, to find the start trim and any durations that a muxer shortened.
class EvenUnits final : public PacketSource {
 public:
  EvenUnits(std::unique_ptr<PacketSource> packets, std::int64_t unit_frames, const PlayedMix& mix);

  std::int64_t start_trim_frames() const { return start_trim_frames_; }
  /// How far the container's times are behind.
  std::int64_t lag_frames() const { return lag_frames_; }

  bool is_live() const override { return packets_->is_live(); }
  std::optional<Packet> next() override;
  void seek(std::int64_t frame) override;

 private:
  struct KeptUnit {
    Bytes bytes;
    std::int64_t start;
    bool follows_loss;
  };

  std::int64_t start_of(const Packet& packet) const;
  std::int64_t head_end() const { return head_.empty() ? 0 : head_.back().start + unit_frames_; }

  std::unique_ptr<PacketSource> packets_;
  std::int64_t unit_frames_;
  std::vector<KeptUnit> head_;
  std::size_t next_in_head_ = 0;
  std::int64_t start_trim_frames_ = 0;
  std::int64_t lag_frames_ = 0;
  bool past_head_ = false;
  bool sought_ = false;
};

}  // namespace periphon::codecs::iamf
