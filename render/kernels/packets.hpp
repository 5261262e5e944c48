#pragma once

#include <utility>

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

  PERIPHON_INLINE static Type load_halves(const float* low, const float* high) {
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps(low)), _mm_loadu_ps(high), 1);
  }
  PERIPHON_INLINE static void transpose_halves(Type& a, Type& b, Type& c, Type& d) {
    const Type low_ab = _mm256_unpacklo_ps(a, b);
    const Type high_ab = _mm256_unpackhi_ps(a, b);
    const Type low_cd = _mm256_unpacklo_ps(c, d);
    const Type high_cd = _mm256_unpackhi_ps(c, d);
    a = _mm256_shuffle_ps(low_ab, low_cd, 0x44);
    b = _mm256_shuffle_ps(low_ab, low_cd, 0xEE);
    c = _mm256_shuffle_ps(high_ab, high_cd, 0x44);
    d = _mm256_shuffle_ps(high_ab, high_cd, 0xEE);
  }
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
#ifdef EIGEN_VECTORIZE_AVX512
/// Eigen's takes half as many shuffles again, which is a sixth of a transform's time.
template <>
PERIPHON_INLINE void Square<16>::transpose() {
  Register<16>::Type half[16];
  PERIPHON_UNROLL
  for (size_t row = 0; row < 16; row += 4) {
    const auto low01 = _mm512_unpacklo_ps(packet[row], packet[row + 1]);
    const auto high01 = _mm512_unpackhi_ps(packet[row], packet[row + 1]);
    const auto low23 = _mm512_unpacklo_ps(packet[row + 2], packet[row + 3]);
    const auto high23 = _mm512_unpackhi_ps(packet[row + 2], packet[row + 3]);
    half[row] = _mm512_shuffle_ps(low01, low23, 0x44);
    half[row + 1] = _mm512_shuffle_ps(low01, low23, 0xEE);
    half[row + 2] = _mm512_shuffle_ps(high01, high23, 0x44);
    half[row + 3] = _mm512_shuffle_ps(high01, high23, 0xEE);
  }
  PERIPHON_UNROLL
  for (size_t row = 0; row < 4; ++row) {
    const auto even01 = _mm512_shuffle_f32x4(half[row], half[row + 4], 0x88);
    const auto odd01 = _mm512_shuffle_f32x4(half[row], half[row + 4], 0xDD);
    const auto even23 = _mm512_shuffle_f32x4(half[row + 8], half[row + 12], 0x88);
    const auto odd23 = _mm512_shuffle_f32x4(half[row + 8], half[row + 12], 0xDD);
    packet[row] = _mm512_shuffle_f32x4(even01, even23, 0x88);
    packet[row + 4] = _mm512_shuffle_f32x4(odd01, odd23, 0x88);
    packet[row + 8] = _mm512_shuffle_f32x4(even01, even23, 0xDD);
    packet[row + 12] = _mm512_shuffle_f32x4(odd01, odd23, 0xDD);
  }
}
#endif
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic pop
#endif

using Eigen::internal::pabs;
using Eigen::internal::padd;
using Eigen::internal::pand;
using Eigen::internal::pcmp_eq;
using Eigen::internal::pcmp_lt;
using Eigen::internal::ploadu;
using Eigen::internal::pmax;
using Eigen::internal::pmul;
using Eigen::internal::pnegate;
using Eigen::internal::predux_max;
using Eigen::internal::pset1;
using Eigen::internal::pstoreu;
using Eigen::internal::psub;

/// Eigen has no general shuffle. See Complex::shuffled_with.
template <class From, class Packet, size_t... Lane>
PERIPHON_INLINE Packet shuffled(const Packet& first, const Packet& second,
                                std::index_sequence<Lane...> /*lanes*/) {
#if defined(__clang__) || __GNUC__ >= 12
  return __builtin_shufflevector(first, second, From::lane(Lane)...);
#else
  float both[2 * sizeof...(Lane)];
  pstoreu(both, first);
  pstoreu(both + sizeof...(Lane), second);
  const float chosen[] = {both[std::integral_constant<size_t, From::lane(Lane)>::value]...};
  return ploadu<Packet>(chosen);
#endif
}

}  // namespace periphon::render::PERIPHON_ISA::packets
