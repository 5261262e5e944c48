#pragma once

#include "kernels/ramps.hpp"

namespace periphon::render::PERIPHON_ISA {

inline void spread_batch(const SignalBatch& batch, const Planes& out) PERIPHON_NONBLOCKING {
  ramp_rows<true>(
      {batch.from, batch.to, batch.stride, batch.count},
      [signals = batch.signals](size_t index) { return signals[index]; }, out,
      1.0F / static_cast<float>(out.frames));
}

/// Harmonics::evaluate, for a vector of directions at a time.
inline void harmonics(const HarmonicTables& tables, const ConstPlanes& sources, const Planes& gains)
    PERIPHON_NONBLOCKING {
  using Sources = Floats<widest>;
  for (size_t at = 0; at < sources.frames; at += widest) {
    const Sources x = load<widest>(sources.data + at);
    const Sources y = load<widest>(sources.data + sources.stride + at);
    const Sources z = load<widest>(sources.data + 2 * sources.stride + at);
    Sources cosine = load<widest>(sources.data + 3 * sources.stride + at);
    Sources sine = Sources::Zero();
    const float* step = tables.steps;
    for (size_t m = 0; m <= tables.order; ++m) {
      Sources below = Sources::Zero();
      Sources legendre = Sources::Constant(tables.sectorals[m]);
      for (size_t l = m; l <= tables.order; ++l, step += 2) {
        store<widest>(gains.data + (l * (l + 1) - m) * gains.stride + at, legendre * sine);
        store<widest>(gains.data + (l * (l + 1) + m) * gains.stride + at, legendre * cosine);
        const Sources above = step[0] * z * legendre - step[1] * below;
        below = legendre;
        legendre = above;
      }
      const Sources next_cosine = cosine * x - sine * y;
      sine = sine * x + cosine * y;
      cosine = next_cosine;
    }
  }
}

}  // namespace periphon::render::PERIPHON_ISA
