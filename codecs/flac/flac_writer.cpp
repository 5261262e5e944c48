#include <FLAC/stream_encoder.h>

#include "io/seeking_output.hpp"
#include "pcm/quantiser.hpp"
#include "pcm/writers.hpp"

namespace periphon::codecs {
namespace {

/// Through libFLAC itself, since libsndfile cannot write the channel mask. Without it, any six
/// channels would come back as 5.1.
class FlacWriter final : public SoundWriter {
 public:
  FlacWriter(const std::filesystem::path& path, const SoundFormat& format)
      : output_(path),
        channels_(format.channels),
        quantise_(format.bits),
        mask_text_(fmt::format("WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x{:04X}", format.channel_mask)),
        mask_entry_{static_cast<FLAC__uint32>(mask_text_.size()),
                    reinterpret_cast<FLAC__byte*>(mask_text_.data())} {
    if (!encoder_) throw std::bad_alloc();
    FLAC__StreamEncoder* encoder = encoder_.get();
    FLAC__stream_encoder_set_channels(encoder, static_cast<std::uint32_t>(channels_));
    FLAC__stream_encoder_set_bits_per_sample(encoder, static_cast<std::uint32_t>(format.bits));
    FLAC__stream_encoder_set_sample_rate(encoder,
                                         static_cast<std::uint32_t>(format.sample_rate_hz));
    FLAC__stream_encoder_set_streamable_subset(encoder, 0);  // That would bar some sample rates.
    comments_.type = FLAC__METADATA_TYPE_VORBIS_COMMENT;
    comments_.length = 12 + mask_entry_.length;
    comments_.data.vorbis_comment = {{}, 1, &mask_entry_};
    FLAC__StreamMetadata* blocks = &comments_;
    if (channels_ > 2) FLAC__stream_encoder_set_metadata(encoder, &blocks, 1);
    check(FLAC__stream_encoder_init_stream(encoder, write_bytes, seek, tell, nullptr, &output_) ==
          FLAC__STREAM_ENCODER_INIT_STATUS_OK);
  }

  void write(Block block) override {
    samples_.resize(block.frames * channels_);
    for (std::size_t index = 0; index < samples_.size(); ++index)
      samples_[index] = quantise_(block[index % channels_][index / channels_]);
    check(FLAC__stream_encoder_process_interleaved(encoder_.get(), samples_.data(),
                                                   static_cast<std::uint32_t>(block.frames)) != 0);
  }

  void finish() override {
    check(FLAC__stream_encoder_finish(encoder_.get()) != 0);
    output_.file.commit();
  }

 private:
  using Encoder = const FLAC__StreamEncoder*;

  static FLAC__StreamEncoderWriteStatus write_bytes(Encoder /*encoder*/, const FLAC__byte* bytes,
                                                    std::size_t count, std::uint32_t /*samples*/,
                                                    std::uint32_t /*frame*/, void* output) {
    return static_cast<SeekingOutput*>(output)->write({bytes, count})
               ? FLAC__STREAM_ENCODER_WRITE_STATUS_OK
               : FLAC__STREAM_ENCODER_WRITE_STATUS_FATAL_ERROR;
  }
  static FLAC__StreamEncoderSeekStatus seek(Encoder /*encoder*/, FLAC__uint64 offset,
                                            void* output) {
    static_cast<SeekingOutput*>(output)->position = offset;
    return FLAC__STREAM_ENCODER_SEEK_STATUS_OK;
  }
  static FLAC__StreamEncoderTellStatus tell(Encoder /*encoder*/, FLAC__uint64* offset,
                                            void* output) {
    *offset = static_cast<SeekingOutput*>(output)->position;
    return FLAC__STREAM_ENCODER_TELL_STATUS_OK;
  }

  void check(bool done) const {
    output_.rethrow();
    if (!done)
      fail("cannot be written as FLAC ({}); write a WAV",
           FLAC__stream_encoder_get_resolved_state_string(encoder_.get()));
  }

  SeekingOutput output_;
  std::size_t channels_;
  Quantiser quantise_;
  std::string mask_text_;
  FLAC__StreamMetadata_VorbisComment_Entry mask_entry_;
  FLAC__StreamMetadata comments_{};
  std::vector<FLAC__int32> samples_;
  std::unique_ptr<FLAC__StreamEncoder, decltype(&FLAC__stream_encoder_delete)> encoder_{
      FLAC__stream_encoder_new(), FLAC__stream_encoder_delete};
};

}  // namespace

std::unique_ptr<SoundWriter> open_flac_writer(const std::filesystem::path& path,
                                              const SoundFormat& format) {
  return std::make_unique<FlacWriter>(path, format);
}

}  // namespace periphon::codecs
