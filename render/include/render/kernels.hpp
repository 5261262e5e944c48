#pragma once

#include <cstddef>
#include <vector>

#include "render/nonblocking.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// No sound is this loud, and sums of such samples cannot overflow.
inline constexpr float max_sample = 1e12F;

/// What the transform kernels need for one size. See Fft.
struct FftTables {
  std::size_t size;
  std::size_t lanes;
  const float* row_twiddles;
  const float* lane_twiddles;
};

/// The spectra and filters whose products make one block for two ears. See FilterSegment.
struct SpectralSum {
  std::size_t size;       ///< Points in a spectrum: real parts, then imaginary parts.
  std::size_t first_bin;  ///< This call does these bins alone: whole tiles.
  std::size_t end_bin;
  std::size_t terms;        ///< Spectra in the ring, and filters for each ear.
  std::size_t first;        ///< The ring's spectrum that meets filter 0.
  const float* ring;        ///< Aligned.
  std::size_t ring_stride;  ///< Floats from one spectrum to the next.
  const float* filters;     ///< Aligned: [tile][term][ear][real, imaginary][Kernels::tile_floats].
};

/// Floats in one row of a rotation matrix for degree `l`, padding included.
constexpr std::size_t rotation_row_floats(std::size_t l) {
  return round_up(2 * l + 1, line_floats);
}

/// cos(m a) and sin(m a) for one angle. Both point at m = 0 and are read from m = -order to
/// order + line_floats.
struct AngleMultiples {
  const float* cosine;
  const float* sine;
};

/// A rotation about z by `last`, after one about y by `middle`, after one about z by `first`.
struct EulerRotation {
  std::size_t order;
  AngleMultiples first;
  AngleMultiples middle;
  AngleMultiples last;
  /// For each degree from 1: the matrix that turns y onto z, then that with its columns reversed.
  const float* quarter_turns;
};

/// The inner loops, compiled once for each instruction set. None allocates or throws, and
/// inputs never overlap outputs. tests/render/slow_twins.hpp defines what each computes.
struct Kernels {
  const char* name;
  std::size_t lanes;
  std::size_t tile_floats;

  /// Copies, with silence for any sample that is NaN or beyond max_sample.
  void (*copy_finite)(const float* in, float* out, std::size_t frames) PERIPHON_NONBLOCKING;
  /// out = matrix * in, with `matrix` row-major.
  void (*mix)(const float* matrix, const ConstPlanes& in, const Planes& out) PERIPHON_NONBLOCKING;
  /// Adds one signal to each channel, by a gain that moves in a line from `from` (one frame before
  /// the first) to `to` (at the last frame).
  void (*spread)(const float* in, const float* from, const float* to, const Planes& out)
      PERIPHON_NONBLOCKING;
  /// Writes one padded row-major matrix for each degree from 1.
  void (*rotation_matrices)(const EulerRotation& rotation, float* matrices) PERIPHON_NONBLOCKING;
  /// Applies such matrices, moving in a line from `from` (one frame before the first) to `to`
  /// (at the last frame). Equal pointers mean a still head, at half the cost.
  void (*rotate)(std::size_t order, const float* from, const float* to, const ConstPlanes& in,
                 const Planes& out) PERIPHON_NONBLOCKING;
  /// Transforms real + i imaginary, each size / 2 long and followed by as many zeros.
  void (*forward)(const FftTables& tables, const float* real, const float* imaginary,
                  float* spectrum) PERIPHON_NONBLOCKING;
  /// Writes the real part of the unscaled inverse transform over the spectrum's real parts.
  void (*inverse_real)(const FftTables& tables, float* spectrum) PERIPHON_NONBLOCKING;
  /// out = result + overlap, and then the next `frames` of the result become the overlap.
  void (*overlap_add)(const float* result, float* overlap, float* out, std::size_t frames)
      PERIPHON_NONBLOCKING;
  void (*sum_products)(const SpectralSum& sum, float* left, float* right) PERIPHON_NONBLOCKING;
};

/// The sets that this processor can run, fastest first.
std::vector<const Kernels*> supported_kernels();

/// The fastest set, or the one that PERIPHON_ISA names.
/// Throws std::invalid_argument if that one is unknown or cannot run here.
const Kernels& best_kernels();

}  // namespace periphon::render
