#include "track/side_by_side.hpp"

#include <algorithm>
#include <utility>

#include "track/decoder.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t joined_piece_frames = 1024;

class SideBySide final : public Stream {
 public:
  SideBySide(std::span<DecodedTrack> tracks, std::size_t rate_hz) {
    std::size_t total = 0;
    for (DecodedTrack& track : tracks) {
      const std::size_t channels = track.part.to_channels.columns;
      sides_.push_back(
          {resample(std::move(track.stream), channels, track.sample_rate_hz, rate_hz), channels});
      total += channels;
    }
    samples_.reserve(total, joined_piece_frames);
  }

  Block read(std::size_t max_frames) override {
    std::size_t frames = std::min(max_frames, joined_piece_frames);
    for (Side& side : sides_) {
      if (side.pending.frames == 0 && !side.ended)
        side.pending = side.stream->read(joined_piece_frames);
      side.ended = side.pending.frames == 0;
      if (!side.ended) frames = std::min(frames, side.pending.frames);
    }
    if (std::ranges::all_of(sides_, &Side::ended)) return {};
    std::size_t next_channel = 0;
    for (Side& side : sides_) {
      const Block block = side.pending.take(frames);
      for (std::size_t channel = 0; channel < side.channels; ++channel, ++next_channel) {
        if (side.ended) {
          std::fill_n(samples_[next_channel], frames, 0.0F);
        } else {
          std::copy_n(block[channel], frames, samples_[next_channel]);
        }
      }
    }
    return samples_.block(frames);
  }

  void seek(std::int64_t frame) override {
    for (Side& side : sides_) {
      side.stream->seek(frame);
      side.pending = {};
      side.ended = false;
    }
  }

  void use_only(const std::vector<bool>& channels) override {
    auto next = channels.begin();
    for (Side& side : sides_) {
      const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(side.channels));
      side.stream->use_only({first, next});
    }
  }

  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    auto next = channels.begin();
    for (Side& side : sides_) {
      const auto first = std::exchange(next, next + static_cast<std::ptrdiff_t>(side.channels));
      side.stream->use_stored_drc({first, next});
    }
  }

 private:
  struct Side {
    std::unique_ptr<Stream> stream;
    std::size_t channels;
    Block pending = {};
    bool ended = false;
  };

  std::vector<Side> sides_;
  Samples samples_;
};

}  // namespace

DecodedTrack side_by_side(std::vector<DecodedTrack> tracks) {
  std::size_t rows = 0;
  std::size_t columns = 0;
  for (const DecodedTrack& track : tracks) {
    rows += track.part.to_channels.rows;
    columns += track.part.to_channels.columns;
  }
  DecodedTrack whole{nullptr, tracks.front().part, tracks.front().sample_rate_hz};
  check_audio_format(rows, whole.sample_rate_hz);
  whole.part.to_channels = Matrix(rows, columns);
  rows = columns = 0;
  for (const DecodedTrack& track : tracks) {
    whole.part.to_channels.place(track.part.to_channels, rows, columns);
    rows += track.part.to_channels.rows;
    columns += track.part.to_channels.columns;
    if (whole.part.drc_codec == DrcCodec::none) whole.part.drc_codec = track.part.drc_codec;
    whole.frames =
        std::max(whole.frames, rescale(track.frames, track.sample_rate_hz, whole.sample_rate_hz));
  }
  whole.stream = std::make_unique<SideBySide>(tracks, whole.sample_rate_hz);
  return whole;
}

}  // namespace periphon::codecs
