#pragma once

// The kernels are compiled once for each instruction set. If two copies shared an inline function,
// the linker could hand AVX code to a processor without it. So the build renames Eigen's namespace
// and ours (PERIPHON_ISA) in each copy, and kernels call nothing else: not even std::min or the
// members of Planes. A test checks the object files for shared symbols.

#if defined(__AVX512F__) && defined(__GNUC__) && !defined(__clang__)
// GCC 12 warns about the deliberately undefined registers in its own header.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <Eigen/Core>
#include <cstddef>

#include "render/kernels.hpp"

#if defined(__GNUC__) || defined(__clang__)
#define PERIPHON_INLINE __attribute__((always_inline)) inline
#define PERIPHON_UNROLL _Pragma("GCC unroll 16")
#define PERIPHON_PREFETCH(address) __builtin_prefetch(address)
#else
#include <intrin.h>
#define PERIPHON_INLINE __forceinline
#define PERIPHON_UNROLL
#ifdef _M_ARM64
#define PERIPHON_PREFETCH(address) __prefetch(address)
#else
#define PERIPHON_PREFETCH(address) _mm_prefetch(reinterpret_cast<const char*>(address), _MM_HINT_T0)
#endif
#endif

namespace periphon::render::PERIPHON_ISA {

using std::size_t;

#if defined(EIGEN_VECTORIZE_AVX512)
inline constexpr size_t widest = 16;
#elif defined(EIGEN_VECTORIZE_AVX)
inline constexpr size_t widest = 8;
#else
inline constexpr size_t widest = 4;
#endif

/// `Lanes` floats that live in one register. A single one fills four lanes, so that a row's last
/// few frames round as the rest do, and AVX2 and AVX-512 design the same filters.
template <size_t Lanes>
using Floats = Eigen::Array<float, static_cast<int>(Lanes < 4 ? 4 : Lanes), 1>;

template <size_t Lanes>
PERIPHON_INLINE Floats<Lanes> load(const float* from) {
  if constexpr (Lanes == 1) {
    return Floats<1>::Constant(*from);
  } else {
    return Floats<Lanes>::Map(from);
  }
}

template <size_t Lanes>
PERIPHON_INLINE void store(float* to, const Floats<Lanes>& value) {
  if constexpr (Lanes == 1) {
    *to = value[0];
  } else {
    Floats<Lanes>::Map(to) = value;
  }
}

inline constexpr float counting[16] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16};

/// Calls `tile.operator()<Lanes, Vectors>(frame)` over all frames, widest tiles first.
template <size_t Vectors, class Tile>
PERIPHON_INLINE void for_each_tile(size_t frames, Tile tile) {
  size_t frame = 0;
  for (; frame + Vectors * widest <= frames; frame += Vectors * widest) {
    tile.template operator()<widest, Vectors>(frame);
  }
  if constexpr (Vectors == 8) {
    for (; frame + 2 * widest <= frames; frame += 2 * widest)
      tile.template operator()<widest, 2>(frame);
  }
  for (; frame + widest <= frames; frame += widest) tile.template operator()<widest, 1>(frame);
  for (; frame < frames; ++frame) tile.template operator()<1, 1>(frame);
}

}  // namespace periphon::render::PERIPHON_ISA
