#pragma once

#include <complex>
#include <vector>

namespace periphon::render {

/// The logarithm of the minimum-phase spectrum with these natural log gains, from 0 Hz to half the
/// sample rate. So each value's real part is the log gain, and its imaginary part the phase.
std::vector<std::complex<double>> minimum_phase_log_spectrum(const std::vector<double>& log_gains);

}  // namespace periphon::render
