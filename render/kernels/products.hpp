#pragma once

#include "kernels/complex_vectors.hpp"

// The products wait for memory, not for arithmetic. All partitions but the first meet input that is
// known a partition early, so one reading of their filters serves this result and the next.
namespace periphon::render::PERIPHON_ISA {

using Bins = Complex<widest>;
inline constexpr size_t tile_floats = 2 * widest;

/// Adds the products of `pairs` spectra to `Outputs` sums, for each of `Times` inputs, and moves
/// `filter` past them.
template <size_t Times, size_t Outputs>
PERIPHON_INLINE void add_pairs(const float* const* inputs, size_t first, size_t end,
                               const float*& filter, Bins (*sums)[2], size_t first_output) {
  // It takes eight independent sums to hide the multiplier's latency, so fewer are split in two.
  constexpr bool split = Times * Outputs < 4;
  Bins halves[Times][Outputs];
  PERIPHON_UNROLL
  for (size_t i = 0; i < Times * Outputs; ++i) halves[i / Outputs][i % Outputs] = Bins::all(0, 0);
  for (size_t pair = first; pair < end; ++pair, filter += Outputs * tile_floats) {
    Bins signals[Times];
    PERIPHON_UNROLL
    for (size_t time = 0; time < Times; ++time)
      signals[time] = Bins::load(inputs[time] + pair * tile_floats);
    PERIPHON_UNROLL
    for (size_t output = 0; output < Outputs; ++output) {
      const Bins gains = Bins::load(filter + output * tile_floats);
      PERIPHON_UNROLL
      for (size_t time = 0; time < Times; ++time) {
        Bins& sum = sums[time][first_output + output];
        sum.add_real_times(signals[time], gains);
        (split ? halves[time][output] : sum).add_imaginary_times(signals[time], gains);
      }
    }
  }
  if constexpr (split) {
    PERIPHON_UNROLL
    for (size_t i = 0; i < Times * Outputs; ++i) {
      Bins& sum = sums[i / Outputs][first_output + i % Outputs];
      sum = sum + halves[i / Outputs][i % Outputs];
    }
  }
}

template <size_t Times, bool Symmetric>
PERIPHON_INLINE void add_partition(const SpectralSum& job, const float* const* inputs,
                                   const float*& filter, Bins (*sums)[2]) {
  if constexpr (Symmetric) {
    add_pairs<Times, 1>(inputs, 0, job.mid_pairs, filter, sums, 0);
    add_pairs<Times, 1>(inputs, job.pairs - job.side_pairs, job.pairs, filter, sums, 1);
  } else {
    add_pairs<Times, 2>(inputs, 0, job.pairs, filter, sums, 0);
  }
}

template <bool Symmetric, bool Resume>
void sum_tiles(const SpectralSum& given, size_t first_tile, size_t tiles) {
  const SpectralSum job = given;  // Vector stores may alias anything but a local.
  const size_t filter_floats =
      (Symmetric ? job.mid_pairs + job.side_pairs : 2 * job.pairs) * tile_floats;
  const size_t slot_floats = job.pairs * tile_floats;
  const float* first_filter = job.first_filters + first_tile * filter_floats;
  const float* later_filter = job.later_filters + first_tile * (job.partitions - 1) * filter_floats;
  for (size_t tile = first_tile; tile < first_tile + tiles; ++tile) {
    const float* const ring = job.history + tile * job.tile_stride;
    const float* const newest = ring + job.newest * slot_floats;
    float* const ahead = job.ahead + 2 * tile * tile_floats;
    const Bins zero = Bins::all(0, 0);
    Bins sums[2][2] = {{zero, zero}, {zero, zero}};  // [now, next][output]
    if constexpr (Resume) {
      sums[0][0] = Bins::load(ahead);
      sums[0][1] = Bins::load(ahead + tile_floats);
    } else {
      const float* inputs[2] = {newest, newest};
      for (size_t partition = 1; partition < job.partitions; ++partition) {
        inputs[1] = inputs[0];
        inputs[0] += slot_floats;
        if (inputs[0] == ring + job.partitions * slot_floats) inputs[0] = ring;
        add_partition<2, Symmetric>(job, inputs, later_filter, sums);
      }
      sums[1][0].store(ahead);
      sums[1][1].store(ahead + tile_floats);
    }
    add_partition<1, Symmetric>(job, &newest, first_filter, sums);
    float* const out = job.sums + tile * widest;
    const Bins first = Symmetric ? sums[0][0] + sums[0][1] : sums[0][0];
    const Bins second = Symmetric ? sums[0][0] - sums[0][1] : sums[0][1];
    first.plus_i(second).store(out, out + job.size);
    first.minus_i(second).store(out + 2 * job.size, out + 3 * job.size);
  }
}

inline void sum_products(const SpectralSum& job, size_t first_tile, size_t tiles, bool resume)
    PERIPHON_NONBLOCKING {
  if (job.mid_pairs > 0) {
    resume ? sum_tiles<true, true>(job, first_tile, tiles)
           : sum_tiles<true, false>(job, first_tile, tiles);
  } else {
    resume ? sum_tiles<false, true>(job, first_tile, tiles)
           : sum_tiles<false, false>(job, first_tile, tiles);
  }
}

}  // namespace periphon::render::PERIPHON_ISA
