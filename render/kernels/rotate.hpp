#pragma once

#include <utility>

#include "kernels/mix.hpp"
#include "kernels/ramps.hpp"
#include "render/harmonics.hpp"

namespace periphon::render::PERIPHON_ISA {

inline constexpr size_t unrolled_degrees = 7;

/// rotation_row_floats, which a kernel may not call.
PERIPHON_INLINE size_t row_floats(size_t l) { return (2 * l + line_floats) & ~(line_floats - 1); }

/// Turns the rows for +m and -m about z, in place.
PERIPHON_INLINE void turn_rows(Floats<widest>* rows, size_t l, const AngleMultiples& angle) {
  for (size_t m = 1; m <= l; ++m) {
    const Floats<widest> cosine_row = rows[l + m];
    const Floats<widest> sine_row = rows[l - m];
    rows[l + m] = angle.cosine[m] * cosine_row - angle.sine[m] * sine_row;
    rows[l - m] = angle.sine[m] * cosine_row + angle.cosine[m] * sine_row;
  }
}

// Turning about z only mixes +m with -m, and turning about y is the same between two fixed quarter
// turns Q. So each matrix is Z(last) Q' Z(middle) Q Z(first), worked a vector of columns at a time.
// A degree that is `Fixed` when compiling stays in registers.
template <size_t Fixed>
PERIPHON_INLINE void degree_matrix(const EulerRotation& rotation, size_t degree,
                                   const float*& quarter, float*& matrix) {
  const size_t l = Fixed > 0 ? Fixed : degree;
  const size_t size = 2 * l + 1;
  const size_t stride = row_floats(l);
  const float* reversed = quarter + size * stride;
  Floats<widest> inner[2 * (Fixed > 0 ? Fixed : max_order) + 1];
  Floats<widest> outer[2 * (Fixed > 0 ? Fixed : max_order) + 1];
  for (size_t column = 0; column < size; column += widest) {
    const Floats<widest> cosines = load<widest>(rotation.first.cosine - l + column);
    const Floats<widest> sines = load<widest>(rotation.first.sine - l + column);
    for (size_t row = 0; row < size; ++row) {
      inner[row] = load<widest>(quarter + row * stride + column) * cosines +
                   load<widest>(reversed + row * stride + column) * sines;
    }
    turn_rows(inner, l, rotation.middle);
    PERIPHON_UNROLL
    for (size_t row = 0; row < size; ++row) {
      // Q turns y onto z and keeps x. So a harmonic meets only those that are as odd in z as it is
      // in y, and the other way round: a quarter of them.
      const bool odd_in_y = row < l;
      const bool odd_in_z = row % 2 != 0;
      const size_t lowest = odd_in_z ? 0 : l;
      Floats<widest> sum = Floats<widest>::Zero();
      for (size_t k = lowest + (lowest + (odd_in_y ? 1 : 0)) % 2; k < (odd_in_z ? l : size); k += 2)
        sum += quarter[k * stride + row] * inner[k];
      outer[row] = sum;
    }
    turn_rows(outer, l, rotation.last);
    for (size_t row = 0; row < size; ++row)
      store<widest>(matrix + row * stride + column, outer[row]);
  }
  quarter += 2 * size * stride;
  matrix += size * stride;
}

inline void rotation_matrices(const EulerRotation& given, float* matrices) PERIPHON_NONBLOCKING {
  const EulerRotation rotation = given;  // Vector stores may alias anything but a local.
  const float* quarter = rotation.quarter_turns;
  [&]<size_t... Below>(std::index_sequence<Below...>) {
    ((rotation.order > Below ? degree_matrix<Below + 1>(rotation, Below + 1, quarter, matrices)
                             : void()),
     ...);
  }
  (std::make_index_sequence<unrolled_degrees>());
  for (size_t l = unrolled_degrees + 1; l <= rotation.order; ++l)
    degree_matrix<0>(rotation, l, quarter, matrices);
}

inline void rotate(size_t order, const float* from, const float* to, const ConstPlanes& in,
                   const Planes& out) PERIPHON_NONBLOCKING {
  for_each_tile<1>(in.frames, [&]<size_t Lanes, size_t>(size_t frame) {
    store<Lanes>(out.data + frame, load<Lanes>(in.data + frame));
  });
  const float ramp_step = 1.0F / static_cast<float>(in.frames);
  for (size_t l = 1; l <= order; ++l) {
    const size_t size = 2 * l + 1;
    const size_t stride = row_floats(l);
    const ConstPlanes degree_in{in.data + l * l * in.stride, in.stride, size, in.frames};
    const Planes degree_out{out.data + l * l * out.stride, out.stride, size, in.frames};
    if (from == to) {
      mix_rows(to, stride, degree_in, degree_out);
    } else {
      ramp_rows<false>(
          {from, to, stride, size},
          [first = degree_in.data, step = in.stride](size_t input) { return first + input * step; },
          degree_out, ramp_step);
    }
    from += size * stride;
    to += size * stride;
  }
}

}  // namespace periphon::render::PERIPHON_ISA
