#pragma once

#include "kernels/vectors.hpp"

// The only use of Eigen::internal: its register types and plain operations on them, whose
// signatures are the same in Eigen 3.4 and 5. Its traits and helpers, which shift, are avoided.
namespace periphon::render::PERIPHON_ISA::packets {

template <size_t Lanes>
struct Register;
template <>
struct Register<4> {
  using Type = Eigen::internal::Packet4f;
};
#ifdef EIGEN_VECTORIZE_AVX
template <>
struct Register<8> {
  using Type = Eigen::internal::Packet8f;
};
#endif
#ifdef EIGEN_VECTORIZE_AVX512
template <>
struct Register<16> {
  using Type = Eigen::internal::Packet16f;
};
#endif

// GCC notes that may_alias is lost in a template argument, as it is wherever Eigen does this.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wignored-attributes"
#endif
template <size_t Lanes>
struct Square
    : Eigen::internal::PacketBlock<typename Register<Lanes>::Type, static_cast<int>(Lanes)> {
  PERIPHON_INLINE void transpose() {
    Eigen::internal::ptranspose(static_cast<typename Square::PacketBlock&>(*this));
  }
};
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

using Eigen::internal::pabs;
using Eigen::internal::padd;
using Eigen::internal::pand;
using Eigen::internal::pcmp_lt;
using Eigen::internal::ploadu;
using Eigen::internal::pmul;
using Eigen::internal::pnegate;
using Eigen::internal::pset1;
using Eigen::internal::pstoreu;
using Eigen::internal::psub;

}  // namespace periphon::render::PERIPHON_ISA::packets
