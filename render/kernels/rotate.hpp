#pragma once

#include "kernels/mix.hpp"
#include "render/harmonics.hpp"

namespace periphon::render::PERIPHON_ISA {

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
inline void rotation_matrices(const EulerRotation& rotation, float* matrices) PERIPHON_NONBLOCKING {
  const float* quarter = rotation.quarter_turns;
  Floats<widest> inner[2 * max_order + 1];
  Floats<widest> outer[2 * max_order + 1];
  for (size_t l = 1; l <= rotation.order; ++l) {
    const size_t size = 2 * l + 1;
    const size_t stride = row_floats(l);
    const float* reversed = quarter + size * stride;
    for (size_t column = 0; column < size; column += widest) {
      const Floats<widest> cosines = load<widest>(rotation.first.cosine - l + column);
      const Floats<widest> sines = load<widest>(rotation.first.sine - l + column);
      for (size_t row = 0; row < size; ++row) {
        inner[row] = load<widest>(quarter + row * stride + column) * cosines +
                     load<widest>(reversed + row * stride + column) * sines;
      }
      turn_rows(inner, l, rotation.middle);
      for (size_t row = 0; row < size; ++row) {
        Floats<widest> sum = quarter[row] * inner[0];
        for (size_t k = 1; k < size; ++k) sum += quarter[k * stride + row] * inner[k];
        outer[row] = sum;
      }
      turn_rows(outer, l, rotation.last);
      for (size_t row = 0; row < size; ++row) {
        store<widest>(matrices + row * stride + column, outer[row]);
      }
    }
    quarter += 2 * size * stride;
    matrices += size * stride;
  }
}

/// Applies both matrices of one degree and fades from the first result to the second.
inline void ramp_rows(const float* from, const float* to, size_t gain_stride, const ConstPlanes& in,
                      const Planes& out) {
  const float step = 1.0F / static_cast<float>(in.frames);
  for_each_tile<4>(in.frames, [=]<size_t Lanes, size_t Vectors>(size_t frame) {
    Floats<Lanes> progress[Vectors];
    PERIPHON_UNROLL
    for (size_t v = 0; v < Vectors; ++v) {
      progress[v] = (load<Lanes>(counting) + static_cast<float>(frame + v * Lanes)) * step;
    }
    for (size_t row = 0; row < in.channels; ++row) {
      Floats<Lanes> before[Vectors];
      Floats<Lanes> after[Vectors];
      PERIPHON_UNROLL
      for (size_t v = 0; v < Vectors; ++v) {
        before[v].setZero();
        after[v].setZero();
      }
      for (size_t input = 0; input < in.channels; ++input) {
        PERIPHON_UNROLL
        for (size_t v = 0; v < Vectors; ++v) {
          const Floats<Lanes> samples =
              load<Lanes>(in.data + input * in.stride + frame + v * Lanes);
          before[v] += from[row * gain_stride + input] * samples;
          after[v] += to[row * gain_stride + input] * samples;
        }
      }
      PERIPHON_UNROLL
      for (size_t v = 0; v < Vectors; ++v) {
        store<Lanes>(out.data + row * out.stride + frame + v * Lanes,
                     before[v] + progress[v] * (after[v] - before[v]));
      }
    }
  });
}

inline void rotate(size_t order, const float* from, const float* to, const ConstPlanes& in,
                   const Planes& out) PERIPHON_NONBLOCKING {
  for (size_t frame = 0; frame < in.frames; ++frame) out.data[frame] = in.data[frame];
  for (size_t l = 1; l <= order; ++l) {
    const size_t size = 2 * l + 1;
    const size_t stride = row_floats(l);
    const ConstPlanes degree_in{in.data + l * l * in.stride, in.stride, size, in.frames};
    const Planes degree_out{out.data + l * l * out.stride, out.stride, size, in.frames};
    if (from == to) {
      mix_rows(to, stride, degree_in, degree_out);
    } else {
      ramp_rows(from, to, stride, degree_in, degree_out);
    }
    from += size * stride;
    to += size * stride;
  }
}

}  // namespace periphon::render::PERIPHON_ISA
