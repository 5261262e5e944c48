#pragma once

#include "track/decoder.hpp"

namespace periphon::codecs {

inline constexpr std::int64_t max_gap_seconds = 600;

/// A packet on loan. Times count decoded frames from the track's first, priming included.
struct Packet {
  ByteView bytes;
  std::int64_t start = 0;
  std::optional<std::int64_t> keep_frames = std::nullopt;  ///< When the rest is padding.
  bool follows_loss = false;        ///< If so, `start` is believed however near it is.
  std::int64_t frames = 0;          ///< How long it lasts, if the container says.
  std::int64_t padding_frames = 0;  ///< At its end, where keep_frames cannot be known.
  bool lost = false;                ///< It has no bytes, and its `frames` are concealed.
};

/// A container's packets for one track.
class PacketSource {
 public:
  virtual ~PacketSource() = default;
  virtual std::optional<Packet> next() = 0;
  /// The next packet will start at or before `frame`, or be the first.
  virtual void seek(std::int64_t frame) = 0;
  /// Whether its packets may come late, or its times start again.
  virtual bool is_live() const { return false; }
};

/// Decodes a track and keeps it on its timeline: what is lost is concealed, what is repeated is
/// dropped, and a seek lands on the sample.
class Track final : public Stream {
 public:
  /// `shift_frames` turns the track's times into those that the listener knows, for warnings.
  Track(std::unique_ptr<PacketSource> packets, std::unique_ptr<Decoder> decoder, Reporter reporter,
        std::int64_t shift_frames);

  Block read(std::size_t max_frames) override;
  void seek(std::int64_t frame) override;
  void use_only(const std::vector<bool>& channels) override { decoder_->use_only(channels); }
  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    decoder_->use_stored_drc(channels);
  }

  /// A seek forward that decodes all the way there.
  void skip_to(std::int64_t frame) { wanted_ = frame; }

 private:
  bool decode_more();
  void skip_unheard_gap();
  void decode(const Packet& packet, std::int64_t start);
  bool follow_live_times(Packet& packet);
  void place(const Packet& packet);
  void report_damage(std::string_view what, std::int64_t frame);

  std::unique_ptr<PacketSource> packets_;
  std::unique_ptr<Decoder> decoder_;
  Reporter reporter_;
  std::int64_t shift_frames_;
  std::int64_t wanted_ = 0;                 ///< The next frame to return.
  std::optional<std::int64_t> decoded_to_;  ///< Where `pending_` ends. Unknown after a seek.
  Block pending_;
  std::optional<Packet> held_;  ///< Waits while the gap before it is concealed.
  std::int64_t gap_frames_ = 0;
  std::int64_t lost_until_ = 0;      ///< Where the last packet ends, if it was corrupt.
  std::int64_t restart_frames_ = 0;  ///< Added to a live stream's times, since they started again.
  bool in_damage_ = false;
};

}  // namespace periphon::codecs
