#pragma once

#include "render/kernels.hpp"

namespace periphon::render {

/// A complex transform for convolution. A spectrum is `size` real parts, then `size` imaginary
/// parts, with the bins in an order of the kernels' own.
class Fft {
 public:
  static constexpr std::size_t min_size = 32;

  /// `size` is a power of two, at least min_size.
  Fft(std::size_t size, const Kernels& kernels);

  std::size_t size() const { return size_; }

  /// See Kernels::forward.
  void forward(const float* real, const float* imaginary, float* spectrum) const {
    kernels_->forward(tables(), real, imaginary, spectrum);
  }
  /// See Kernels::inverse_real.
  void inverse_real(float* spectrum) const { kernels_->inverse_real(tables(), spectrum); }

 private:
  FftTables tables() const { return {size_, lanes_, row_twiddles_.data(), lane_twiddles_.data()}; }

  const Kernels* kernels_;
  std::size_t size_;
  std::size_t lanes_;
  AlignedFloats row_twiddles_;
  AlignedFloats lane_twiddles_;
};

}  // namespace periphon::render
