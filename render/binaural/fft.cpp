#include "render/fft.hpp"

#include <complex>
#include <numbers>

namespace periphon::render {
namespace {

std::size_t bit_reversed(std::size_t index, std::size_t count) {
  std::size_t reversed = 0;
  for (; count > 1; count /= 2, index /= 2) reversed = 2 * reversed + index % 2;
  return reversed;
}

std::complex<float> twiddle(std::size_t numerator, std::size_t denominator) {
  const double turns = static_cast<double>(numerator) / static_cast<double>(denominator);
  return std::complex<float>(std::polar(1.0, -2 * std::numbers::pi * turns));
}

}  // namespace

Fft::Fft(std::size_t size, const Kernels& kernels) : kernels_(&kernels), lane_twiddles_(2 * size) {
  std::size_t lanes = kernels.lanes;
  while (lanes * lanes > size) lanes /= 2;
  const std::size_t rows = size / lanes;
  for (std::size_t row = 0; row < rows; ++row) {
    row_twiddles_.push_back(twiddle(row, rows).real());
    row_twiddles_.push_back(twiddle(row, rows).imag());
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto factor = twiddle(lane * bit_reversed(row, rows), size);
      lane_twiddles_[2 * row * lanes + lane] = factor.real();
      lane_twiddles_[(2 * row + 1) * lanes + lane] = factor.imag();
    }
  }
  std::size_t passes = 0;
  for (std::size_t span = lanes * lanes; span < size; span *= 4) ++passes;
  tables_ = {size, lanes, passes, row_twiddles_.data(), lane_twiddles_.data()};
  steps_ = (passes + 1) * std::max<std::size_t>(1, size / fft_step_points);
}

}  // namespace periphon::render
