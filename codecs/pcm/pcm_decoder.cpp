#include "pcm/pcm_decoder.hpp"

#include <array>
#include <bit>
#include <cstring>
#include <limits>

namespace periphon::codecs {
namespace {

template <std::size_t Width>
float sample_at(const std::uint8_t* bytes, const PcmFormat& format) {
  std::uint64_t bits = 0;  // Aligned to the top, so that every width has the same full scale.
  for (std::size_t i = 0; i < Width; ++i) {
    bits |= std::uint64_t{bytes[format.endian == Endian::big ? i : Width - 1 - i]} << (56 - 8 * i);
  }
  if (format.kind == PcmFormat::Kind::floating) {
    if (Width == 4)
      return sane_or_zero(std::bit_cast<float>(static_cast<std::uint32_t>(bits >> 32)));
    const auto value = std::bit_cast<double>(bits);
    return std::abs(value) <= std::numeric_limits<float>::max()
               ? sane_or_zero(static_cast<float>(value))
               : 0.0F;
  }
  if (format.kind == PcmFormat::Kind::unsigned_integer) bits ^= std::uint64_t{1} << 63;
  return static_cast<float>(static_cast<std::int32_t>(bits >> 32)) * 0x1p-31F;
}

/// Converts the frames from `first` up to `end`, in runs that stay in the first-level cache.
template <class Convert>
void deinterleave(const std::uint8_t* bytes, std::size_t width, std::size_t channels,
                  std::size_t first, std::size_t end, Samples& samples, Convert convert) {
  constexpr std::size_t run_frames = 128;
  const std::size_t step = width * channels;
  for (std::size_t start = first; start < end; start += run_frames) {
    const std::size_t count = std::min(run_frames, end - start);
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const std::uint8_t* in = bytes + start * step + channel * width;
      std::array<float, run_frames> run;  // A local, which the bytes cannot alias.
      for (std::size_t frame = 0; frame < count; ++frame) run[frame] = convert(in + frame * step);
      std::copy_n(run.data(), count, samples[channel] + start);
    }
  }
}

/// The usual kinds are read as one word, which may reach into the next samples.
std::uint32_t word_at(const std::uint8_t* bytes) {
  static_assert(std::endian::native == std::endian::little);
  std::uint32_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

template <std::size_t Width>
class PcmDecoder final : public Decoder {
 public:
  PcmDecoder(PcmFormat format, std::size_t channels, std::size_t sample_rate_hz) : format_(format) {
    part_.codec = fmt::format("PCM {}-bit{}", format.bits,
                              format.kind == PcmFormat::Kind::floating ? " float" : "");
    part_.to_channels = Matrix::identity(channels);
    sample_rate_hz_ = sample_rate_hz;
  }

  std::optional<Block> decode(ByteView packet) override {
    const std::size_t channels = coded_channels();
    const std::size_t frames = packet.size() / (channels * Width);
    const PcmFormat format = format_;
    samples_.reserve(channels, frames);
    const auto convert = [&](std::size_t first, std::size_t end, auto sample) {
      deinterleave(packet.data(), Width, channels, first, end, samples_, sample);
    };
    std::size_t done = 0;
    if constexpr (Width >= 2 && Width <= 4) {
      if (format.endian == Endian::little && format.kind != PcmFormat::Kind::unsigned_integer)
        done = Width == 4 || frames == 0 ? frames : frames - 1;
      if (Width == 4 && format.kind == PcmFormat::Kind::floating) {
        convert(0, done, [](const std::uint8_t* bytes) {
          return sane_or_zero(std::bit_cast<float>(word_at(bytes)));
        });
      } else {
        convert(0, done, [](const std::uint8_t* bytes) {
          return static_cast<float>(static_cast<std::int32_t>(word_at(bytes) << (32 - 8 * Width))) *
                 0x1p-31F;
        });
      }
    }
    convert(done, frames,
            [format](const std::uint8_t* bytes) { return sample_at<Width>(bytes, format); });
    return samples_.block(frames);
  }

 private:
  PcmFormat format_;
};

}  // namespace

std::unique_ptr<Decoder> make_pcm_decoder(PcmFormat format, std::size_t channels,
                                          std::size_t sample_rate_hz) {
  check_audio_format(channels, sample_rate_hz);
  const bool floating = format.kind == PcmFormat::Kind::floating;
  if (format.bits == 8 && !floating)
    return std::make_unique<PcmDecoder<1>>(format, channels, sample_rate_hz);
  if (format.bits == 16 && !floating)
    return std::make_unique<PcmDecoder<2>>(format, channels, sample_rate_hz);
  if (format.bits == 24 && !floating)
    return std::make_unique<PcmDecoder<3>>(format, channels, sample_rate_hz);
  if (format.bits == 32) return std::make_unique<PcmDecoder<4>>(format, channels, sample_rate_hz);
  if (format.bits == 64 && floating)
    return std::make_unique<PcmDecoder<8>>(format, channels, sample_rate_hz);
  fail("{}-bit {} PCM is not supported; convert it to 24-bit", format.bits,
       floating ? "float" : "integer");
}

}  // namespace periphon::codecs
