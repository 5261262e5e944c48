#pragma once

#include "kernels/vectors.hpp"

namespace periphon::render::PERIPHON_ISA {

inline void copy_finite(const float* in, float* out, size_t frames) {
  // Eigen's select() is not vectorised, so this uses its packets.
  namespace packets = Eigen::internal;
  using Packet = packets::packet_traits<float>::type;
  const Packet limit = packets::pset1<Packet>(max_sample);
  size_t frame = 0;
  for (; frame + widest <= frames; frame += widest) {
    const Packet samples = packets::ploadu<Packet>(in + frame);
    packets::pstoreu(out + frame,
                     packets::pand(samples, packets::pcmp_lt(packets::pabs(samples), limit)));
  }
  for (; frame < frames; ++frame)
    out[frame] = in[frame] > -max_sample && in[frame] < max_sample ? in[frame] : 0;
}

}  // namespace periphon::render::PERIPHON_ISA
