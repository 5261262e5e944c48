#pragma once

#include "kernels/butterflies.hpp"

// A signal is a table of rows, one vector each. Transform down the columns, twiddle, transpose each
// square of rows, and transform down the columns again: no butterfly crosses lanes. Bins are left
// in the order they fall, which convolution does not mind.
namespace periphon::render::PERIPHON_ISA {

/// The twiddle for output `place` of a butterfly of 2, 4 or 8, whose outputs are bit-reversed.
template <size_t Radix, size_t Lanes>
PERIPHON_INLINE Complex<Lanes> row_twiddle(const float* twiddles, size_t step, size_t place) {
  const size_t multiple = (place % 2 * 4 + (place & 2) + place / 4) * Radix / 8;
  return Complex<Lanes>::all(twiddles[2 * step * multiple], twiddles[2 * step * multiple + 1]);
}

/// The part of one pass that a step covers, in points.
struct Stretch {
  size_t first;
  size_t end;
};

/// Splits the half-empty input into `Radix` runs.
template <size_t Lanes, size_t Radix>
void first_forward_pass(const FftTables tables, Stretch points, const ForwardTransform job) {
  constexpr size_t half = Radix / 2;
  const size_t gap = tables.size / Radix;
  for (size_t along = points.first / Radix; along < points.end / Radix; along += Lanes) {
    // The even and the odd frequencies in turn, which need half the registers.
    PERIPHON_UNROLL
    for (size_t odd = 0; odd < 2; ++odd) {
      Complex<Lanes> x[half];
      PERIPHON_UNROLL
      for (size_t i = 0; i < half; ++i)
        x[i] = Complex<Lanes>::load(job.real + along + i * gap, job.imaginary + along + i * gap);
      odd == 0 ? split_down<half>(x) : split_down_odd<half>(x);
      PERIPHON_UNROLL
      for (size_t i = 0; i < half; ++i) {
        const size_t place = odd * half + i;
        if (place > 0)
          x[i] = x[i] * row_twiddle<Radix, Lanes>(tables.row_twiddles, along / Lanes, place);
        float* const out = job.scratch + along + place * gap;
        x[i].store(out, out + tables.size);
      }
    }
  }
}

/// Splits every run of `span` floats into four.
template <size_t Lanes>
void forward_pass(const FftTables tables, size_t span, Stretch points, float* real) {
  float* const imaginary = real + tables.size;
  const size_t gap = span / 4;
  const size_t runs = tables.size / span;
  for (size_t point = points.first / 4; point < points.end / 4; point += Lanes) {
    const size_t along = point & (gap - 1);
    const size_t at = (point - along) * 4 + along;
    Complex<Lanes> x[4];
    PERIPHON_UNROLL
    for (size_t i = 0; i < 4; ++i)
      x[i] = Complex<Lanes>::load(real + at + i * gap, imaginary + at + i * gap);
    split_down<4>(x);
    PERIPHON_UNROLL
    for (size_t i = 0; i < 4; ++i) {
      if (i > 0) x[i] = x[i] * row_twiddle<4, Lanes>(tables.row_twiddles, along / Lanes * runs, i);
      x[i].store(real + at + i * gap, imaginary + at + i * gap);
    }
  }
}

template <size_t Lanes, size_t Radix>
void inverse_pass(const FftTables tables, size_t span, Stretch points, float* real) {
  float* imaginary = real + tables.size;
  const size_t gap = span / Radix;
  const size_t runs = tables.size / span;
  for (size_t point = points.first / Radix; point < points.end / Radix; point += Lanes) {
    const size_t along = point & (gap - 1);
    const size_t at = (point - along) * Radix + along;
    Complex<Lanes> x[Radix];
    PERIPHON_UNROLL
    for (size_t i = 0; i < Radix; ++i) {
      x[i] = Complex<Lanes>::load(real + at + i * gap, imaginary + at + i * gap);
      if (i > 0) {
        x[i] = x[i].times_conjugate(
            row_twiddle<Radix, Lanes>(tables.row_twiddles, along / Lanes * runs, i));
      }
    }
    join_up<Radix>(x);
    PERIPHON_UNROLL
    for (size_t i = 0; i < Radix; ++i) x[i].store(real + at + i * gap, imaginary + at + i * gap);
  }
}

/// Finishes one square of rows, into tiles. When it is the `Whole` signal, it reads the half-empty
/// input.
template <size_t Lanes, bool Whole>
void forward_square(const float* twiddles, const float* real, const float* imaginary, float* out,
                    size_t tile_stride) {
  Complex<Lanes> x[Lanes];
  PERIPHON_UNROLL
  for (size_t row = 0; row < (Whole ? Lanes / 2 : Lanes); ++row) {
    x[row] = Complex<Lanes>::load(real + row * Lanes, imaginary + row * Lanes);
  }
  if constexpr (Whole) {
    PERIPHON_UNROLL
    for (size_t row = 0; row < Lanes / 2; ++row) x[row + Lanes / 2] = x[row];
    split_down<Lanes / 2>(x);
    split_down_odd<Lanes / 2>(x + Lanes / 2);
  } else {
    split_down<Lanes>(x);
  }
  PERIPHON_UNROLL
  for (size_t row = Whole ? 1 : 0; row < Lanes; ++row)
    x[row] = x[row] * Complex<Lanes>::load(twiddles + 2 * row * Lanes);
  Complex<Lanes>::transpose(x);
  split_down<Lanes>(x);
  PERIPHON_UNROLL
  for (size_t row = 0; row < Lanes; ++row) {
    float* bins = out + row * Lanes / widest * tile_stride + row * Lanes % widest;
    x[row].store(bins, bins + widest);
  }
}

/// The same for some squares of eight, whose columns have been split once more. A whole square
/// would fill all of AVX2's registers, so each half is turned and transposed alone.
template <size_t Lanes>
void forward_half_squares(const FftTables tables, Stretch points, const ForwardTransform job) {
  using Row = Complex<Lanes>;
  constexpr size_t square = Lanes * Lanes;
  constexpr size_t half = Lanes / 2;
  for (size_t at = points.first; at < points.end; at += square / 2) {
    float* const real = job.scratch + at;
    float* const imaginary = real + tables.size;
    // The tiles lie far apart, where the processor would not look ahead by itself.
    PERIPHON_UNROLL
    for (size_t bin = 0; bin < square / 2; bin += widest)
      PERIPHON_PREFETCH(job.spectrum + (at + bin) / widest * job.tile_stride);
    Row x[half];
    PERIPHON_UNROLL
    for (size_t row = 0; row < half; ++row)
      x[row] = Row::load(real + row * Lanes, imaginary + row * Lanes);
    split_down<half>(x);
    PERIPHON_UNROLL
    for (size_t row = 0; row < half; ++row)
      x[row] = x[row] * Row::load(tables.lane_twiddles + 2 * (at + row * Lanes));
    Row::transpose_halves(x);
    PERIPHON_UNROLL
    for (size_t row = 0; row < half; ++row)
      x[row].store(real + row * Lanes, imaginary + row * Lanes);
  }
  float* out = job.spectrum + points.first / widest * job.tile_stride;
  for (size_t at = points.first; at < points.end; at += square) {
    Row x[Lanes];
    PERIPHON_UNROLL
    for (size_t row = 0; row < Lanes; ++row) {
      const float* const real = job.scratch + at + row % half * Lanes + row / half * half;
      x[row] = Row::load_halves(real, real + tables.size, square / 2);
    }
    split_down<Lanes>(x);
    PERIPHON_UNROLL
    for (size_t row = 0; row < Lanes; ++row) {
      x[row].store(out + row * Lanes % widest, out + row * Lanes % widest + widest);
      if ((row + 1) * Lanes % widest == 0) out += job.tile_stride;
    }
  }
}

/// In bit-reversed order, the bins of opposite frequency lie mirrored between each two powers of
/// two.
constexpr size_t opposite_place(size_t place) {
  size_t power = 1;
  while (2 * power <= place) power *= 2;
  return place == 0 ? 0 : 3 * power - 1 - place;
}

template <size_t Lanes>
struct Backwards {
  static constexpr size_t lane(size_t to) { return Lanes - 1 - to; }
};

/// Only the first square has lanes that mirror each other, and its lane 0 mirrors by row.
template <size_t Lanes>
struct OppositeInFirstSquare {
  static constexpr size_t lane(size_t to) { return to == 0 ? Lanes : opposite_place(to); }
};

/// A row of P(f) + conj(Q(-f)): see Kernels::inverse.
template <size_t Lanes, bool First>
PERIPHON_INLINE Complex<Lanes> folded_row(const float* own, const float* opposite, size_t size,
                                          size_t row) {
  const auto row_of = [size](const float* square, size_t index) {
    return Complex<Lanes>::load(square + index * Lanes, square + size + index * Lanes);
  };
  const Complex<Lanes> mirrored = row_of(opposite, Lanes - 1 - row);
  return row_of(own, row).plus_conjugate(
      First ? mirrored.template shuffled_with<OppositeInFirstSquare<Lanes>>(
                  row_of(opposite, opposite_place(row)))
            : mirrored.template shuffled_with<Backwards<Lanes>>(mirrored));
}

/// Starts the square at `at`.
template <size_t Lanes, bool First>
void inverse_square(const float* all_twiddles, size_t size, float* spectra, size_t at) {
  constexpr size_t square = Lanes * Lanes;
  const float* const twiddles = all_twiddles + 2 * at;
  float* const real = spectra + at;
  const float* const opposite = spectra + 2 * size + opposite_place(at / square) * square;
  Complex<Lanes> x[Lanes];
  PERIPHON_UNROLL
  for (size_t row = 0; row < Lanes; ++row)
    x[row] = folded_row<Lanes, First>(real, opposite, size, row);
  join_up<Lanes>(x);
  Complex<Lanes>::transpose(x);
  PERIPHON_UNROLL
  for (size_t row = First ? 1 : 0; row < Lanes; ++row)
    x[row] = x[row].times_conjugate(Complex<Lanes>::load(twiddles + 2 * row * Lanes));
  join_up<Lanes>(x);
  PERIPHON_UNROLL
  for (size_t row = 0; row < Lanes; ++row)
    x[row].store(real + row * Lanes, real + size + row * Lanes);
}

/// Calls `stage(number, points)` for the parts of each pass that those steps cover.
template <class Stage>
PERIPHON_INLINE void for_each_stage(size_t size, size_t first, size_t end, Stage stage) {
  const size_t step_points = size < fft_step_points ? size : fft_step_points;
  size_t from = first * step_points;
  size_t to = end * step_points;
  for (size_t number = 0; to > 0; ++number) {
    if (from < size) stage(number, Stretch{from, to < size ? to : size});
    from -= from < size ? from : size;
    to -= to < size ? to : size;
  }
}

// Squares hold a power of four, so other sizes have one pass that splits in two: the longest.
template <size_t Lanes>
void forward_with(const FftTables& tables, const ForwardTransform& job, size_t first, size_t end) {
  constexpr size_t square = Lanes * Lanes;
  const size_t size = tables.size;
  constexpr size_t halves = Lanes == 8 ? 2 : 1;
  float* const work = job.scratch;
  for_each_stage(size, first, end, [&](size_t stage, Stretch points) {
    const size_t span = square << 2 * (tables.passes - stage);
    if (stage == 0) {
      span == size ? first_forward_pass<Lanes, 4 * halves>(tables, points, job)
                   : first_forward_pass<Lanes, 2 * halves>(tables, points, job);
    } else if (stage < tables.passes) {
      forward_pass<Lanes>(tables, span / halves, points, work);
    } else if constexpr (halves == 2) {
      forward_half_squares<Lanes>(tables, points, job);
    } else {
      for (size_t at = points.first; at < points.end; at += square) {
        forward_square<Lanes, false>(tables.lane_twiddles + 2 * at, work + at, work + size + at,
                                     job.spectrum + at / widest * job.tile_stride, job.tile_stride);
      }
    }
  });
}

template <size_t Lanes>
void inverse_with(const FftTables& tables, float* spectrum, size_t first, size_t end) {
  constexpr size_t square = Lanes * Lanes;
  const size_t size = tables.size;
  for_each_stage(size, first, end, [&](size_t stage, Stretch points) {
    const size_t span = square << 2 * stage;
    if (stage == 0) {
      for (size_t at = points.first; at < points.end; at += square) {
        at == 0 ? inverse_square<Lanes, true>(tables.lane_twiddles, size, spectrum, at)
                : inverse_square<Lanes, false>(tables.lane_twiddles, size, spectrum, at);
      }
    } else if (span <= size) {
      inverse_pass<Lanes, 4>(tables, span, points, spectrum);
    } else {
      inverse_pass<Lanes, 2>(tables, size, points, spectrum);
    }
  });
}

/// Short transforms cannot fill a square of the widest vectors, and use narrower ones.
template <size_t Lanes = widest>
void forward(const FftTables& tables, const ForwardTransform& job, size_t first, size_t end)
    PERIPHON_NONBLOCKING {
  if (tables.lanes != Lanes) {
    if constexpr (Lanes > 4) forward<Lanes / 2>(tables, job, first, end);
  } else if (tables.passes == 0) {
    forward_square<Lanes, true>(tables.lane_twiddles, job.real, job.imaginary, job.spectrum,
                                job.tile_stride);
  } else {
    forward_with<Lanes>(tables, job, first, end);
  }
}

template <size_t Lanes = widest>
void inverse(const FftTables& tables, float* spectrum, size_t first, size_t end)
    PERIPHON_NONBLOCKING {
  if (tables.lanes != Lanes) {
    if constexpr (Lanes > 4) inverse<Lanes / 2>(tables, spectrum, first, end);
  } else if (tables.passes == 0) {
    inverse_square<Lanes, true>(tables.lane_twiddles, Lanes * Lanes, spectrum, 0);
  } else {
    inverse_with<Lanes>(tables, spectrum, first, end);
  }
}

}  // namespace periphon::render::PERIPHON_ISA
