#pragma once

#include "codecs/pose_csv.hpp"

// What a pose log's numbers mean when its header does not say. Each guess gets a notice.
namespace periphon::codecs {

/// Whether the times are known to be a device's own, and not those of the audio.
enum class PoseClock { unknown, device };

/// Finds the unit, unless the header gave one, and counts from the first pose if the clock was
/// running long before it.
void settle_times(PoseTable& table, bool unit_is_known, PoseClock clock, const Reporter& reporter);

/// Takes angles as radians only on strong evidence, since small turns in degrees look much the
/// same.
void settle_angles(PoseTable& table, const Reporter& reporter);

}  // namespace periphon::codecs
