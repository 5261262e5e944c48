#include "libav/libav_decoder.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "drc/faad_decoder.hpp"
#include "drc/stored_drc_decoder.hpp"
#include "flac/flac_decoder.hpp"
#include "libav/libav_functions.hpp"

namespace periphon::codecs {
namespace {

/// Far more than any codec puts in one packet.
constexpr std::size_t max_packet_samples = std::size_t{1} << 26;

/// From FFmpeg 8, "heavy_compr" silently gives E-AC-3 its light gains.
constexpr DrcCodec eac3_drc_codec =
    LIBAVCODEC_VERSION_MAJOR < 62 ? DrcCodec::ac3 : DrcCodec::eac3_without_compr;

class LibavDecoder final : public Decoder {
 public:
  explicit LibavDecoder(const LibavSetup& setup, StoredDrc stored_drc = StoredDrc::none)
      : codec_(libav().avcodec_find_decoder_by_name(setup.decoder_name.c_str())),
        setup_(setup),
        stored_drc_(stored_drc),
        packet_(libav().av_packet_alloc()),
        frame_(libav().av_frame_alloc()) {
    if (!packet_ || !frame_) throw std::bad_alloc();
    part_.codec = setup.display_name;
    open();
    // If that packet is damaged, or gives nothing as in Vorbis, the configuration will have to do.
    const bool decoded = send(setup.first_packet) && receive() >= 0;
    const LibavChannels layout = decoded ? channels_in(*frame_) : channels_in(*context_);
    const auto channels = static_cast<std::size_t>(layout.count);
    sample_rate_hz_ =
        decoded ? static_cast<std::size_t>(frame_->sample_rate) : setup.declared_rate_hz;
    check_audio_format(channels, sample_rate_hz_);
    part_.to_channels = Matrix::identity(channels);
    if (layout.wave_mask != 0) {
      part_.labels = labels_from_mask(channels, layout.wave_mask,
                                      fmt::format("its {} configuration", part_.codec));
      const bool lossless = codec_->id == AV_CODEC_ID_FLAC || codec_->id == AV_CODEC_ID_ALAC ||
                            codec_->id == AV_CODEC_ID_WAVPACK || codec_->id == AV_CODEC_ID_TRUEHD;
      if ((layout.wave_mask & AV_CH_LOW_FREQUENCY) != 0 && !lossless) {
        part_.labels.low_passed_channel =
            std::popcount(layout.wave_mask & (AV_CH_LOW_FREQUENCY - 1));
      }
    }
    if (decoded && codec_->id == AV_CODEC_ID_AAC) grid_frames_ = frame_->nb_samples;
    // AAC's noise generator runs on from the first packet. This much takes about 25 ms to decode.
    if (codec_->id == AV_CODEC_ID_AAC)
      exact_reach_frames_ = static_cast<std::int64_t>(2'000'000 / channels);
    // The first few packets of Vorbis in Matroska have the least exact timestamps.
    if (codec_->id == AV_CODEC_ID_VORBIS) exact_reach_frames_ = 65536;
    preroll_frames_ = codec_->id == AV_CODEC_ID_VORBIS ? 16384 : 8192;
    open();
  }

  std::optional<Block> decode(ByteView packet) override {
    const bool first = std::exchange(just_opened_, false);
    if (auto block = decode_frames(packet); block || !first) return block;
    // In ADTS, only the very first packet may describe the channels.
    if (codec_->id != AV_CODEC_ID_AAC || !setup_.configuration.empty() ||
        !decode_frames(setup_.first_packet))
      return std::nullopt;
    return decode_frames(packet);
  }

  std::string_view fault() const override {
    return format_changed_ ? "its sample rate or channel count changes" : Decoder::fault();
  }

  /// A flush would keep AAC's noise generator running, and each pass of a loop would differ.
  void reset() override { open(); }

 private:
  void open() {
    if (codec_ == nullptr)
      fail("this libavcodec has no {} decoder; install a full FFmpeg", part_.codec);
    context_.reset(libav().avcodec_alloc_context3(codec_));
    if (!context_) throw std::bad_alloc();
    context_->extradata = static_cast<std::uint8_t*>(
        libav().av_mallocz(setup_.configuration.size() + AV_INPUT_BUFFER_PADDING_SIZE));
    if (context_->extradata == nullptr) throw std::bad_alloc();
    std::copy(setup_.configuration.begin(), setup_.configuration.end(), context_->extradata);
    context_->extradata_size = static_cast<int>(setup_.configuration.size());
    just_opened_ = true;
    context_->thread_count = 1;
    if (setup_.declared_channels > 0) {
      channel_count_in(*context_) = setup_.declared_channels;
      context_->sample_rate = static_cast<int>(setup_.declared_rate_hz);
      context_->bits_per_coded_sample = setup_.bits_per_sample;
      context_->block_align = setup_.block_align_bytes;
    }
    // The container says what to trim. Left alone, it drops the frame in which libfaac names
    // itself.
    if (codec_->id == AV_CODEC_ID_AAC) context_->flags2 |= AV_CODEC_FLAG2_SKIP_MANUAL;
    const bool ac3 = codec_->id == AV_CODEC_ID_AC3 || codec_->id == AV_CODEC_ID_EAC3;
    // By default it ignores checksums, and applies AC-3's compression unasked.
    if (ac3 || codec_->id == AV_CODEC_ID_FLAC)
      context_->err_recognition = AV_EF_CRCCHECK | AV_EF_EXPLODE;
    if (ac3) {
      for (const auto& [name, on] : {std::pair{"drc_scale", stored_drc_ != StoredDrc::none},
                                     {"heavy_compr", stored_drc_ == StoredDrc::heavy}})
        libav().av_opt_set_double(context_.get(), name, on ? 1 : 0, AV_OPT_SEARCH_CHILDREN);
    }
    context_->log_level_offset = AV_LOG_TRACE;  // Quiet, without touching the host's own setting.
    if (libav().avcodec_open2(context_.get(), codec_, nullptr) < 0) {
      fail("libavcodec refuses its {} configuration; encode it again", part_.codec);
    }
  }

