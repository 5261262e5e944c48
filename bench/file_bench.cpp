// What an Opus file costs, beside what libopus alone takes for it.

#include <opus_multistream.h>
#include <opus_projection.h>

#include <numeric>

#include "audio_time.hpp"
#include "hrtf_set.hpp"
#include "opus_minute.hpp"
#include "periphon/render_file.hpp"

namespace {

using namespace support;

constexpr size_t channel_count = 16;

template <class Decode>
void time_packets(benchmark::State& state, Decode decode) {
  Signal out(channel_count * 960);
  size_t count = 0;
  for ([[maybe_unused]] auto step : state) {
    const std::string& packet = opus_minute().packets[count++ % opus_minute().packets.size()];
    if (decode(reinterpret_cast<const unsigned char*>(packet.data()),
               static_cast<int>(packet.size()), out.data()) != 960) {
      state.SkipWithError("libopus failed");
    }
  }
  each_iteration_is(state, 960);
}

/// The floor for any player of the file.
void libopus_streams(benchmark::State& state) {
  std::array<unsigned char, channel_count> mapping{};
  std::iota(mapping.begin(), mapping.end(), 0);
  OpusMSDecoder* decoder = opus_multistream_decoder_create(
      rate, channel_count, opus_minute().streams, opus_minute().coupled, mapping.data(), nullptr);
  time_packets(state, [&](const unsigned char* in, int size, float* out) {
    return opus_multistream_decode_float(decoder, in, size, out, 960, 0);
  });
  opus_multistream_decoder_destroy(decoder);
}
BENCHMARK(libopus_streams);

void libopus_projection(benchmark::State& state) {
  std::vector<unsigned char> matrix(opus_minute().table.begin(), opus_minute().table.end());
  OpusProjectionDecoder* decoder = opus_projection_decoder_create(
      rate, channel_count, opus_minute().streams, opus_minute().coupled, matrix.data(),
      static_cast<int>(matrix.size()), nullptr);
  time_packets(state, [&](const unsigned char* in, int size, float* out) {
    return opus_projection_decode_float(decoder, in, size, out, 960, 0);
  });
  opus_projection_decoder_destroy(decoder);
}
BENCHMARK(libopus_projection);

/// From the file to a binaural WAV, with the filters in the user's cache after the first run.
void whole_file(benchmark::State& state) {
  const TemporaryFolder folder;
  write_file(folder / "in.opus", ogg_file(opus_minute()));
  periphon::RenderFileOptions options;
  options.decode_threads = state.range(0);
  options.hrtf.sofa = bench_hrtf();
  options.hrtf.taps = 256;
  options.head = {{0, {0, 20, 10}}, {100, {36000, 20, 10}}};
  for ([[maybe_unused]] auto step : state)
    periphon::render_file(folder / "in.opus", folder / "out.wav", options);
  each_iteration_is(state, opus_minute().frames);
}
BENCHMARK(whole_file)->ArgName("threads")->Arg(1)->MeasureProcessCPUTime();

}  // namespace

const OpusStream& opus_minute() {
  static const OpusStream stream = [] {
    Audio field;
    for (size_t acn = 0; acn < channel_count; ++acn) field.push_back(noise(5 * rate, acn, 0.1F));
    OpusStream repeated = encode_projection(field, 48000);
    const Words once = repeated.packets;
    while (repeated.packets.size() < 3000)
      repeated.packets.insert(repeated.packets.end(), once.begin(), once.end());
    repeated.frames = repeated.packets.size() * 960 - repeated.pre_skip;
    return repeated;
  }();
  return stream;
}
