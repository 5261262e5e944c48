#pragma once

#include "support/audio.hpp"
#include "support/opus_streams.hpp"

// WAV and CAF files laid out byte by byte, of float samples.
namespace support {

inline std::string riff_chunk(const std::string& id, const std::string& payload) {
  return id + little(payload.size(), 4) + payload + std::string(payload.size() % 2, '\0');
}

inline std::string float_bytes(const Audio& audio) {
  const Signal samples = interleave(audio);
  return {reinterpret_cast<const char*>(samples.data()), 4 * samples.size()};
}

inline std::string fmt_chunk(size_t channels, uint32_t mask = 0) {
  return riff_chunk("fmt ", little(0xFFFE, 2) + little(channels, 2) + little(rate, 4) +
                                little(rate * channels * 4, 4) + little(channels * 4, 2) +
                                little(32, 2) + little(22, 2) + little(32, 2) + little(mask, 4) +
                                little(3, 4) + big(0x00001000800000AA, 8) + big(0x00389B71, 4));
}

inline std::string wave_file(const Audio& audio, const std::string& before_data = "",
                             const std::string& after_data = "", uint32_t mask = 0) {
  return riff_chunk("RIFF", "WAVE" + fmt_chunk(audio.size(), mask) + before_data +
                                riff_chunk("data", float_bytes(audio)) + after_data);
}

/// `layout` is the payload of its chan chunk.
inline std::string caf_file(const Audio& audio, const std::string& layout) {
  const auto chunk = [](const std::string& id, const std::string& payload) {
    return id + big(payload.size(), 8) + payload;
  };
  return "caff" + big(1, 2) + big(0, 2) +
         chunk("desc", big(0x40E7700000000000, 8) + "lpcm" + big(3, 4) + big(4 * audio.size(), 4) +
                           big(1, 4) + big(audio.size(), 4) + big(32, 4)) +
         chunk("chan", layout) + chunk("data", big(0, 4) + float_bytes(audio));
}

}  // namespace support
