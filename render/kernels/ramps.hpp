#pragma once

#include "kernels/vectors.hpp"

namespace periphon::render::PERIPHON_ISA {

/// A matrix that moves in a line from `from` (one frame before the first) to `to` (at the last).
struct RampedMatrix {
  const float* from;
  const float* to;
  size_t stride;
  size_t inputs;
};

/// Each gain is stepped from vector to vector by an addition, which the processor can do beside
/// the multiplications.
template <bool Add, size_t Rows, size_t Lanes, size_t Vectors, class Inputs>
PERIPHON_INLINE void ramp_tile(const RampedMatrix& matrix, const Inputs& input_at,
                               const Planes& out, size_t first_row, size_t frame,
                               const Floats<Lanes>& progress, const Floats<Lanes>& stride) {
  float* const first = out.data + first_row * out.stride + frame;
  Floats<Lanes> sums[Rows][Vectors];
  PERIPHON_UNROLL
  for (size_t i = 0; i < Rows * Vectors; ++i) {
    sums[i / Vectors][i % Vectors] =
        Add ? load<Lanes>(first + i / Vectors * out.stride + i % Vectors * Lanes)
            : Floats<Lanes>(Floats<Lanes>::Zero());
  }
  for (size_t input = 0; input < matrix.inputs; ++input) {
    Floats<Lanes> gains[Rows];
    Floats<Lanes> rises[Rows];
    PERIPHON_UNROLL
    for (size_t row = 0; row < Rows; ++row) {
      const size_t at = (first_row + row) * matrix.stride + input;
      const Floats<Lanes> from = Floats<Lanes>::Constant(matrix.from[at]);
      const Floats<Lanes> change = matrix.to[at] - from;
      gains[row] = from + change * progress;
      // Adding 0 stops the compiler from fusing this product into each step.
      rises[row] = change * stride + Floats<Lanes>::Zero();
    }
    const float* const signal = input_at(input) + frame;
    PERIPHON_UNROLL
    for (size_t v = 0; v < Vectors; ++v) {
      const Floats<Lanes> samples = load<Lanes>(signal + v * Lanes);
      PERIPHON_UNROLL
      for (size_t row = 0; row < Rows; ++row) {
        sums[row][v] += gains[row] * samples;
        gains[row] += rises[row];
      }
    }
  }
  PERIPHON_UNROLL
  for (size_t i = 0; i < Rows * Vectors; ++i) {
    store<Lanes>(first + i / Vectors * out.stride + i % Vectors * Lanes,
                 sums[i / Vectors][i % Vectors]);
  }
}

/// Writes the matrix times the inputs to `out`, or adds it. `step` is 1 over the frames.
template <bool Add, class Inputs>
PERIPHON_INLINE void ramp_rows(const RampedMatrix& given, const Inputs& inputs,
                               const Planes& planes, float step) {
  for_each_tile<8>(planes.frames, [&]<size_t Lanes, size_t Vectors>(size_t frame) {
    const RampedMatrix matrix = given;  // Vector stores may alias anything but a local.
    const Inputs input_at = inputs;
    const Planes out = planes;
    const Floats<Lanes> stride = Floats<Lanes>::Constant(step * Lanes);
    const Floats<Lanes> progress = (load<Lanes>(counting) + static_cast<float>(frame)) * step;
    // As many as the registers allow.
    constexpr size_t rows = Lanes > 1 && (widest == 16 || Vectors < 8) ? 2 : 1;
    size_t row = 0;
    for (; row + rows <= out.channels; row += rows)
      ramp_tile<Add, rows, Lanes, Vectors>(matrix, input_at, out, row, frame, progress, stride);
    if (rows > 1 && row < out.channels)
      ramp_tile<Add, 1, Lanes, Vectors>(matrix, input_at, out, row, frame, progress, stride);
  });
}

}  // namespace periphon::render::PERIPHON_ISA