  std::optional<Block> decode_frames(ByteView packet) {
    format_changed_ = false;
    if (!send(packet)) return std::nullopt;
    // E-AC-3 at high bitrates has several frames in a packet. All are taken, even after a bad one.
    filled_frames_ = 0;
    bool whole = true;
    for (int result = receive(), errors = 0; result != AVERROR(EAGAIN) && errors < 64;
         result = receive()) {
      const bool good = result >= 0 && append_frame();
      whole = whole && good;
      errors += good ? 0 : 1;
    }
    return whole ? std::optional(samples_.block(filled_frames_)) : std::nullopt;
  }

  bool send(ByteView bytes) {
    if (bytes.empty()) return false;  // That would mean the end of the stream.
    padded_.assign(bytes.begin(), bytes.end());
    padded_.resize(bytes.size() + AV_INPUT_BUFFER_PADDING_SIZE);
    packet_->data = padded_.data();
    packet_->size = static_cast<int>(bytes.size());
    return libav().avcodec_send_packet(context_.get(), packet_.get()) >= 0;
  }

  int receive() { return libav().avcodec_receive_frame(context_.get(), frame_.get()); }

  bool append_frame() {
    const auto frames = static_cast<std::size_t>(frame_->nb_samples);
    format_changed_ = static_cast<std::size_t>(channels_in(*frame_).count) != coded_channels() ||
                      static_cast<std::size_t>(frame_->sample_rate) != sample_rate_hz_;
    if (format_changed_ || (filled_frames_ + frames) * coded_channels() > max_packet_samples)
      return false;
    samples_.grow(coded_channels(), filled_frames_ + frames, filled_frames_);
    switch (frame_->format) {
      case AV_SAMPLE_FMT_FLTP:
      case AV_SAMPLE_FMT_FLT:
        return append<float>(frame_->format == AV_SAMPLE_FMT_FLTP, 1);
      case AV_SAMPLE_FMT_DBLP:
      case AV_SAMPLE_FMT_DBL:
        return append<double>(frame_->format == AV_SAMPLE_FMT_DBLP, 1);
      case AV_SAMPLE_FMT_U8P:
      case AV_SAMPLE_FMT_U8:
        return append<std::uint8_t>(frame_->format == AV_SAMPLE_FMT_U8P, 0x1p-7F);
      case AV_SAMPLE_FMT_S16P:
      case AV_SAMPLE_FMT_S16:
        return append<std::int16_t>(frame_->format == AV_SAMPLE_FMT_S16P, 0x1p-15F);
      case AV_SAMPLE_FMT_S32P:
      case AV_SAMPLE_FMT_S32:
        return append<std::int32_t>(frame_->format == AV_SAMPLE_FMT_S32P, 0x1p-31F);
      default:
        return false;
    }
  }

  template <class Sample>
  bool append(bool planar, float scale) {
    constexpr float zero = std::is_unsigned_v<Sample> ? 128 : 0;
    const auto frames = static_cast<std::size_t>(frame_->nb_samples);
    const std::size_t step = planar ? 1 : coded_channels();
    for (std::size_t channel = 0; channel < coded_channels(); ++channel) {
      const Sample* in =
          reinterpret_cast<const Sample*>(frame_->extended_data[planar ? channel : 0]) +
          (planar ? 0 : channel);
      float* out = samples_[channel] + filled_frames_;
      for (std::size_t frame = 0; frame < frames; ++frame) {
        out[frame] = sane_or_zero((static_cast<float>(in[frame * step]) - zero) * scale);
      }
    }
    filled_frames_ += frames;
    return true;
  }

  const AVCodec* codec_;
  LibavSetup setup_;
  StoredDrc stored_drc_;
  LibavPointer<AVCodecContext> context_;
  LibavPointer<AVPacket> packet_;
  LibavPointer<AVFrame> frame_;
  Bytes padded_;
  std::size_t filled_frames_ = 0;
  bool format_changed_ = false;
  bool just_opened_ = false;
};

}  // namespace

std::unique_ptr<Decoder> make_libav_decoder(const LibavSetup& setup) {
  if (setup.decoder_name == "flac" && is_32_bit_stream_info(setup.configuration))
    return make_flac_decoder(setup.configuration);
  auto plain = std::make_unique<LibavDecoder>(setup);
  if (setup.decoder_name == "aac")
    return with_stored_drc(std::move(plain), DrcCodec::aac,
                           [setup](StoredDrc) { return make_faad_decoder(setup); });
  if (setup.decoder_name != "ac3" && setup.decoder_name != "eac3") return plain;
  const DrcCodec codec = setup.decoder_name == "eac3" ? eac3_drc_codec : DrcCodec::ac3;
  return with_stored_drc(std::move(plain), codec, [setup](StoredDrc kind) {
    return std::make_unique<LibavDecoder>(setup, kind);
  });
}

}  // namespace periphon::codecs
