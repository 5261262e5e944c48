#pragma once

#include "render/filter_design.hpp"

namespace periphon::render {

/// Whether each direction's left ear is exactly the right ear of its mirror image, as in a set that
/// was measured with one ear.
bool is_left_right_symmetric(const HrtfSet& hrtf);

/// Makes the right ear of BinauralFilters::taps the exact mirror of the left.
void mirror_left_ear(Buffer& taps);

}  // namespace periphon::render
