#include "codecs/opus_writer.hpp"

#include <opus.h>

#include <array>
#include <cmath>
#include <numeric>

#include "io/byte_writer.hpp"
#include "opus/multistream.hpp"
#include "opus/opus_muxer.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t batch_packets = opus_batch_frames / written_packet_frames;
constexpr std::size_t max_stream_packet_bytes = 1276;

void check_encoded(int result) {
  if (result < 0) fail("libopus cannot encode it ({}); try another bitrate", opus_strerror(result));
}

/// One mono or coupled stream. Each has its own encoder, so that any thread can take it.
class StreamEncoder {
 public:
  StreamEncoder(std::size_t first_channel, std::size_t channels, double bits_per_channel_second)
      : first_channel_(first_channel),
        channels_(channels),
        interleaved_(channels * opus_batch_frames),
        bytes_(batch_packets * max_stream_packet_bytes) {
    // This application is CELT alone. SILK would filter some streams and not others, and so move
    // sources.
    int error = OPUS_OK;
    state_.reset(opus_encoder_create(opus_rate_hz, static_cast<int>(channels),
                                     OPUS_APPLICATION_RESTRICTED_LOWDELAY, &error));
    check_encoded(error);
    const auto bitrate =
        static_cast<opus_int32>(bits_per_channel_second * static_cast<double>(channels));
    check_encoded(opus_encoder_ctl(state_.get(), OPUS_SET_BITRATE(bitrate)));
    check_encoded(opus_encoder_ctl(state_.get(), OPUS_SET_COMPLEXITY(10)));
  }

  std::int64_t lookahead_frames() const {
    opus_int32 frames = 0;
    check_encoded(opus_encoder_ctl(state_.get(), OPUS_GET_LOOKAHEAD(&frames)));
    return frames;
  }

  void gather(Block block, std::size_t at_frame) {
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      for (std::size_t frame = 0; frame < block.frames; ++frame) {
        interleaved_[(at_frame + frame) * channels_ + channel] =
            sane_or_zero(block[first_channel_ + channel][frame]);
      }
    }
  }

  /// After `frames`, the packets are filled with silence. A failure shows in packet().
  void encode(std::size_t frames, std::size_t packets) noexcept {
    std::fill(interleaved_.data() + frames * channels_, interleaved_.data() + interleaved_.size(),
              0.0F);
    for (std::size_t index = 0; index < packets; ++index) {
      sizes_[index] = opus_encode_float(
          state_.get(), &interleaved_[index * written_packet_frames * channels_],
          written_packet_frames, &bytes_[index * max_stream_packet_bytes], max_stream_packet_bytes);
    }
  }

  ByteView packet(std::size_t index) const {
    check_encoded(sizes_[index]);
    const ByteView bytes(&bytes_[index * max_stream_packet_bytes],
                         static_cast<std::size_t>(sizes_[index]));
    // At a variable bitrate it is always one frame, with no padding.
    if (bytes.empty() || bytes[0] % 4 != 0) check_encoded(OPUS_INTERNAL_ERROR);
    return bytes;
  }

 private:
  std::size_t first_channel_;
  std::size_t channels_;
  std::unique_ptr<OpusEncoder, decltype(&opus_encoder_destroy)> state_{nullptr,
                                                                       opus_encoder_destroy};
  std::vector<float> interleaved_;
  Bytes bytes_;
  std::array<int, batch_packets> sizes_{};
};

/// Only a head-locked pair is coupled, since joint stereo does not keep the phase between field
/// channels. Coupled streams come first.
OpusHead head_for(std::size_t field_channels, bool pair) {
  OpusHead head;
  head.channels = field_channels + (pair ? 2 : 0);
  head.family = field_channels > 0 ? 2 : 0;
  head.coupled_streams = pair ? 1 : 0;
  head.streams = field_channels + head.coupled_streams;
  head.table.resize(head.channels);
  std::iota(head.table.begin(), head.table.end(), std::uint8_t{0});
  if (pair) std::rotate(head.table.begin(), head.table.begin() + 2, head.table.end());
  return head;
}

