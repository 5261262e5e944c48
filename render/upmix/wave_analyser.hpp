#pragma once

#include <cstdint>

#include "upmix/tiling.hpp"

namespace periphon::render {

/// From windows of a first-order field to the plane waves in each bin. It remembers a fixed number
/// of windows, so that a seek can give the same result as playing through. All but the constructor
/// is real-time safe.
class WaveAnalyser {
 public:
  WaveAnalyser(const Tiling& tiling, const Kernels& kernels);

  static constexpr std::size_t hops_remembered = 6;

  /// Takes ACN/SN3D channels, and counts hops from the stream's start. See WaveSearch::waves.
  ConstPlanes process(const ConstPlanes& window, std::uint64_t hop) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  /// Bins that are smoothed over the same number of neighbours.
  struct Zone {
    std::size_t first_bin;
    std::size_t bins;
    std::size_t step;  ///< How many bins each term sums.
    std::size_t terms;
  };

  void transform(const ConstPlanes& window) PERIPHON_NONBLOCKING;
  void measure_covariance(std::size_t slot) PERIPHON_NONBLOCKING;

  const Kernels& kernels_;
  Tiling tiling_;
  Fft fft_;
  std::size_t padded_bins_;
  std::vector<Zone> zones_;
  std::vector<float> ones_;

  AlignedFloats transformed_;
  Buffer spectrum_;
  std::vector<float> products_;  ///< With room for the neighbours at each end.
  std::vector<float> group_sums_;
  Buffer covariances_;  ///< [plane][hop], in a ring.
  Buffer smoothed_;
  Buffer waves_;
};

}  // namespace periphon::render
