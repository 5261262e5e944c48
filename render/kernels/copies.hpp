#pragma once

#include "kernels/packets.hpp"

namespace periphon::render::PERIPHON_ISA {

inline void copy_finite(const float* in, float* out, size_t frames) PERIPHON_NONBLOCKING {
  // Eigen's select() is not vectorised, so this uses its packets.
  using Packet = packets::Register<widest>::Type;
  const Packet limit = packets::pset1<Packet>(max_sample);
  size_t frame = 0;
  for (; frame + 2 * widest <= frames; frame += 2 * widest) {
    const Packet samples[2] = {packets::ploadu<Packet>(in + frame),
                               packets::ploadu<Packet>(in + frame + widest)};
    PERIPHON_UNROLL
    for (size_t v = 0; v < 2; ++v) {
      const Packet is_finite = packets::pcmp_lt(packets::pabs(samples[v]), limit);
      packets::pstoreu(out + frame + v * widest, packets::pand(samples[v], is_finite));
    }
  }
  for (; frame < frames; ++frame)
    out[frame] = in[frame] > -max_sample && in[frame] < max_sample ? in[frame] : 0;
}

inline float peak(const float* in, size_t frames) PERIPHON_NONBLOCKING {
  using Packet = packets::Register<widest>::Type;
  Packet peaks = packets::pset1<Packet>(0);
  size_t frame = 0;
  for (; frame + widest <= frames; frame += widest) {
    const Packet sizes = packets::pabs(packets::ploadu<Packet>(in + frame));
    peaks = packets::pmax(peaks, packets::pand(sizes, packets::pcmp_eq(sizes, sizes)));
  }
  float greatest = packets::predux_max(peaks);
  for (; frame < frames; ++frame) {
    const float size = in[frame] < 0 ? -in[frame] : in[frame];
    greatest = size > greatest ? size : greatest;
  }
  return greatest;
}

inline void overlap_add(const float* result, float* overlap, float* out, size_t frames)
    PERIPHON_NONBLOCKING {
  size_t frame = 0;
  for (; frame + widest <= frames; frame += widest) {
    store<widest>(out + frame, load<widest>(result + frame) + load<widest>(overlap + frame));
    store<widest>(overlap + frame, load<widest>(result + frames + frame));
  }
  for (; frame < frames; ++frame) {
    out[frame] = result[frame] + overlap[frame];
    overlap[frame] = result[frames + frame];
  }
}

}  // namespace periphon::render::PERIPHON_ISA
