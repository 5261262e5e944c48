// Rotation and binaural rendering with the head turning in every block: ours, a peer's, and the
// yardstick.

#include <fftw3.h>
#include <spatialaudio/Ambisonics.h>

#include <iostream>

#include "evenness.hpp"
#include "hrtf_set.hpp"
#include "periphon/renderer.hpp"
#include "render/planes.hpp"

namespace {

constexpr size_t block = 128;
constexpr size_t poses_per_turn = 375;

size_t channels_at(const benchmark::State& state) {
  return (state.range(0) + 1) * (state.range(0) + 1);
}

/// Through the public interface. The arguments are the order, the block and the taps.
class Listening {
 public:
  explicit Listening(const benchmark::State& state, float amplitude = 0.25F,
                     const std::filesystem::path& sofa = bench_hrtf())
      : frames_(state.range(1)),
        renderer_({.order = static_cast<unsigned>(state.range(0))}, options_of(state, sofa),
                  periphon::Renderer::Frames::whole_blocks),
        planes_(channels_at(state) + 2) {
    for (float*& plane : planes_)
      plane = audio_.emplace_back(support::noise(frames_, audio_.size(), amplitude)).data();
    for (size_t step = 0; step < poses_per_turn; ++step)
      poses_.push_back(periphon::Pose::from_angles({360.0 * step / poses_per_turn, 20, 10}));
  }

  void render_block() {
    renderer_.process(&planes_[2], planes_.data(), frames_, poses_[++count_ % poses_per_turn]);
  }

 private:
  static periphon::RenderOptions options_of(const benchmark::State& state,
                                            const std::filesystem::path& sofa) {
    periphon::RenderOptions options;
    options.hrtf.sofa = sofa;
    options.block_frames = state.range(1);
    options.hrtf.taps = state.range(2);
    options.hrtf.method = periphon::BinauralMethod::magls;  // Quicker to design, the same to run.
    return options;
  }

  size_t frames_;
  periphon::Renderer renderer_;
  support::Audio audio_;
  std::vector<float*> planes_;
  std::vector<periphon::Pose> poses_;
  size_t count_ = 0;
};

void time_blocks(benchmark::State& state, float amplitude,
                 const std::filesystem::path& sofa = bench_hrtf()) {
  Listening listening(state, amplitude, sofa);
  time_in_stretches(state, state.range(1), [&] { listening.render_block(); });
}

void renderer(benchmark::State& state) { time_blocks(state, 0.25F); }
BENCHMARK(renderer)
    ->ArgsProduct({{1, 3, 5, 7}, {block}, {256}})
    ->Args({3, 32, 256})
    ->Args({3, block, 8192});

void symmetric(benchmark::State& state) { time_blocks(state, 0.25F, {}); }
BENCHMARK(symmetric)->Args({3, block, 256});

void silence(benchmark::State& state) { time_blocks(state, 0); }
BENCHMARK(silence)->Args({3, block, 256});

void denormals(benchmark::State& state) { time_blocks(state, 1e-39F); }
BENCHMARK(denormals)->Args({3, block, 256});

/// First order to fifth, and then to the ears.
void upmix(benchmark::State& state) {
  periphon::RenderOptions options;
  options.hrtf = {.sofa = bench_hrtf(), .taps = 256, .method = periphon::BinauralMethod::magls};
  options.upmix = true;
  periphon::Renderer renderer({.order = 1}, options, periphon::Renderer::Frames::whole_blocks);
  constexpr size_t frames = poses_per_turn * block;
  support::Audio field =
      support::plane_wave(support::noise(frames, 1), 1, support::direction(40, 0));
  field[2] = support::noise(frames, 2, 0.05F);
  support::Audio ears(2, support::Signal(block));
  const std::array out{ears[0].data(), ears[1].data()};
  size_t count = 0;
  time_in_stretches(state, block, [&] {
    const size_t step = ++count % poses_per_turn;
    const size_t at = step * block;
    const std::array in{&field[0][at], &field[1][at], &field[2][at], &field[3][at]};
    renderer.process(in.data(), out.data(), block,
                     periphon::Pose::from_angles({360.0 * step / poses_per_turn, 20, 10}));
  });
}
BENCHMARK(upmix);

void evenness(benchmark::State& state) {
  Listening listening(state);
  time_evenness(state, [&] { listening.render_block(); });
}
BENCHMARK(evenness)
    ->Args({3, block, 8192})
    ->Args({3, block, 256})
    ->Iterations(cycle_blocks* timed_cycles);

/// FFTW doing only the forward real transform of each channel.
void yardstick(benchmark::State& state) {
  const int size = 2 * block;
  // Aligned to cache lines, which FFTW's own allocator leaves to chance.
  periphon::render::Buffer in(channels_at(state), size);
  periphon::render::Buffer out(in.channels(), size + 2);
  const auto spectrum = [&](size_t channel) {
    return reinterpret_cast<fftwf_complex*>(out[channel]);
  };
  fftwf_forget_wisdom();  // The planner is sometimes unlucky, so each run plans afresh.
  fftwf_plan plan = fftwf_plan_dft_r2c_1d(size, in[0], spectrum(0), FFTW_PATIENT);
  for (size_t channel = 0; channel < in.channels(); ++channel)
    std::copy_n(support::noise(size, channel).data(), size, in[channel]);
  time_in_stretches(state, block, [&] {
    for (size_t channel = 0; channel < in.channels(); ++channel)
      fftwf_execute_dft_r2c(plan, in[channel], spectrum(channel));
  });
  fftwf_destroy_plan(plan);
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
