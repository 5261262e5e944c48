#pragma once

#include <deque>

#include "libav/libav_input.hpp"
#include "track/track.hpp"

namespace periphon::codecs {

/// One stream's packets, timed to the frame although the container may count in milliseconds.
class LibavPackets final : public PacketSource {
 public:
  /// Throws FileError if the stream has no packets.
  LibavPackets(std::unique_ptr<LibavInput> input, int stream, Reporter reporter);

  /// If so it has no end_frame(), and seeks only forward.
  bool is_live() const override { return !input_->request().source->size(); }
  const Bytes& first_packet() const { return first_bytes_; }
  double first_seconds() const { return first_seconds_; }
  /// The priming that the first packet declares.
  std::int64_t leading_padding_frames() const { return leading_padding_frames_; }

  /// Decodes the first and last few packets, to learn what the next two tell. Call it first.
  void measure(Decoder& decoder);
  /// The container's time for the first decoded frame.
  double origin_seconds() const { return origin_seconds_; }
  std::int64_t end_frame() const { return end_frame_; }

  /// From our frames to the listener's, for notices.
  void set_shift(std::int64_t frames) { shift_frames_ = frames; }

  std::optional<Packet> next() override;
  void seek(std::int64_t frame) override;

 private:
  struct Queued {
    Bytes bytes;
    double seconds = 0;
    double duration_seconds = 0;
    std::int64_t priming_frames = 0;
    std::int64_t padding_frames = 0;
  };

  bool fill(std::size_t count);
  void forget_position();
  void rewind();
  bool jump_to(double seconds);
  std::int64_t frame_of(const Queued& packet) const;
  void find_origin(Decoder& decoder);
  void find_end(Decoder& decoder);

  std::unique_ptr<LibavInput> input_;
  int stream_;
  Reporter reporter_;
  double tick_seconds_;
  double rate_hz_ = 1;
  Bytes first_bytes_;
  double first_seconds_ = 0;
  double origin_seconds_ = 0;
  std::int64_t grid_frames_ = 1;
  std::int64_t leading_padding_frames_ = 0;
  std::int64_t end_frame_ = 0;
  std::int64_t shift_frames_ = 0;
  bool cut_short_;
  bool may_splice_;
  bool seeks_from_start_ =
      false;  ///< Its timestamps cannot serve a seek, as when they start again.
  bool follows_packet_ = false;
  double splice_seconds_ = 0;
  std::optional<double> expected_seconds_;
  std::deque<Queued> queue_;
  Queued current_;
};

}  // namespace periphon::codecs
