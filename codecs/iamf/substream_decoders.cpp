#include "iamf/substream_decoders.hpp"

#include <array>

#include "flac/flac_decoder.hpp"
#include "libav/libav_decoder.hpp"
#include "mp4/esds.hpp"
#include "opus/opus_decoder.hpp"
#include "pcm/pcm_decoder.hpp"

namespace periphon::codecs::iamf {
namespace {

ObuFields fields_of(const CodecConfig& config) {
  return {config.decoder_config, "its codec configuration"};
}

std::unique_ptr<Decoder> opus_substream(std::size_t channels) {
  OpusHead head;
  head.channels = channels;
  head.coupled_streams = channels - 1;
  head.table = channels == 1 ? Bytes{0} : Bytes{0, 1};
  return make_opus_decoder(head, {});
}

std::unique_ptr<Decoder> pcm_substream(ObuFields fields, std::size_t channels) {
  PcmFormat format;
  format.endian = (fields.u8() & 1) != 0 ? Endian::little : Endian::big;
  format.bits = fields.u8();
  return make_pcm_decoder(format, channels, fields.u32());
}

std::unique_ptr<Decoder> flac_substream(ObuFields fields, std::size_t channels) {
  if ((fields.u32() >> 24 & 0x7F) != 0) fail_malformed("its FLAC configuration has no STREAMINFO");
  const ByteView given = fields.bytes(stream_info_bytes);
  Bytes info(given.begin(), given.end());
  info[12] = static_cast<std::uint8_t>((info[12] & 0xF1U) | (channels - 1) << 1);
  // The length and the checksum are those of some one substream.
  info[13] &= 0xF0;
  std::fill(info.begin() + 14, info.end(), 0);
#if defined(PERIPHON_WITH_FLAC) || !defined(PERIPHON_WITH_LIBAV)
  return make_flac_decoder(info);
#else
  const auto rate_hz = static_cast<std::size_t>(info[10] << 12 | info[11] << 4 | info[12] >> 4);
  return make_libav_decoder({"flac", "FLAC", info, {}, rate_hz});
#endif
}

std::unique_ptr<Decoder> aac_substream(ObuFields fields, std::size_t channels) {
  constexpr std::array<std::size_t, 13> rates_hz{96000, 88200, 64000, 48000, 44100, 32000, 24000,
                                                 22050, 16000, 12000, 11025, 8000,  7350};
  constexpr std::size_t rate_is_written = 15;
  constexpr unsigned low_complexity = 2;
  LibavSetup setup = read_decoder_config(fields, "its codec configuration");
  Bytes& config = setup.configuration;
  if (setup.decoder_name != "aac" || config[0] >> 3 != low_complexity)
    fail_undecodable("another kind of AAC than IAMF's AAC-LC");
  ByteReader bits(config, Endian::big, "its AAC configuration");
  const std::size_t rate_index = bits.u16() >> 7 & 0xFU;
  setup.declared_rate_hz = rate_index < rates_hz.size() ? rates_hz[rate_index] : 0;
  if (rate_index == rate_is_written)
    setup.declared_rate_hz = (config[1] & 0x7FU) << 17 | bits.number(3) >> 7;
  std::uint8_t& with_channels = config[rate_index == rate_is_written ? 4 : 1];
  with_channels = static_cast<std::uint8_t>((with_channels & 0x87U) | channels << 3);
  return make_libav_decoder(setup);
}

}  // namespace

std::string codec_title(const CodecConfig& config) {
  for (const auto& [code, title] :
       {std::pair{"Opus", "Opus"}, {"fLaC", "FLAC"}, {"ipcm", "PCM"}, {"mp4a", "AAC"}}) {
    if (config.codec == code) return title;
  }
  return {};
}

std::unique_ptr<Decoder> make_substream_decoder(const CodecConfig& config, std::size_t channels) {
  auto decoder = config.codec == "Opus"   ? opus_substream(channels)
                 : config.codec == "ipcm" ? pcm_substream(fields_of(config), channels)
                 : config.codec == "fLaC" ? flac_substream(fields_of(config), channels)
                                          : aac_substream(fields_of(config), channels);
  if (decoder->coded_channels() != channels)
    fail_malformed("its codec configuration does not fit its substreams");
  return decoder;
}

std::int64_t pre_skip_frames(const CodecConfig& config) {
  if (config.codec != "Opus") return 0;
  ObuFields fields = fields_of(config);
  fields.skip(2);
  return fields.u16();
}

}  // namespace periphon::codecs::iamf
