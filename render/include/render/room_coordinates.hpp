#pragma once

#include <array>

#include "render/nonblocking.hpp"

// ADM's two kinds of position, and the conversion between them in section 10 of ITU-R BS.2127. It
// puts the room's corners at the loudspeakers: 30 and 110 degrees round, and 30 degrees up.
namespace periphon::render {

/// X is right, Y front and Z up. The walls are at -1 and 1.
using RoomPlace = std::array<double, 3>;
/// Azimuth and elevation in degrees, then distance.
using PolarPlace = std::array<double, 3>;

PolarPlace room_to_polar(const RoomPlace& place) PERIPHON_NONBLOCKING;
RoomPlace polar_to_room(const PolarPlace& place) PERIPHON_NONBLOCKING;

}  // namespace periphon::render
