#include "flac/flac_stream.hpp"

#include <cmath>
#include <utility>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs {

struct FlacStream::Callbacks {
  using Decoder = const FLAC__StreamDecoder*;

  static FlacStream& of(void* self) { return *static_cast<FlacStream*>(self); }

  template <class Work>
  static bool guarded(void* self, const Work& work) {
    try {
      work(of(self));
    } catch (...) {
      of(self).failure_ = std::current_exception();
    }
    return !of(self).failure_;
  }

  static FLAC__StreamDecoderReadStatus read(Decoder /*decoder*/, FLAC__byte* out,
                                            std::size_t* count, void* self) {
    if (!guarded(self, [&](FlacStream& stream) {
          stream.position_ += * count = stream.source_->read_at(stream.position_, {out, *count});
        }))
      return FLAC__STREAM_DECODER_READ_STATUS_ABORT;
    return *count > 0 ? FLAC__STREAM_DECODER_READ_STATUS_CONTINUE
                      : FLAC__STREAM_DECODER_READ_STATUS_END_OF_STREAM;
  }
  static FLAC__StreamDecoderSeekStatus seek(Decoder /*decoder*/, FLAC__uint64 offset, void* self) {
    of(self).position_ = offset;
    return FLAC__STREAM_DECODER_SEEK_STATUS_OK;
  }
  static FLAC__StreamDecoderTellStatus tell(Decoder /*decoder*/, FLAC__uint64* offset, void* self) {
    *offset = of(self).position_;
    return FLAC__STREAM_DECODER_TELL_STATUS_OK;
  }
  static FLAC__StreamDecoderLengthStatus length(Decoder /*decoder*/, FLAC__uint64* size,
                                                void* self) {
    *size = of(self).source_->size().value_or(0);
    return FLAC__STREAM_DECODER_LENGTH_STATUS_OK;
  }
  static FLAC__bool at_end(Decoder /*decoder*/, void* self) {
    return of(self).position_ >= of(self).source_->size() ? 1 : 0;
  }

  static FLAC__StreamDecoderWriteStatus write(Decoder /*decoder*/, const FLAC__Frame* frame,
                                              const FLAC__int32* const* channels, void* self) {
    const FLAC__FrameHeader& header = frame->header;
    const bool written = guarded(self, [&](FlacStream& stream) {
      if (header.channels != stream.info_.channels) fail_malformed("its channel count changes");
      const float scale = std::ldexp(1.0F, 1 - static_cast<int>(header.bits_per_sample));
      stream.samples_.reserve(header.channels, header.blocksize);
      for (std::size_t channel = 0; channel < header.channels; ++channel) {
        for (std::size_t index = 0; index < header.blocksize; ++index)
          stream.samples_[channel][index] = static_cast<float>(channels[channel][index]) * scale;
      }
      stream.frame_ = {stream.samples_.block(header.blocksize),
                       static_cast<std::int64_t>(header.number.sample_number),
                       std::exchange(stream.damaged_, false)};
    });
    return written ? FLAC__STREAM_DECODER_WRITE_STATUS_CONTINUE
                   : FLAC__STREAM_DECODER_WRITE_STATUS_ABORT;
  }

  static void metadata(Decoder /*decoder*/, const FLAC__StreamMetadata* block, void* self) {
    if (block->type == FLAC__METADATA_TYPE_STREAMINFO) of(self).info_ = block->data.stream_info;
    if (block->type != FLAC__METADATA_TYPE_VORBIS_COMMENT) return;
    guarded(self, [&](FlacStream& stream) {
      const auto& comments = block->data.vorbis_comment;
      for (const auto& comment : std::span(comments.comments, comments.num_comments)) {
        const std::string_view text = as_text({comment.entry, comment.length});
        if (const std::size_t equals = text.find('='); equals != std::string_view::npos)
          stream.tags_.emplace_back(upper_case(printable(text.substr(0, equals))),
                                    text.substr(equals + 1));
      }
    });
  }

  static void error(Decoder /*decoder*/, FLAC__StreamDecoderErrorStatus /*status*/, void* self) {
    of(self).damaged_ = true;
  }
};

FlacStream::FlacStream(std::shared_ptr<ByteSource> source)
    : source_(std::move(source)),
      decoder_(FLAC__stream_decoder_new(), FLAC__stream_decoder_delete) {
  if (!decoder_) throw std::bad_alloc();
  FLAC__stream_decoder_set_metadata_respond(decoder_.get(), FLAC__METADATA_TYPE_VORBIS_COMMENT);
  const auto start = as_text(source_->read_up_to(0, 4)) == "OggS"
                         ? FLAC__stream_decoder_init_ogg_stream
                         : FLAC__stream_decoder_init_stream;
  const bool opened =
      start(decoder_.get(), Callbacks::read, Callbacks::seek, Callbacks::tell, Callbacks::length,
            Callbacks::at_end, Callbacks::write, Callbacks::metadata, Callbacks::error,
            this) == FLAC__STREAM_DECODER_INIT_STATUS_OK &&
      FLAC__stream_decoder_process_until_end_of_metadata(decoder_.get()) != 0;
  if (failure_) std::rethrow_exception(failure_);
  if (!opened) fail_malformed("its FLAC headers are cut short or damaged");
  check_audio_format(info_.channels, info_.sample_rate);
}

std::optional<FlacStream::Frame> FlacStream::next() {
  while (!frame_ &&
         FLAC__stream_decoder_get_state(decoder_.get()) < FLAC__STREAM_DECODER_END_OF_STREAM &&
         FLAC__stream_decoder_process_single(decoder_.get()) != 0) {
  }
  if (failure_) std::rethrow_exception(failure_);
  return std::exchange(frame_, std::nullopt);
}

std::optional<FlacStream::Frame> FlacStream::seek(std::int64_t frame) {
  FLAC__stream_decoder_flush(decoder_.get());
  const bool found =
      FLAC__stream_decoder_seek_absolute(decoder_.get(), static_cast<FLAC__uint64>(frame)) != 0;
  if (failure_) std::rethrow_exception(failure_);
  damaged_ = false;  // A search passes over much that is not the start of a frame.
  if (frame_) frame_->damaged = false;
  const auto first = std::exchange(frame_, std::nullopt);
  return found ? first : std::nullopt;
}

void FlacStream::continue_with(std::shared_ptr<ByteSource> frames) {
  FLAC__stream_decoder_flush(decoder_.get());
  source_ = std::move(frames);
  position_ = 0;
  damaged_ = false;
}

}  // namespace periphon::codecs
