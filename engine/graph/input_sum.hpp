#pragma once

#include <utility>

#include "render/planes.hpp"

namespace periphon::engine {

/// Whether a block's memory stays untouched until the graph has rendered. If so, it is not copied.
enum class Lifetime { this_call, whole_block };

/// Sums all that is fed to one part of the graph during a block. Real-time safe.
class InputSum {
 public:
  InputSum(std::size_t channels, std::size_t block_frames) : own_(channels, block_frames) {}

  bool fed() const { return fed_; }

  void feed(const render::Planes& block, Lifetime lifetime) {
    if (std::exchange(fed_, true)) return add(block, sum_);
    sum_ = lifetime == Lifetime::whole_block ? block : own_.planes();
    if (lifetime == Lifetime::this_call) copy(block, sum_);
  }

  /// Silence if nothing was fed. The caller may overwrite it.
  render::Planes take() {
    if (std::exchange(fed_, false)) return sum_;
    silence(own_.planes());
    return own_.planes();
  }

 private:
  render::Buffer own_;
  render::Planes sum_;
  bool fed_ = false;
};

}  // namespace periphon::engine
