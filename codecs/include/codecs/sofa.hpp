#pragma once

#include <array>
#include <string>
#include <vector>

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"

namespace periphon::codecs {

/// The responses of a SOFA file at one distance, the left ear first, otherwise as measured.
struct SofaSet {
  double sample_rate_hz = 0;
  std::size_t taps = 0;
  std::vector<std::array<double, 3>> directions;  ///< Unit vectors from the head: front, left, up.
  std::vector<float> responses;                   ///< [direction][ear][tap]
  std::vector<double> delays_frames;              ///< [direction][ear]
};

/// The checks that cost nothing. Throws FileError, as does read_sofa.
void check_sofa(ByteSource& source);
SofaSet read_sofa(ByteSource& source, const Reporter& reporter);

/// MIT's KEMAR, and the bytes that it is stored as.
SofaSet built_in_set();
ByteView built_in_set_bytes();

}  // namespace periphon::codecs
