#include "libav/libav_input.hpp"

#include <limits>
#include <utility>

namespace periphon::codecs {

LibavInput::LibavInput(LibavRequest request) : request_(std::move(request)) {
  const Libavformat& library = libavformat();
  const AVInputFormat* demuxer = library.av_find_input_format(request_.container.demuxer);
  if (demuxer == nullptr)
    fail("this libavformat cannot read {}; install a full FFmpeg", request_.container.name);
  AVIOContext* io = add_file(request_.source);
  packet_.reset(libav().av_packet_alloc());
  AVFormatContext* context = packet_ ? library.avformat_alloc_context() : nullptr;
  if (context == nullptr) throw std::bad_alloc();
  context->pb = io;
  context->opaque = this;
  if (request_.look_far) {
    context->probesize = 256 << 20;
    context->max_analyze_duration = std::int64_t{600} * AV_TIME_BASE;
  }
  if (!request_.source->size()) context->max_analyze_duration = AV_TIME_BASE / 20;
  context->io_open = open_named;
  context->io_close2 = close_named;
  AVDictionary* options = nullptr;
  // It opens nothing itself. The formats include those that a playlist's segments may have.
  for (const auto& [key, value] :
       {std::pair{"protocol_whitelist", "none"},
        {"format_whitelist", "aac,ac3,caf,eac3,hls,matroska,mov,mp3,mpegts,ogg,webvtt,wv"},
        {"allowed_extensions", "ALL"},
        {"allowed_segment_extensions", "ALL"},
        {"extension_picky", "0"},
        // Follows the audio to a new PID, as where two recordings are joined.
        {"merge_pmt_versions", "1"},
        {"seg_format_options", "merge_pmt_versions=1"}})
    libav().av_dict_set(&options, key, value, 0);
  const int opened = library.avformat_open_input(&context, "/input", demuxer, &options);
  libav().av_dict_free(&options);
  context_.reset(context);
  rethrow();
  if (opened < 0 || library.avformat_find_stream_info(context, nullptr) < 0) {
    rethrow();
    fail_malformed(
        "it looks like {}, but is cut short, damaged or of a kind that Periphon cannot read",
        request_.container.name);
  }
  rethrow();
}

void LibavInput::select(int stream) {
  stream_ = indexed_stream_ = stream;
  known_streams_ = streams().size();
  const bool matroska = std::string_view(request_.container.demuxer) == "matroska";
  for (AVStream* other : streams()) {
    if (other->index != stream) other->discard = AVDISCARD_ALL;
    // Matroska's cues are for its video. Seeking by the audio would read all that comes before.
    if (matroska && indexed_stream_ == stream &&
        other->codecpar->codec_type == AVMEDIA_TYPE_VIDEO &&
        (other->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0) {
      other->discard = AVDISCARD_NONKEY;
      indexed_stream_ = other->index;
    }
  }
}

const AVPacket* LibavInput::read() {
  constexpr int most_errors = 16;
  for (int errors = 0; errors < most_errors;) {
    libav().av_packet_unref(packet_.get());
    const int result = libavformat().av_read_frame(context_.get(), packet_.get());
    rethrow();
    ended_early_ = errors > 0;
    if (result == AVERROR_EOF) break;
    if (result < 0) ++errors;
    if (result >= 0 && packet_->stream_index == stream_ && packet_->size > 0) return packet_.get();
  }
  return nullptr;
}

bool LibavInput::met_later_audio() {
  bool met = false;
  for (const AVStream* stream : streams().subspan(std::exchange(known_streams_, streams().size())))
    met = met || stream->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;
  return met;
}

bool LibavInput::seek(std::int64_t timestamp) {
  // All of Matroska's streams have one time base.
  const int result =
      libavformat().av_seek_frame(context_.get(), indexed_stream_, timestamp, AVSEEK_FLAG_BACKWARD);
  rethrow();
  return result >= 0;
}

void LibavInput::rethrow() {
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

AVIOContext* LibavInput::add_file(std::shared_ptr<ByteSource> source) {
  constexpr int buffer_bytes = 32 << 10;
  File& file = files_.emplace_back(File{this, std::move(source)});
  auto* buffer = static_cast<std::uint8_t*>(libav().av_mallocz(buffer_bytes));
  if (buffer != nullptr)
    file.io.reset(libavformat().avio_alloc_context(buffer, buffer_bytes, 0, &file, read_bytes,
                                                   nullptr,
                                                   file.source->size() ? seek_bytes : nullptr));
  if (file.io) return file.io.get();
  libav().av_free(buffer);
  throw std::bad_alloc();
}

int LibavInput::read_bytes(void* opaque, std::uint8_t* out, int count) {
  File& file = *static_cast<File*>(opaque);
  try {
    const auto done = static_cast<int>(file.source->read_some(
        static_cast<std::uint64_t>(file.position),
        {out, static_cast<std::size_t>(file.source->size() ? count : std::min(count, 1024))}));
    file.position += done;
    return done > 0 ? done : AVERROR_EOF;
  } catch (...) {
    file.input->failure_ = std::current_exception();
    return AVERROR(EIO);
  }
}

std::int64_t LibavInput::seek_bytes(void* opaque, std::int64_t offset, int whence) {
  File& file = *static_cast<File*>(opaque);
  const auto size = static_cast<std::int64_t>(file.source->size().value_or(0));
  if ((whence & AVSEEK_SIZE) != 0) return size;
  whence &= ~AVSEEK_FORCE;
  const std::int64_t base = whence == SEEK_CUR ? file.position : whence == SEEK_END ? size : 0;
  if (offset < -base || offset > std::numeric_limits<std::int64_t>::max() / 2 - base)
    return AVERROR(EINVAL);
  return file.position = base + offset;
}

int LibavInput::open_named(AVFormatContext* context, AVIOContext** io, const char* url, int flags,
                           AVDictionary** /*options*/) {
  LibavInput& input = *static_cast<LibavInput*>(context->opaque);
  if (!input.request_.open_named || (flags & AVIO_FLAG_WRITE) != 0) return AVERROR(EPERM);
  try {
    auto source = input.request_.open_named(url);
    if (!source) return AVERROR(ENOENT);
    *io = input.add_file(std::move(source));
    return 0;
  } catch (...) {
    if (!input.failure_) input.failure_ = std::current_exception();
    return AVERROR(EPERM);
  }
}

int LibavInput::close_named(AVFormatContext* context, AVIOContext* io) {
  LibavInput& input = *static_cast<LibavInput*>(context->opaque);
  input.files_.remove_if([io](const File& file) { return file.io.get() == io; });
  return 0;
}

}  // namespace periphon::codecs
