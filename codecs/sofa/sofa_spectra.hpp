#pragma once

#include "sofa/sofa_arrays.hpp"

namespace periphon::codecs {

/// Turns a set of transfer functions into impulse responses, at twice their top frequency.
/// Throws FileError.
void convert_spectra(SofaArrays& sofa);

}  // namespace periphon::codecs
