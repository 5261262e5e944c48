#pragma once

#include "binaural/methods.hpp"

// A room's responses are split soon after the direct sound. That part is designed like any other
// set of ears. The rest differs at random from one direction to the next, so a least-squares fit
// keeps its timing but loses most of its energy; a filter puts the energy back.
namespace periphon::render {

/// Whether more than a little of the energy comes too late for max_design_seconds.
bool has_room(const HrtfSet& hrtf);

/// The same ears, faded out before the room answers.
HrtfSet direct_part(const HrtfSet& hrtf);

/// `direct` with the rest of `ears` added, up to max_room_seconds. The problem is the direct
/// part's.
Buffer with_room(const Buffer& direct, const HrtfSet& hrtf, const FitProblem& problem);

}  // namespace periphon::render
