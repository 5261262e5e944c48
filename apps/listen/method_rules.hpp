#pragma once

#include "listen/results.hpp"

// What each method requires of a design, a trial and an answer. Stored results are checked by
// these.
namespace periphon::listen {

bool is_whole(const Design& design);
bool fits(const Trial& trial, const Design& design);
bool fits(const Answer& answer, const Trial& trial, const Design& design);

/// Whether the answer to an ABX or staircase trial is right.
bool is_correct(const Design& design, const Trial& trial, const Answer& answer);

}  // namespace periphon::listen
