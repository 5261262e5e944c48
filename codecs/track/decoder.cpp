#include "track/decoder.hpp"

#include <algorithm>

namespace periphon::codecs {

Block Decoder::conceal(std::size_t max_frames) {
  const std::size_t frames = std::min<std::size_t>(max_frames, 1024);
  samples_.reserve(coded_channels(), frames);
  for (std::size_t channel = 0; channel < coded_channels(); ++channel) {
    std::fill_n(samples_[channel], frames, 0.0F);
  }
  return samples_.block(frames);
}

void check_audio_format(std::uint64_t channels, std::uint64_t sample_rate_hz) {
  if (channels == 0) fail_malformed("it declares 0 channels");
  if (channels > max_channels)
    fail("it has {} channels, and the limit is {}; export fewer, such as a lower order", channels,
         max_channels);
  if (sample_rate_hz < min_sample_rate_hz || sample_rate_hz > max_sample_rate_hz) {
    fail("its sample rate of {} Hz is outside {} to {} Hz; resample it first", sample_rate_hz,
         min_sample_rate_hz, max_sample_rate_hz);
  }
}

}  // namespace periphon::codecs
