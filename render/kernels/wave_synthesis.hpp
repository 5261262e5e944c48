#pragma once

#include "kernels/vectors.hpp"

namespace periphon::render::PERIPHON_ISA {

inline void place_waves(const WavePlacing& placing) PERIPHON_NONBLOCKING {
  const WavePlacing job = placing;  // Vector stores may alias anything but a local.
  for (size_t run = 0, at = 0; run < job.runs; ++run, at += widest) {
    Floats<widest> parts[2][2];  // [channel][real or imaginary]
    PERIPHON_UNROLL
    for (size_t part = 0; part < 2; ++part) {
      const Floats<widest> one = load<widest>(job.signals + part * job.stride + at);
      const Floats<widest> two = load<widest>(job.signals + (2 + part) * job.stride + at);
      PERIPHON_UNROLL
      for (size_t channel = 0; channel < 2; ++channel)
        parts[channel][part] = one * load<widest>(job.gains[0] + channel * job.stride + at) +
                               two * load<widest>(job.gains[1] + channel * job.stride + at);
    }
    float* const out = job.spectra + job.run_starts[run];
    store<widest>(out, parts[0][0] - parts[1][1]);
    store<widest>(out + job.size, parts[0][1] + parts[1][0]);
    store<widest>(out + 2 * job.size, parts[0][0] + parts[1][1]);
    store<widest>(out + 3 * job.size, parts[0][1] - parts[1][0]);
  }
}

inline void add_windowed(const float* in, const float* window, float gain, float* out,
                         size_t frames) PERIPHON_NONBLOCKING {
  for (size_t frame = 0; frame < frames; frame += widest) {
    store<widest>(out + frame, load<widest>(out + frame) +
                                   gain * load<widest>(window + frame) * load<widest>(in + frame));
  }
}

}  // namespace periphon::render::PERIPHON_ISA
