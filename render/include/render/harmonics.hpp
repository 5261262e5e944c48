#pragma once

#include <cstddef>
#include <vector>

#include "render/geometry.hpp"

namespace periphon::render {

/// The 1024 channels of this order are the most that any format we read can hold.
inline constexpr std::size_t max_order = 31;

constexpr std::size_t channels_of_order(std::size_t order) { return (order + 1) * (order + 1); }

/// In N3D the harmonics are orthonormal.
inline double sn3d_to_n3d(std::size_t acn) {
  return std::sqrt(2 * std::floor(std::sqrt(static_cast<double>(acn))) + 1);
}

/// The gains that place a source at a unit direction: ACN, SN3D, no Condon-Shortley phase.
std::vector<double> harmonics(std::size_t order, Vector towards);

}  // namespace periphon::render
