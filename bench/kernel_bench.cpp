// Each kernel alone, at order 3 and block 128, for each instruction set.

#include "audio_time.hpp"
#include "render/renderer.hpp"
#include "render/slow_twins.hpp"

namespace {

using namespace periphon::render;

constexpr size_t channels = 16;
constexpr size_t block = 128;

Buffer noise_buffer(size_t planes, size_t frames) {
  return slow::to_buffer(slow::noises(planes, frames, 1));
}

void demix(benchmark::State& state, const Kernels* kernels) {
  const Mixer mixer(channels, channels, support::noise(channels * channels, 1), *kernels);
  const Buffer in = noise_buffer(channels, 960);
  Buffer out(channels, 960);
  time_in_stretches(state, 960, [&] { mixer.process(in.planes(), out.planes()); });
}

void turn_field(benchmark::State& state, const Kernels* kernels) {
  Rotator rotator(3, *kernels);
  const Buffer in = noise_buffer(channels, block);
  Buffer out(channels, block);
  const Quaternion turn = from_rotation_vector({0.002, 0.004, 0.016});
  Quaternion head;
  time_in_stretches(state, block,
                    [&] { rotator.process(in.planes(), head = turn * head, out.planes()); });
}

void rotation_matrices(benchmark::State& state, const Kernels* kernels) {
  Rotator rotator(3, *kernels);
  const Quaternion turn = from_rotation_vector({0.002, 0.004, 0.016});
  Quaternion head;
  time_in_stretches(state, block, [&] { rotator.start_from(head = turn * head); });
}

void forward_transforms(benchmark::State& state, const Kernels* kernels) {
  const Fft fft(2 * block, *kernels);
  const Buffer in = noise_buffer(channels, block);
  Buffer spectra(channels / 2, 4 * block);
  AlignedFloats scratch(4 * block);
  time_in_stretches(state, block, [&] {
    for (size_t pair = 0; pair < channels / 2; ++pair)
      fft.forward(
          {in[2 * pair], in[2 * pair + 1], scratch.data(), spectra[pair], 2 * kernels->lanes}, 0,
          fft.steps());
  });
}

void inverse_transforms(benchmark::State& state, const Kernels* kernels) {
  const Fft fft(2 * block, *kernels);
  AlignedFloats spectra(8 *
                        block);  // Zeros, since it works in place and anything else would overflow.
  time_in_stretches(state, block, [&] { fft.inverse(spectra.data(), 0, fft.steps()); });
}

void convolve(benchmark::State& state, const Kernels* kernels) {
  Convolver convolver(std::make_shared<PartitionedFilters>(
      BinauralFilters{noise_buffer(2 * channels, 256)}, block, *kernels));
  copy(noise_buffer(channels, block).planes(), convolver.input());
  Buffer ears(2, block);
  time_in_stretches(state, block, [&] { convolver.process(ears.planes()); });
}

const bool registered = [] {
  for (const Kernels* kernels : supported_kernels()) {
    for (const auto& [name, run] : {std::pair{"demix", &demix},
                                    {"rotate", &turn_field},
                                    {"forward_transforms", &forward_transforms},
                                    {"rotation_matrices", &rotation_matrices},
                                    {"inverse_transforms", &inverse_transforms},
                                    {"convolve", &convolve}}) {
      benchmark::RegisterBenchmark((std::string("kernel/") + name + "/" + kernels->name).c_str(),
                                   run, kernels);
    }
  }
  return true;
}();

}  // namespace
