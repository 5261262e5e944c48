#pragma once

#include "kernels/complex_vectors.hpp"

namespace periphon::render::PERIPHON_ISA {

/// Two vectors for each ear give eight independent sums, enough to hide the multiplier's latency.
inline constexpr size_t tile_vectors = 2;
inline constexpr size_t tile_floats = tile_vectors * widest;

template <bool Prefetch>
void sum_tiles(const SpectralSum& job, float* left, float* right) {
  using Bins = Complex<widest>;
  const SpectralSum sum = job;  // Vector stores may alias anything but a local.
  const float* filter = sum.filters + 4 * sum.first_bin * sum.terms;
  for (size_t bin = sum.first_bin; bin < sum.end_bin; bin += tile_floats) {
    Bins ears[2][tile_vectors];
    PERIPHON_UNROLL
    for (size_t v = 0; v < tile_vectors; ++v) ears[0][v] = ears[1][v] = Bins::all(0, 0);
    size_t slot = sum.first;
    for (size_t term = 0; term < sum.terms; ++term, filter += 4 * tile_floats) {
      const float* spectrum = sum.ring + slot * sum.ring_stride + bin;
      slot = slot + 1 == sum.terms ? 0 : slot + 1;
      if constexpr (Prefetch) {
        PERIPHON_UNROLL
        for (size_t line = 0; line < tile_floats; line += line_floats) {
          PERIPHON_PREFETCH(spectrum + 2 * tile_floats + line);
          PERIPHON_PREFETCH(spectrum + sum.size + 2 * tile_floats + line);
          PERIPHON_UNROLL
          for (size_t part = 0; part < 4; ++part)
            PERIPHON_PREFETCH(filter + 1024 + part * tile_floats + line);
        }
      }
      PERIPHON_UNROLL
      for (size_t v = 0; v < tile_vectors; ++v) {
        const Bins signal = Bins::load(spectrum + v * widest, spectrum + sum.size + v * widest);
        const float* gains = filter + v * widest;
        ears[0][v].add_product(signal, Bins::load(gains, gains + tile_floats));
        ears[1][v].add_product(signal,
                               Bins::load(gains + 2 * tile_floats, gains + 3 * tile_floats));
      }
    }
    PERIPHON_UNROLL
    for (size_t v = 0; v < tile_vectors; ++v) {
      const size_t at = bin + v * widest;
      ears[0][v].store(left + at, left + sum.size + at);
      ears[1][v].store(right + at, right + sum.size + at);
    }
  }
}

inline void sum_products(const SpectralSum& sum, float* left, float* right) PERIPHON_NONBLOCKING {
  // Long partitions come from beyond the cache, in runs too short for the processor to foresee.
  if (sum.end_bin - sum.first_bin < sum.size) {
    sum_tiles<true>(sum, left, right);
  } else {
    sum_tiles<false>(sum, left, right);
  }
}

}  // namespace periphon::render::PERIPHON_ISA
