#pragma once

#include "upmix/tiling.hpp"

namespace periphon::render {

/// From the plane waves in each bin to one window of a field. All but the constructor is real-time
/// safe.
class WaveSynthesiser {
 public:
  WaveSynthesiser(std::size_t order, const Tiling& tiling, const Kernels& kernels);

  /// See WaveSearch::waves.
  void set_waves(const ConstPlanes& waves) PERIPHON_NONBLOCKING;
  /// That ACN channel and the next, if there is one. They are still to be windowed.
  ConstPlanes channel_pair(std::size_t first) PERIPHON_NONBLOCKING;
  const std::vector<float>& window() const { return tiling_.synthesis_window; }

 private:
  const Kernels& kernels_;
  std::size_t order_;
  Tiling tiling_;
  Fft fft_;
  std::vector<float> tables_;
  /// Where the runs of the transform's places start that hold any bin from 0 Hz to half the rate.
  /// The buffers below have a frame for each place in those runs.
  std::vector<std::size_t> run_starts_;
  std::vector<std::size_t> bins_in_runs_;
  Buffer directions_;  ///< For each wave: x, y, z and a gain.
  Buffer signals_;     ///< For each wave: real and imaginary parts.
  Buffer gains_;       ///< [wave][channel], with an even number of channels.
  AlignedFloats spectra_;
};

}  // namespace periphon::render
