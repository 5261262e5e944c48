#pragma once

#include "listen/analysis.hpp"

namespace periphon::listen {

/// Fills in a measure's summaries and tests, from those of its grades that count.
void summarise(const Analysis& analysis, Measure& measure);

}  // namespace periphon::listen
