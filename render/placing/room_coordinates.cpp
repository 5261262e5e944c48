#include "render/room_coordinates.hpp"

#include <algorithm>
#include <cmath>

#include "render/geometry.hpp"

namespace periphon::render {
namespace {

/// Along a wall from 0 to 1, by the angle at which two loudspeakers would put it.
double azimuth_along(double from_degrees, double to_degrees, double progress) {
  const double balance = std::tan(radians(90 * progress - 45));
  return (from_degrees + to_degrees) / 2 +
         degrees(std::atan(balance * std::tan(radians(to_degrees - from_degrees) / 2)));
}

double progress_along(double from_degrees, double to_degrees, double azimuth_degrees) {
  const double balance = std::tan(radians(azimuth_degrees - (from_degrees + to_degrees) / 2)) /
                         std::tan(radians(to_degrees - from_degrees) / 2);
  return (degrees(std::atan(balance)) + 45) / 90;
}

}  // namespace

PolarPlace room_to_polar(const RoomPlace& place) PERIPHON_NONBLOCKING {
  const double side = std::abs(place[0]);
  const double reach = std::max(side, std::abs(place[1]));
  if (reach < 1e-10)
    return {0, place[2] == 0 ? 0 : std::copysign(90, place[2]), std::abs(place[2])};
  const double azimuth = place[1] >= side    ? azimuth_along(0, 30, side / reach)
                         : -place[1] >= side ? azimuth_along(110, 250, (1 - side / reach) / 2)
                                             : azimuth_along(30, 110, (1 - place[1] / reach) / 2);
  const double slope = degrees(std::atan(std::abs(place[2]) / reach));
  const double elevation = slope > 45 ? 30 + (slope - 45) * 60 / 45 : slope * 30 / 45;
  return {place[0] > 0 ? -azimuth : azimuth, std::copysign(elevation, place[2]),
          std::max(reach, std::abs(place[2]))};
}

RoomPlace polar_to_room(const PolarPlace& place) PERIPHON_NONBLOCKING {
  const double azimuth = std::remainder(place[0], 360);
  const double round = std::abs(azimuth);
  const double height = std::abs(place[1]);
  const double side = round <= 30    ? progress_along(0, 30, round)
                      : round <= 110 ? 1
                                     : 1 - 2 * progress_along(110, 250, round);
  const double front = round <= 30 ? 1 : round <= 110 ? 1 - 2 * progress_along(30, 110, round) : -1;
  const double reach = place[2] * (height > 30 ? std::tan(radians((90 - height) * 45 / 60)) : 1);
  const double up = place[2] * (height > 30 ? 1 : std::tan(radians(height * 45 / 30)));
  return {(azimuth > 0 ? -side : side) * reach, front * reach, place[1] < 0 ? -up : up};
}

}  // namespace periphon::render
