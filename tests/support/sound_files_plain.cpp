// Stands in for sound_files.cpp in a build without libsndfile. It shares no code with the product.

#include <algorithm>
#include <cstring>
#include <stdexcept>

#include "support/audio.hpp"
#include "support/opus_streams.hpp"
#include "support/process.hpp"

namespace support {

Audio read_sound(const std::filesystem::path& path) {
  const std::string bytes = read_file(path);
  const auto field = [&](size_t at, size_t width) {
    uint32_t value = 0;
    std::memcpy(&value, &bytes.at(at + width - 1) + 1 - width, width);
    return value;
  };
  size_t channel_count = 0;
  size_t width = 0;
  size_t at = 12;
  for (; bytes.compare(at, 4, "data") != 0; at += 8 + (field(at + 4, 4) + 1) / 2 * 2) {
    if (bytes.compare(at, 4, "fmt ") != 0) continue;
    channel_count = field(at + 10, 2);
    width = field(at + 22, 2) / 8;
  }
  if (channel_count == 0 || width == 0) throw std::runtime_error("a WAV has no format");
  Signal samples(std::min<size_t>(field(at + 4, 4), bytes.size() - at - 8) / width);
  for (size_t index = 0; index < samples.size(); ++index) {
    const uint32_t bits = field(at + 8 + index * width, width) << (32 - 8 * width);
    samples[index] = static_cast<int32_t>(bits) * 0x1p-31F;
    if (width == 4) std::memcpy(&samples[index], &bits, 4);  // We write 32 bits only as floats.
  }
  return deinterleave(samples, channel_count);
}

void write_sound(const std::filesystem::path& path, const Audio& audio, int sample_rate,
                 int format) {
  if (format != 0) throw std::runtime_error("only float WAV can be written without libsndfile");
  const Signal samples = interleave(audio);
  const size_t size = 4 * samples.size();
  write_file(path, "RIFF" + little(36 + size, 4) + "WAVEfmt " + little(16, 4) + little(3, 2) +
                       little(audio.size(), 2) + little(sample_rate, 4) +
                       little(4 * audio.size() * sample_rate, 4) + little(4 * audio.size(), 2) +
                       little(32, 2) + "data" + little(size, 4) +
                       std::string(reinterpret_cast<const char*>(samples.data()), size));
}

}  // namespace support
