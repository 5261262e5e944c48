#pragma once

#include <complex>
#include <vector>

namespace periphon::render {

/// The one filter applied to every response. It brings their diffuse-field `power` (bins from 0 to
/// Nyquist) to unity: on average, or with `equalise` at each frequency, at minimum phase. It also
/// removes what lies above `measured_up_to_hz`, which is only an alias.
std::vector<std::complex<double>> common_filter(const std::vector<double>& power, double bin_hz,
                                                double measured_up_to_hz, bool equalise);

}  // namespace periphon::render
