#pragma once

#include <fftw3.h>

#include <complex>

#include "support/audio.hpp"

using Spectrum = std::vector<std::complex<float>>;

/// A real transform of one size, by FFTW, so that the scores share no code with the product.
class Transform {
 public:
  explicit Transform(size_t size)
      : signal_(size),
        spectrum_(size / 2 + 1),
        forward_(
            fftwf_plan_dft_r2c_1d(static_cast<int>(size), signal_.data(), bins(), FFTW_ESTIMATE)),
        inverse_(
            fftwf_plan_dft_c2r_1d(static_cast<int>(size), bins(), signal_.data(), FFTW_ESTIMATE)) {}
  ~Transform() {
    fftwf_destroy_plan(forward_);
    fftwf_destroy_plan(inverse_);
  }
  Transform(const Transform&) = delete;
  Transform& operator=(const Transform&) = delete;

  /// The signal is padded with silence.
  Spectrum forward(const support::Signal& signal) {
    std::fill(std::copy(signal.begin(), signal.end(), signal_.begin()), signal_.end(), 0.0F);
    fftwf_execute(forward_);
    return spectrum_;
  }
  support::Signal inverse(const Spectrum& spectrum) {
    for (size_t bin = 0; bin < spectrum.size(); ++bin)
      spectrum_[bin] = spectrum[bin] / static_cast<float>(signal_.size());
    fftwf_execute(inverse_);
    return signal_;
  }

 private:
  fftwf_complex* bins() { return reinterpret_cast<fftwf_complex*>(spectrum_.data()); }

  support::Signal signal_;
  Spectrum spectrum_;
  fftwf_plan forward_;
  fftwf_plan inverse_;
};

inline void add_product(const Spectrum& a, const Spectrum& b, Spectrum& sum) {
  sum.resize(a.size());
  for (size_t bin = 0; bin < a.size(); ++bin) sum[bin] += a[bin] * b[bin];
}
