#pragma once

#include <array>

#include "render/geometry.hpp"
#include "render/kernels.hpp"
#include "render/nonblocking.hpp"

namespace periphon::render {

/// Turns a sound field against the head, so that sources stay where they are in the room.
class Rotator {
 public:
  Rotator(std::size_t order, const Kernels& kernels);

  /// Moves smoothly from the last pose to `head`, which it reaches at the last frame. The first
  /// call starts at `head`, unless start_from said otherwise. Real-time safe.
  void process(const ConstPlanes& in, const Quaternion& head, const Planes& out)
      PERIPHON_NONBLOCKING;

  /// Sets the pose one frame before the next block. Real-time safe.
  void start_from(const Quaternion& head) PERIPHON_NONBLOCKING;
  void reset() { started_ = false; }

 private:
  void compute_matrices(const Quaternion& head, float* matrices);

  const Kernels* kernels_;
  std::size_t order_;
  AlignedFloats quarter_turns_;
  Buffer multiples_;
  std::array<AlignedFloats, 2> matrices_;
  std::size_t current_ = 0;
  Quaternion head_;
  bool started_ = false;
};

}  // namespace periphon::render
