#pragma once

#include <cstddef>
#include <vector>

#include "render/nonblocking.hpp"
#include "render/planes.hpp"

namespace periphon::render {

/// No sound is this loud, and sums of such samples cannot overflow.
inline constexpr float max_sample = 1e12F;

/// A long transform is taken in steps of this many points, so that it can be spread over blocks.
inline constexpr std::size_t fft_step_points = 1024;

/// What the transform kernels need for one size. See Fft.
struct FftTables {
  std::size_t size;
  std::size_t lanes;
  std::size_t passes;  ///< Over the whole signal, besides the one over squares of `lanes` rows.
  const float* row_twiddles;
  const float* lane_twiddles;
};

/// Transforms real + i imaginary, each size / 2 long and followed by as many zeros. A tile is
/// Kernels::lanes bins: their real parts, then their imaginary parts.
struct ForwardTransform {
  const float* real;
  const float* imaginary;
  float* scratch;  ///< Twice the size. It carries the work from one step to the next.
  float* spectrum;
  std::size_t tile_stride;  ///< Floats from one tile of `spectrum` to the next.
};

/// The spectra and filters whose products make a partition of two outputs. See FilterSegment.
struct SpectralSum {
  std::size_t size;  ///< Points in a spectrum.
  std::size_t pairs;
  std::size_t partitions;
  /// If not 0, the first output is mid + side and the second mid - side. Mid takes this many pairs
  /// from the front, and side takes `side_pairs` from the back.
  std::size_t mid_pairs;
  std::size_t side_pairs;
  const float* history;  ///< [tile][slot][pair]. Older partitions follow `newest`, round the ring.
  std::size_t tile_stride;
  std::size_t newest;
  const float* first_filters;  ///< [tile][pair][output], or [tile][mid pair, then side pair].
  const float* later_filters;  ///< The same, with each partition after the first in turn.
  float* sums;                 ///< The two outputs, as Kernels::inverse takes them.
  float* ahead;                ///< [tile][output]: the later partitions' part of the next sums.
};

/// Mono signals, each with a gain for each channel that moves in a line over the block.
struct SignalBatch {
  std::size_t count;
  const float* const* signals;
  const float* from;   ///< [channel][signal], one frame before the first.
  const float* to;     ///< The same, at the last frame.
  std::size_t stride;  ///< From one channel's gains to the next.
};

/// The recurrence for spherical harmonics. See Harmonics.
struct HarmonicTables {
  std::size_t order;
  const float* sectorals;
  const float* steps;
};

/// One transform of a first-order field, in planes of whole lines with a frame for each bin.
struct WaveSearch {
  static constexpr std::size_t spectrum_planes = 8;
  static constexpr std::size_t covariance_planes = 10;
  static constexpr std::size_t planes_per_wave = 5;

  ConstPlanes spectrum;    ///< N3D. Each channel's real part, then its imaginary part.
  ConstPlanes covariance;  ///< The smoothed real part's upper triangle, row by row.
  /// For each of two waves: its unit direction's x, y and z, then its real and imaginary parts.
  Planes waves;
};

/// Two waves in each bin, for two channels of a field. Planes have a vector for each run of bins.
struct WavePlacing {
  const float* signals;   ///< Four planes: each wave's real and imaginary parts.
  const float* gains[2];  ///< For each wave, a plane for each channel.
  std::size_t stride;
  const std::size_t* run_starts;  ///< Where each run goes in the spectra.
  std::size_t runs;
  float* spectra;  ///< As Kernels::inverse takes them.
  std::size_t size;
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

  /// Copies, with silence for any sample that is NaN or beyond max_sample.
  void (*copy_finite)(const float* in, float* out, std::size_t frames) PERIPHON_NONBLOCKING;
  /// out = matrix * in, with `matrix` row-major.
  void (*mix)(const float* matrix, const ConstPlanes& in, const Planes& out) PERIPHON_NONBLOCKING;
  /// Adds one signal to each channel, by a gain that moves in a line from `from` (one frame before
  /// the first) to `to` (at the last frame).
  void (*spread)(const float* in, const float* from, const float* to, const Planes& out)
      PERIPHON_NONBLOCKING;
  /// The same for many signals at once, and with no saving for gains of 0.
  void (*spread_batch)(const SignalBatch& batch, const Planes& out) PERIPHON_NONBLOCKING;
  /// From the planes x, y, z and gain, writes a plane for each ACN/SN3D channel. A direction has
  /// unit length, and planes have whole lines.
  void (*harmonics)(const HarmonicTables& tables, const ConstPlanes& sources, const Planes& gains)
      PERIPHON_NONBLOCKING;
  /// Finds up to two plane waves in each bin. One that is absent has a signal of 0.
  void (*find_waves)(const WaveSearch& search) PERIPHON_NONBLOCKING;
  void (*place_waves)(const WavePlacing& placing) PERIPHON_NONBLOCKING;
  /// out += gain * window * in, for whole lines.
  void (*add_windowed)(const float* in, const float* window, float gain, float* out,
                       std::size_t frames) PERIPHON_NONBLOCKING;
  /// The greatest magnitude. NaN does not count.
  float (*peak)(const float* in, std::size_t frames) PERIPHON_NONBLOCKING;
  /// Writes one padded row-major matrix for each degree from 1.
  void (*rotation_matrices)(const EulerRotation& rotation, float* matrices) PERIPHON_NONBLOCKING;
  /// Applies such matrices, moving in a line from `from` (one frame before the first) to `to`
  /// (at the last frame). Equal pointers mean a still head, at half the cost.
  void (*rotate)(std::size_t order, const float* from, const float* to, const ConstPlanes& in,
                 const Planes& out) PERIPHON_NONBLOCKING;
  /// These two take the steps from `first` up to `end`, of Fft::steps.
  void (*forward)(const FftTables& tables, const ForwardTransform& job, std::size_t first,
                  std::size_t end) PERIPHON_NONBLOCKING;
  /// Takes P = A + iB and then Q = A - iB, each as real parts and then imaginary parts. Over P it
  /// writes twice the real part of A's unscaled inverse transform, and then that of B's. One
  /// transform does both, that of P(f) + conj(Q(-f)).
  void (*inverse)(const FftTables& tables, float* spectra, std::size_t first, std::size_t end)
      PERIPHON_NONBLOCKING;
  /// out = result + overlap, and then the next `frames` of the result become the overlap.
  void (*overlap_add)(const float* result, float* overlap, float* out, std::size_t frames)
      PERIPHON_NONBLOCKING;
  /// With `resume`, those tiles take their later partitions from `ahead`, where the call for the
  /// partition before, without `resume`, left them. The sums are the same to the bit either way.
  void (*sum_products)(const SpectralSum& sum, std::size_t first_tile, std::size_t tiles,
                       bool resume) PERIPHON_NONBLOCKING;
};

/// The sets that this processor can run, fastest first.
std::vector<const Kernels*> supported_kernels();

/// The fastest set, or the one that PERIPHON_ISA names.
/// Throws std::invalid_argument if that one is unknown or cannot run here.
const Kernels& best_kernels();

}  // namespace periphon::render
