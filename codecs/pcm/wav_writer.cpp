#include <bit>
#include <cstring>

#include "codecs/output_file.hpp"
#include "codecs/wav_header.hpp"
#include "io/byte_writer.hpp"
#include "pcm/quantiser.hpp"
#include "pcm/writers.hpp"

namespace periphon::codecs {
namespace {

using namespace std::string_view_literals;
static_assert(std::endian::native == std::endian::little);

constexpr std::size_t flush_bytes = 128 << 10;
constexpr std::uint64_t unknown_size = 0xFFFFFFFF;

/// Ours rather than libsndfile's, which marks any six channels as 5.1: a first-order field with
/// its head-locked pair would come back as loudspeakers.
class WavWriter final : public SoundWriter {
 public:
  WavWriter(const std::filesystem::path& path, const SoundFormat& format)
      : file_(path, OutputFile::ToPipe::streamed),
        format_(format),
        quantise_(format.bits),
        buffer_(wav_header(format_, format_.expected_frames)) {}

  void write(Block block) override {
    const std::size_t width = format_.bits / 8;
    const std::size_t step = width * format_.channels;
    const std::size_t start = buffer_.size();
    buffer_.resize(start + block.frames * step);
    std::uint8_t* out = buffer_.data() + start;
    if (format_.bits == 32 && format_.channels == 2) {
      for (std::size_t frame = 0; frame < block.frames; ++frame) {
        std::memcpy(out + 8 * frame, block[0] + frame, sizeof(float));
        std::memcpy(out + 8 * frame + 4, block[1] + frame, sizeof(float));
      }
    } else if (format_.bits == 32) {
      for (std::size_t channel = 0; channel < format_.channels; ++channel) {
        for (std::size_t frame = 0; frame < block.frames; ++frame) {
          std::memcpy(out + frame * step + channel * sizeof(float), block[channel] + frame,
                      sizeof(float));
        }
      }
    } else {
      for (std::size_t frame = 0; frame < block.frames; ++frame) {
        for (std::size_t channel = 0; channel < format_.channels; ++channel, out += width) {
          const std::int32_t value = quantise_(block[channel][frame]);
          std::memcpy(out, &value, width);
        }
      }
    }
    frames_ += block.frames;
    if (buffer_.size() >= flush_bytes) flush();
  }

  void finish() override {
    if ((file_.size() + buffer_.size()) % 2 != 0) buffer_.push_back(0);
    flush();
    if (!file_.is_streamed()) file_.overwrite(0, wav_header(format_, frames_));
    file_.commit();
  }

 private:
  void flush() {
    file_.append(buffer_);
    buffer_.clear();
  }

  OutputFile file_;
  SoundFormat format_;
  Quantiser quantise_;
  Bytes buffer_;
  std::uint64_t frames_ = 0;
};

}  // namespace

Bytes wav_header(const SoundFormat& format, std::optional<std::uint64_t> counted) {
  const std::uint64_t frames = counted.value_or(0);
  const std::size_t frame_bytes = format.channels * format.bits / 8;
  const std::uint64_t data_bytes = frames * frame_bytes;
  const unsigned code = format.bits == 32 ? 3 : 1;
  const bool extensible = format.channels > 2 || format.channel_mask != 0;
  ByteWriter fmt(Endian::little);
  fmt.u16(extensible ? 0xFFFE : code).u16(format.channels).u32(format.sample_rate_hz);
  fmt.u32(format.sample_rate_hz * frame_bytes).u16(frame_bytes).u16(format.bits);
  if (extensible) {
    fmt.u16(22).u16(format.bits).u32(format.channel_mask).u32(code);
    fmt.text("\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71"sv);
  } else {
    fmt.u16(0);
  }
  const std::uint64_t riff_bytes =
      4 + 36 + 8 + fmt.written().size() + 12 + 8 + data_bytes + data_bytes % 2;
  const bool large = riff_bytes >= unknown_size;
  const bool sized = counted && !large;
  ByteWriter header(Endian::little);
  header.text(large ? "RF64" : "RIFF").u32(sized ? riff_bytes : unknown_size).text("WAVE");
  if (large) {
    header.text("ds64").u32(28).u64(riff_bytes).u64(data_bytes).u64(frames).u32(0);
  } else {
    header.text("JUNK").u32(28).zeros(28);
  }
  header.text("fmt ").u32(fmt.written().size()).bytes(fmt.written());
  header.text("fact").u32(4).u32(sized ? frames : unknown_size);
  header.text("data").u32(sized ? data_bytes : unknown_size);
  return header.written();
}

std::unique_ptr<SoundWriter> open_wav_writer(const std::filesystem::path& path,
                                             const SoundFormat& format) {
  return std::make_unique<WavWriter>(path, format);
}

}  // namespace periphon::codecs
