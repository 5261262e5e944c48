#pragma once

#include <cstddef>
#include <vector>

namespace periphon::render {

/// Square row-major matrices between an ACN/SN3D field and as many beams, spread over the sphere.
/// A codec's noise in one beam then comes from that direction, behind the sound that caused it.
struct BeamMatrices {
  std::vector<float> to_beams;
  std::vector<float> to_field;  ///< The inverse. Every gain fits Q15.
};

/// Orthogonal in N3D terms at any order, so that no direction's noise is amplified.
BeamMatrices beam_matrices(std::size_t order);

}  // namespace periphon::render
