// What the processor can do at best, with the vectors that the kernels use.
#include <string>

#include "audio_time.hpp"
#include "periphon/version.hpp"
#include "render/planes.hpp"

namespace {

constexpr size_t chains = 12;  // Enough independent sums to hide the latency of each.
constexpr size_t rounds = 1000;

template <size_t Lanes>
struct Vector {
  using Floats [[gnu::vector_size(4 * Lanes)]] = float;
};

/// Returns the sum of all lanes, so that none is optimised away.
template <size_t Lanes, bool Reading>
[[gnu::always_inline]] inline float work(const float* data, size_t floats) {
  using Floats = typename Vector<Lanes>::Floats;
  const auto* vectors = reinterpret_cast<const Floats*>(data);
  Floats sums[chains];
  for (size_t chain = 0; chain < chains; ++chain) sums[chain] = vectors[chain];
  for (size_t round = 0; round < (Reading ? floats / Lanes / chains : rounds); ++round) {
#pragma GCC unroll 12
    for (size_t chain = 0; chain < chains; ++chain)
      sums[chain] = Reading ? sums[chain] + vectors[round * chains + chain]
                            : sums[chain] * vectors[0] + vectors[1];
  }
  Floats total{};
  for (const Floats& sum : sums) total += sum;
  float result = 0;
  for (size_t lane = 0; lane < Lanes; ++lane) result += total[lane];
  return result;
}

struct Worker {
  size_t lanes;
  float (*run)(const float*, size_t);
};

#ifdef __x86_64__
template <bool Reading>
[[gnu::target("avx512f,fma")]] float work_avx512(const float* data, size_t floats) {
  return work<16, Reading>(data, floats);
}
template <bool Reading>
[[gnu::target("avx2,fma")]] float work_avx2(const float* data, size_t floats) {
  return work<8, Reading>(data, floats);
}
#endif

template <bool Reading>
Worker worker() {
#ifdef __x86_64__
  const std::string name = periphon::instruction_set();
  if (name == "avx512") return {16, work_avx512<Reading>};
  if (name == "avx2") return {8, work_avx2<Reading>};
#endif
  return {4, [](const float* data, size_t floats) { return work<4, Reading>(data, floats); }};
}

template <bool Reading>
void time_worker(benchmark::State& state, size_t floats, size_t frames) {
  const periphon::render::AlignedFloats data(floats, 0.5F);
  Worker chosen = worker<Reading>();
  time_in_stretches(state, frames, [&] {
    benchmark::DoNotOptimize(chosen.run);
    benchmark::DoNotOptimize(chosen.run(data.data(), floats));
  });
}

/// One multiply-add in each frame.
void multiply_add(benchmark::State& state) {
  time_worker<false>(state, 16 * chains, worker<false>().lanes * chains * rounds);
}
BENCHMARK(multiply_add)->Name("limit/multiply_add");

/// Only reading what order 3's products read in each block: 12 spectra, and twice as many filters.
void read_spectra(benchmark::State& state) {
  time_worker<true>(state, size_t{3} * 12 * 2 * 256, 128);
}
BENCHMARK(read_spectra)->Name("limit/read_spectra");

}  // namespace
