#pragma once

#include "kernels/vectors.hpp"

namespace periphon::render::PERIPHON_ISA {

/// `Rows` output channels for `Vectors` vectors of frames, summed in registers.
template <size_t Rows, size_t Lanes, size_t Vectors>
PERIPHON_INLINE void mix_tile(const float* gains, size_t gain_stride, const float* in,
                              size_t in_stride, size_t inputs, float* out, size_t out_stride) {
  Floats<Lanes> sums[Rows][Vectors];
  PERIPHON_UNROLL
  for (size_t i = 0; i < Rows * Vectors; ++i) sums[i / Vectors][i % Vectors].setZero();
  for (size_t input = 0; input < inputs; ++input) {
    PERIPHON_UNROLL
    for (size_t v = 0; v < Vectors; ++v) {
      const Floats<Lanes> samples = load<Lanes>(in + input * in_stride + v * Lanes);
      PERIPHON_UNROLL
      for (size_t row = 0; row < Rows; ++row) {
        sums[row][v] += gains[row * gain_stride + input] * samples;
      }
    }
  }
  PERIPHON_UNROLL
  for (size_t i = 0; i < Rows * Vectors; ++i) {
    store<Lanes>(out + i / Vectors * out_stride + i % Vectors * Lanes,
                 sums[i / Vectors][i % Vectors]);
  }
}

inline void mix_rows(const float* gains, size_t gain_stride, const ConstPlanes& in,
                     const Planes& out) {
  constexpr size_t rows = 4;
  constexpr size_t vectors = widest == 16 ? 4 : 2;  // AVX-512 has twice the registers.
  for_each_tile<vectors>(in.frames, [&]<size_t Lanes, size_t Vectors>(size_t frame) {
    size_t row = 0;
    for (; row + rows <= out.channels; row += rows) {
      mix_tile<rows, Lanes, Vectors>(gains + row * gain_stride, gain_stride, in.data + frame,
                                     in.stride, in.channels, out.data + row * out.stride + frame,
                                     out.stride);
    }
    for (; row < out.channels; ++row) {
      mix_tile<1, Lanes, Vectors>(gains + row * gain_stride, gain_stride, in.data + frame,
                                  in.stride, in.channels, out.data + row * out.stride + frame,
                                  out.stride);
    }
  });
}

inline void spread(const float* in, const float* from, const float* to, const Planes& planes)
    PERIPHON_NONBLOCKING {
  const Planes out = planes;  // Vector stores may alias anything but a local.
  const float step = 1.0F / static_cast<float>(out.frames);
  constexpr size_t vectors = widest == 16 ? 8 : 4;
  for_each_tile<vectors>(out.frames, [=]<size_t Lanes, size_t Vectors>(size_t frame) {
    Floats<Lanes> samples[Vectors];
    Floats<Lanes> rising[Vectors];
    PERIPHON_UNROLL
    for (size_t v = 0; v < Vectors; ++v) {
      samples[v] = load<Lanes>(in + frame + v * Lanes);
      rising[v] =
          samples[v] * (load<Lanes>(counting) + static_cast<float>(frame + v * Lanes)) * step;
    }
    for (size_t channel = 0; channel < out.channels; ++channel) {
      const float gain = from[channel];
      const float change = to[channel] - gain;
      if (gain == 0 && change == 0) continue;
      PERIPHON_UNROLL
      for (size_t v = 0; v < Vectors; ++v) {
        float* sums = out.data + channel * out.stride + frame + v * Lanes;
        store<Lanes>(sums, load<Lanes>(sums) + gain * samples[v] + change * rising[v]);
      }
    }
  });
}

inline void mix(const float* matrix, const ConstPlanes& in, const Planes& out)
    PERIPHON_NONBLOCKING {
  mix_rows(matrix, in.channels, in, out);
}

}  // namespace periphon::render::PERIPHON_ISA
