// Rotation and binaural rendering with the head turning in every block: ours, a peer's, and the
// yardstick.

#include <fftw3.h>
#include <spatialaudio/Ambisonics.h>

#include <iostream>

#include "audio_time.hpp"
#include "periphon/renderer.hpp"

namespace {

constexpr size_t block = 128;
constexpr size_t poses_per_turn = 375;

size_t channels_at(const benchmark::State& state) {
  return (state.range(0) + 1) * (state.range(0) + 1);
}

/// Through the public interface, with filters designed from the default ears.
void renderer(benchmark::State& state) {
  periphon::RenderOptions options;
  options.block_frames = state.range(1);
  options.hrtf.taps = state.range(2);
  periphon::Renderer renderer({.order = static_cast<unsigned>(state.range(0))}, options,
                              periphon::Renderer::Frames::whole_blocks);
  support::Audio audio;
  std::vector<float*> planes(channels_at(state) + 2);
  for (float*& plane : planes)
    plane = audio.emplace_back(support::noise(options.block_frames, audio.size())).data();
  std::vector<periphon::Pose> poses;
  for (size_t step = 0; step < poses_per_turn; ++step)
    poses.push_back(periphon::Pose::from_angles({360.0 * step / poses_per_turn, 20, 10}));
  size_t count = 0;
  for ([[maybe_unused]] auto step : state)
    renderer.process(&planes[2], planes.data(), options.block_frames,
                     poses[++count % poses_per_turn]);
  each_iteration_is(state, options.block_frames);
}
BENCHMARK(renderer)
    ->ArgsProduct({{1, 3, 5, 7}, {block}, {256}})
    ->Args({3, 32, 256})
    ->Args({3, block, 8192});

/// FFTW doing only the forward real transform of each channel.
void yardstick(benchmark::State& state) {
  const int size = 2 * block;
  const size_t channels = channels_at(state);
  float* in = fftwf_alloc_real(channels * size);
  fftwf_complex* out = fftwf_alloc_complex(channels * size);
  fftwf_forget_wisdom();  // The planner is sometimes unlucky, so each run plans afresh.
  fftwf_plan plan = fftwf_plan_dft_r2c_1d(size, in, out, FFTW_PATIENT);
  std::copy_n(support::noise(channels * size, 1).data(), channels * size, in);
  for ([[maybe_unused]] auto step : state) {
    for (size_t channel = 0; channel < channels; ++channel)
      fftwf_execute_dft_r2c(plan, in + channel * size, out + channel * (block + 8));
  }
  each_iteration_is(state, block);
  fftwf_destroy_plan(plan);
  fftwf_free(in);
  fftwf_free(out);
}
BENCHMARK(yardstick)->DenseRange(1, 7, 2);

void libspatialaudio(benchmark::State& state) {
  const auto order = static_cast<unsigned>(state.range(0));
  CBFormat field;
  CAmbisonicProcessor rotator;
  CAmbisonicBinauralizer binauraliser;
  // It uses a set's whole length, so a 256-tap set is the fair one to give it.
  const char* ears_file = std::getenv("PERIPHON_PEER_SOFA");
  unsigned taps = 0;
  std::cout.setstate(std::ios::failbit);  // It announces each set-up.
  if (!field.Configure(order, true, block) || !rotator.Configure(order, true, block, 0) ||
      !binauraliser.Configure(order, true, support::rate, block, taps,
                              ears_file != nullptr ? ears_file : PERIPHON_KEMAR)) {
    state.SkipWithError("libspatialaudio refused the set-up");
    return;
  }
  support::Signal noise = support::noise(block, 1);
  support::Audio ears(2, noise);
  std::array<float*, 2> out{ears[0].data(), ears[1].data()};
  size_t count = 0;
  for ([[maybe_unused]] auto step : state) {
    for (unsigned channel = 0; channel < channels_at(state); ++channel)
      field.InsertStream(noise.data(), channel, block);
    rotator.SetOrientation(
        {6.2832F * static_cast<float>(++count % poses_per_turn) / poses_per_turn, 0.35F, 0.17F});
    rotator.Refresh();
    rotator.Process(&field, block);
    binauraliser.Process(&field, out.data());
  }
  each_iteration_is(state, block);
  state.SetLabel(std::to_string(taps) + " taps");
}
BENCHMARK(libspatialaudio)->Arg(1)->Arg(3);

}  // namespace
