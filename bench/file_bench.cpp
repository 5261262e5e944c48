// What an Opus file costs, beside what libopus alone takes for it.

#include <opus.h>
#include <opus_multistream.h>
#include <opus_projection.h>

#include <numeric>

#include "audio_time.hpp"
#include "hrtf_set.hpp"
#include "opus_minute.hpp"
#include "periphon/render_file.hpp"
#include "support/iamf_files.hpp"

namespace {

using namespace support;

constexpr size_t channel_count = 16;

Words for_a_minute(const Words& packets) {
  Words repeated;
  while (repeated.size() < 3000) repeated.insert(repeated.end(), packets.begin(), packets.end());
  return repeated;
}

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
void time_render(benchmark::State& state, const std::string& file, size_t frames) {
  const TemporaryFolder folder;
  write_file(folder / "in", file);
  periphon::RenderFileOptions options;
  options.decode_threads = 1;
  options.hrtf.sofa = bench_hrtf();
  options.hrtf.taps = 256;
  options.head = {{0, {0, 20, 10}}, {100, {36000, 20, 10}}};
  for ([[maybe_unused]] auto step : state)
    periphon::render_file(folder / "in", folder / "out.wav", options);
  each_iteration_is(state, frames);
}

void whole_file(benchmark::State& state) {
  time_render(state, ogg_file(opus_minute()), opus_minute().frames);
}
BENCHMARK(whole_file)->MeasureProcessCPUTime();

/// A minute of each component alone, as IAMF's mono mode holds them.
const std::vector<Words>& iamf_substreams() {
  static const std::vector<Words> substreams = [] {
    std::vector<Words> all;
    for (size_t acn = 0; acn < channel_count; ++acn)
      all.push_back(
          for_a_minute(encode_streams({noise(5 * rate, acn, 0.1F)}, 0, 960, true, 48000).packets));
    return all;
  }();
  return substreams;
}

void libopus_substreams(benchmark::State& state) {
  std::array<OpusDecoder*, channel_count> decoders{};
  for (OpusDecoder*& decoder : decoders) decoder = opus_decoder_create(rate, 1, nullptr);
  Signal out(channel_count * 960);
  const std::vector<Words>& substreams = iamf_substreams();
  size_t count = 0;
  for ([[maybe_unused]] auto step : state) {
    for (size_t acn = 0; acn < channel_count; ++acn) {
      const std::string& packet = substreams[acn][count % substreams[acn].size()];
      if (opus_decode_float(decoders[acn], reinterpret_cast<const unsigned char*>(packet.data()),
                            static_cast<int>(packet.size()), &out[acn * 960], 960, 0) != 960)
        state.SkipWithError("libopus failed");
    }
    ++count;
  }
  each_iteration_is(state, 960);
  for (OpusDecoder* decoder : decoders) opus_decoder_destroy(decoder);
}
BENCHMARK(libopus_substreams);

void iamf_file(benchmark::State& state) {
  const Words units = iamf::units_of(iamf_substreams());
  time_render(state,
              iamf::header(0) + iamf::opus_codec(0) + iamf::scene(1, channel_count) +
                  iamf::mix(42, {{1}}) + concatenated(units),
              units.size() * 960);
}
BENCHMARK(iamf_file)->MeasureProcessCPUTime();

}  // namespace

const OpusStream& opus_minute() {
  static const OpusStream stream = [] {
    Audio field;
    for (size_t acn = 0; acn < channel_count; ++acn) field.push_back(noise(5 * rate, acn, 0.1F));
    OpusStream repeated = encode_projection(field, 48000);
    repeated.packets = for_a_minute(repeated.packets);
    repeated.frames = repeated.packets.size() * 960 - repeated.pre_skip;
    return repeated;
  }();
  return stream;
}
