#pragma once

#include "render/planes.hpp"

namespace periphon::render {

/// The table for EulerRotation::quarter_turns.
AlignedFloats quarter_turn_matrices(std::size_t order);

}  // namespace periphon::render