/// Turns the family 2 table into family 3's matrix.
void set_demixing(const Matrix& demixing, OpusHead& head) {
  const std::size_t pair = 2 * head.coupled_streams;
  Matrix whole(head.channels, head.channels);
  whole.place(demixing, 0, pair);
  whole.place(Matrix::identity(pair), demixing.rows, 0);
  ByteWriter table(Endian::little);
  for (std::size_t column = 0; column < whole.columns; ++column) {
    for (std::size_t row = 0; row < whole.rows; ++row) {
      table.i16(static_cast<std::int16_t>(
          std::clamp(std::lround(whole(row, column) * 32768), -32768L, 32767L)));
    }
  }
  head.family = 3;
  head.table = table.written();
}

class Writer final : public OpusWriter {
 public:
  Writer(const std::filesystem::path& path, const OpusFileSetup& setup)
      : for_each_(setup.for_each) {
    const std::size_t field = setup.shape.field_channels();
    const bool pair = setup.shape.head_locked;
    const double rate = setup.bits_per_second / static_cast<double>(field + (pair ? 2 : 0));
    heads_.push_back(head_for(field, pair && !setup.sand_track));
    if (setup.demixing) set_demixing(*setup.demixing, heads_[0]);
    if (pair && setup.sand_track) heads_.push_back(head_for(0, true));
    if (pair && !setup.sand_track) streams_.emplace_back(field, 2, rate);
    for (std::size_t channel = 0; channel < field; ++channel)
      streams_.emplace_back(channel, 1, rate);
    if (pair && setup.sand_track) streams_.emplace_back(field, 2, rate);
    for (OpusHead& head : heads_) {
      head.pre_skip_frames = streams_[0].lookahead_frames();
      // IAMF's decoders take it for the rate of the stream itself.
      if (setup.container != OpusContainer::iamf) head.source_rate_hz = setup.source_rate_hz;
    }
    muxer_ = setup.container == OpusContainer::mp4    ? make_mp4_muxer(path, heads_, setup.tags)
             : setup.container == OpusContainer::iamf ? make_iamf_muxer(path, heads_[0], setup.tags)
                                                      : make_ogg_muxer(path, heads_[0], setup.tags);
  }

  void write(Block block) override {
    while (block.frames > 0) {
      const Block piece = block.take(opus_batch_frames - gathered_frames_);
      frames_ += static_cast<std::int64_t>(piece.frames);
      if (gathered_frames_ + piece.frames == opus_batch_frames) {
        write_packets(piece, batch_packets);
      } else {
        for (StreamEncoder& stream : streams_) stream.gather(piece, gathered_frames_);
        gathered_frames_ += piece.frames;
      }
    }
  }

  void finish(const WrittenLoudness& loudness) override {
    if (frames_ == 0) fail("would hold no audio; give it some");
    const std::size_t packets =
        (gathered_frames_ + static_cast<std::size_t>(heads_[0].pre_skip_frames) +
         written_packet_frames - 1) /
        written_packet_frames;
    for (std::size_t done = 0; done < packets; done += batch_packets)
      write_packets({}, std::min(batch_packets, packets - done));
    muxer_->finish(frames_, loudness);
  }

 private:
  /// Encodes what has been gathered, and `last` after it.
  void write_packets(Block last, std::size_t packets) {
    const std::size_t gathered = std::exchange(gathered_frames_, 0);
    const auto encode = [&](std::size_t index) {
      streams_[index].gather(last, gathered);
      streams_[index].encode(gathered + last.frames, packets);
    };
    if (for_each_) for_each_(streams_.size(), encode);
    for (std::size_t index = 0; !for_each_ && index < streams_.size(); ++index) encode(index);
    Bytes packet;
    for (std::size_t index = 0; index < packets; ++index) {
      const StreamEncoder* stream = streams_.data();
      for (std::size_t track = 0; track < heads_.size(); ++track) {
        packet.clear();
        for (std::size_t left = heads_[track].streams; left > 0; --left, ++stream)
          append_stream(stream->packet(index), left == 1, packet);
        muxer_->write(track, packet);
      }
    }
  }

  ForEach for_each_;
  std::vector<OpusHead> heads_;
  std::vector<StreamEncoder> streams_;  ///< Those of each track in turn.
  std::unique_ptr<OpusMuxer> muxer_;
  std::int64_t frames_ = 0;
  std::size_t gathered_frames_ = 0;
};

}  // namespace

std::unique_ptr<OpusWriter> open_opus_writer(const std::filesystem::path& path,
                                             const OpusFileSetup& setup) {
  return std::make_unique<Writer>(path, setup);
}

}  // namespace periphon::codecs
