#include "minimum_phase.hpp"

#include <unsupported/Eigen/FFT>

namespace periphon::render {

std::vector<std::complex<double>> minimum_phase_log_spectrum(const std::vector<double>& log_gains) {
  const std::size_t half = log_gains.size() - 1;
  std::vector<std::complex<double>> spectrum(log_gains.begin(), log_gains.end());
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<double> cepstrum;
  fft.inv(cepstrum, spectrum);
  // Folding the cepstrum onto positive time gives the phase that belongs to these gains.
  for (std::size_t lag = 1; lag < cepstrum.size(); ++lag)
    cepstrum[lag] *= lag < half ? 2 : lag == half ? 1 : 0;
  fft.fwd(spectrum, cepstrum);
  return spectrum;
}

}  // namespace periphon::render
