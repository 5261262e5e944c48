#pragma once

#include "kernels/complex_vectors.hpp"

// A signal is a table of rows, one vector each. Transform down the columns, twiddle, transpose each
// square of rows, and transform down the columns again: no butterfly crosses lanes. Bins are left
// in the order they fall, which convolution does not mind.
namespace periphon::render::PERIPHON_ISA {

/// cos(2 pi k / 16). The sine is four places later, negated.
inline constexpr float sixteenths[12] = {1.0F,  0.92387953251F,  0.70710678119F,  0.38268343237F,
                                         0.0F,  -0.38268343237F, -0.70710678119F, -0.92387953251F,
                                         -1.0F, -0.92387953251F, -0.70710678119F, -0.38268343237F};

/// Multiplies by exp(-2 pi i k / 16), or its conjugate. `k` is constant once loops are unrolled.
template <bool Inverse, size_t Lanes>
PERIPHON_INLINE Complex<Lanes> turned(const Complex<Lanes>& value, size_t k) {
  if (k == 0) return value;
  if (k == 4) return Inverse ? value.times_i() : value.times_minus_i();
  const auto twiddle = Complex<Lanes>::all(sixteenths[k], sixteenths[k + 4]);
  return Inverse ? value.times_conjugate(twiddle) : value * twiddle;
}

/// A transform in registers, from natural to bit-reversed order. With `HalfZero` the second half
/// of `x` is taken as zero and not read.
template <size_t Points, bool HalfZero = false, size_t Lanes>
PERIPHON_INLINE void split_down(Complex<Lanes>* x) {
  if constexpr (Points > 1) {
    constexpr size_t half = Points / 2;
    PERIPHON_UNROLL
    for (size_t i = 0; i < half; ++i) {
      if constexpr (HalfZero) {
        x[i + half] = turned<false>(x[i], i * 16 / Points);
      } else {
        const Complex<Lanes> difference = x[i] - x[i + half];
        x[i] = x[i] + x[i + half];
        x[i + half] = turned<false>(difference, i * 16 / Points);
      }
    }
    split_down<half>(x);
    split_down<half>(x + half);
  }
}

/// The unscaled inverse of split_down.
template <size_t Points, size_t Lanes>
PERIPHON_INLINE void join_up(Complex<Lanes>* x) {
  if constexpr (Points > 1) {
    constexpr size_t half = Points / 2;
    join_up<half>(x);
    join_up<half>(x + half);
    PERIPHON_UNROLL
    for (size_t i = 0; i < half; ++i) {
      const Complex<Lanes> odd = turned<true>(x[i + half], i * 16 / Points);
      x[i + half] = x[i] - odd;
      x[i] = x[i] + odd;
    }
  }
}

/// The twiddle for output `place` of a butterfly of 2 or 4, whose outputs are bit-reversed.
template <size_t Radix, size_t Lanes>
PERIPHON_INLINE Complex<Lanes> row_twiddle(const float* twiddles, size_t step, size_t place) {
  const size_t multiple = Radix == 4 && place != 3 ? 3 - place : place;
  return Complex<Lanes>::all(twiddles[2 * step * multiple], twiddles[2 * step * multiple + 1]);
}

/// The part of one pass that a step covers, in points.
struct Stretch {
  size_t first;
  size_t end;
};

/// Splits every run of `span` floats into `Radix` runs. The first pass reads the half-empty input.
template <size_t Lanes, size_t Radix, bool First>
void forward_pass(const FftTables tables, size_t span, Stretch points, const float* real,
                  const float* imaginary, float* out) {
  const size_t gap = span / Radix;
  const size_t runs = tables.size / span;
  for (size_t point = points.first / Radix; point < points.end / Radix; point += Lanes) {
    const size_t along = point & (gap - 1);
    const size_t at = (point - along) * Radix + along;
    Complex<Lanes> x[Radix];
    PERIPHON_UNROLL
    for (size_t i = 0; i < (First ? Radix / 2 : Radix); ++i) {
      x[i] = Complex<Lanes>::load(real + at + i * gap, imaginary + at + i * gap);
    }
    split_down<Radix, First>(x);
    PERIPHON_UNROLL
    for (size_t i = 0; i < Radix; ++i) {
      if (i > 0)
        x[i] = x[i] * row_twiddle<Radix, Lanes>(tables.row_twiddles, along / Lanes * runs, i);
      x[i].store(out + at + i * gap, out + tables.size + at + i * gap);
    }
  }
}

template <size_t Lanes, size_t Radix, bool Last>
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
    for (size_t i = 0; i < Radix; ++i) {
      if constexpr (Last) {
        x[i].store_real(real + at + i * gap);
      } else {
        x[i].store(real + at + i * gap, imaginary + at + i * gap);
      }
    }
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
  split_down<Lanes, Whole>(x);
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

template <size_t Lanes, bool Whole>
void inverse_square(const float* twiddles, size_t size, float* real) {
  Complex<Lanes> x[Lanes];
  PERIPHON_UNROLL
  for (size_t row = 0; row < Lanes; ++row) {
    x[row] = Complex<Lanes>::load(real + row * Lanes, real + size + row * Lanes);
  }
  join_up<Lanes>(x);
  Complex<Lanes>::transpose(x);
  PERIPHON_UNROLL
  for (size_t row = Whole ? 1 : 0; row < Lanes; ++row)
    x[row] = x[row].times_conjugate(Complex<Lanes>::load(twiddles + 2 * row * Lanes));
  join_up<Lanes>(x);
  PERIPHON_UNROLL
  for (size_t row = 0; row < Lanes; ++row) {
    if constexpr (Whole) {
      x[row].store_real(real + row * Lanes);
    } else {
      x[row].store(real + row * Lanes, real + size + row * Lanes);
    }
  }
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
  float* const work = job.scratch;
  for_each_stage(size, first, end, [&](size_t stage, Stretch points) {
    const size_t span = square << 2 * (tables.passes - stage);
    if (stage == tables.passes) {
      for (size_t at = points.first; at < points.end; at += square) {
        forward_square<Lanes, false>(tables.lane_twiddles + 2 * at, work + at, work + size + at,
                                     job.spectrum + at / widest * job.tile_stride, job.tile_stride);
      }
    } else if (stage > 0) {
      forward_pass<Lanes, 4, false>(tables, span, points, work, work + size, work);
    } else if (span == size) {
      forward_pass<Lanes, 4, true>(tables, size, points, job.real, job.imaginary, work);
    } else {
      forward_pass<Lanes, 2, true>(tables, size, points, job.real, job.imaginary, work);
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
      for (size_t at = points.first; at < points.end; at += square)
        inverse_square<Lanes, false>(tables.lane_twiddles + 2 * at, size, spectrum + at);
    } else if (span < size) {
      inverse_pass<Lanes, 4, false>(tables, span, points, spectrum);
    } else if (span == size) {
      inverse_pass<Lanes, 4, true>(tables, size, points, spectrum);
    } else {
      inverse_pass<Lanes, 2, true>(tables, size, points, spectrum);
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
void inverse_real(const FftTables& tables, float* spectrum, size_t first, size_t end)
    PERIPHON_NONBLOCKING {
  if (tables.lanes != Lanes) {
    if constexpr (Lanes > 4) inverse_real<Lanes / 2>(tables, spectrum, first, end);
  } else if (tables.passes == 0) {
    inverse_square<Lanes, true>(tables.lane_twiddles, Lanes * Lanes, spectrum);
  } else {
    inverse_with<Lanes>(tables, spectrum, first, end);
  }
}

}  // namespace periphon::render::PERIPHON_ISA
