#pragma once

#include "kernels/complex_vectors.hpp"

// Transforms of up to 16 points, in registers. Each lane is a signal of its own.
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
  // The scaling comes last, so that it fuses into the next butterfly.
  if (k == 2) return (Inverse ? value.plus_i(value) : value.minus_i(value)).scaled(sixteenths[2]);
  if (k == 6) return (Inverse ? value.minus_i(value) : value.plus_i(value)).scaled(sixteenths[6]);
  const auto twiddle = Complex<Lanes>::all(sixteenths[k], sixteenths[k + 4]);
  return Inverse ? value.times_conjugate(twiddle) : value * twiddle;
}

template <size_t Points, size_t Lanes>
PERIPHON_INLINE void split_down_odd(Complex<Lanes>* x);

/// From natural to bit-reversed order.
template <size_t Points, size_t Lanes>
PERIPHON_INLINE void split_down(Complex<Lanes>* x) {
  if constexpr (Points > 1) {
    constexpr size_t half = Points / 2;
    PERIPHON_UNROLL
    for (size_t i = 0; i < half; ++i) {
      const Complex<Lanes> difference = x[i] - x[i + half];
      x[i] = x[i] + x[i + half];
      x[i + half] = difference;
    }
    split_down<half>(x);
    split_down_odd<half>(x + half);
  }
}

/// The odd frequencies of these points followed by as many zeros. split_down gives the even ones.
template <size_t Points, size_t Lanes>
PERIPHON_INLINE void split_down_odd(Complex<Lanes>* x) {
  if constexpr (Points > 1) {
    constexpr size_t half = Points / 2;
    PERIPHON_UNROLL
    for (size_t i = 0; i < half; ++i) {
      const Complex<Lanes> second = x[i].plus_i(x[i + half]);
      x[i] = turned<false>(x[i].minus_i(x[i + half]), i * 8 / Points);
      x[i + half] = turned<false>(second, i * 8 / Points);
    }
    split_down<half>(x);
    split_down_odd<half>(x + half);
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
      const bool quarter = i * 4 == Points;
      const Complex<Lanes> odd = turned<true>(x[i + half], quarter ? 0 : i * 16 / Points);
      x[i + half] = quarter ? x[i].minus_i(odd) : x[i] - odd;
      x[i] = quarter ? x[i].plus_i(odd) : x[i] + odd;
    }
  }
}

}  // namespace periphon::render::PERIPHON_ISA
