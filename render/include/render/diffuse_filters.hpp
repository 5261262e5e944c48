#pragma once

#include <vector>

#include "render/kernels.hpp"

namespace periphon::render {

/// The decorrelation filters of ITU-R BS.2127: for each loudspeaker, 512 taps of flat level and
/// random phase. All but the constructor is real-time safe.
class DiffuseFilters {
 public:
  static constexpr std::size_t taps = 512;
  /// The direct sound is delayed by this, to lie in the middle of the diffuse.
  static constexpr std::size_t latency_frames = (taps - 1) / 2;

  /// A loudspeaker's seed is its label's place in alphabetical order.
  DiffuseFilters(const std::vector<unsigned>& seeds, std::size_t block_frames,
                 const Kernels& kernels);

  /// In place, on a whole block.
  void process(Planes audio) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  const Kernels* kernels_;
  Buffer reversed_taps_;
  Buffer history_;
  std::vector<std::size_t> silent_frames_;  ///< For each channel.
};

}  // namespace periphon::render
