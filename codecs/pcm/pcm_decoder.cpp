#include "pcm/pcm_decoder.hpp"

#include <bit>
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
    for (std::size_t channel = 0; channel < channels; ++channel) {
      float* out = samples_[channel];
      for (std::size_t frame = 0; frame < frames; ++frame) {
        out[frame] = sample_at<Width>(&packet[(frame * channels + channel) * Width], format);
      }
    }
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
