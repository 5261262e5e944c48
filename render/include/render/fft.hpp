#pragma once

#include "render/kernels.hpp"

namespace periphon::render {

/// A complex transform for convolution, with the bins in an order of the kernels' own.
class Fft {
 public:
  static constexpr std::size_t min_size = 32;

  /// `size` is a power of two, at least min_size.
  Fft(std::size_t size, const Kernels& kernels);
  Fft(Fft&&) = default;

  std::size_t size() const { return tables_.size; }
  /// Those of a transform, in either direction.
  std::size_t steps() const { return steps_; }
  /// The first steps of a forward transform, and the last of an inverse one, are the light ones.
  std::size_t light_steps() const { return steps_ - steps_ / (tables_.passes + 1); }

  /// See Kernels.
  void forward(const ForwardTransform& job, std::size_t first, std::size_t end) const {
    kernels_->forward(tables_, job, first, end);
  }
  void inverse(float* spectra, std::size_t first, std::size_t end) const {
    kernels_->inverse(tables_, spectra, first, end);
  }

 private:
  const Kernels* kernels_;
  AlignedFloats row_twiddles_;
  AlignedFloats lane_twiddles_;
  FftTables tables_{};
  std::size_t steps_;
};

}  // namespace periphon::render
