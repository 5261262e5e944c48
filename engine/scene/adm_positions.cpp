#include "scene/adm_positions.hpp"

#include <algorithm>
#include <cmath>

namespace periphon::engine {
namespace {

using codecs::Triple;
using render::degrees;
using render::PolarPlace;
using render::RoomPlace;

/// Takes one range to another, and keeps both ends of the scale where they are.
double stretched(double value, const codecs::Range& from, const codecs::Range& to, double end) {
  const auto between = [value](double low, double high, double new_low, double new_high) {
    return high > low ? new_low + (value - low) * (new_high - new_low) / (high - low) : new_low;
  };
  if (value < from.min) return between(-end, from.min, -end, to.min);
  return value > from.max ? between(from.max, end, to.max, end)
                          : between(from.min, from.max, to.min, to.max);
}

PolarPlace scaled_to_screen(const PolarPlace& place, const codecs::Scene& scene) {
  const codecs::Screen& from = scene.reference_screen;
  const codecs::Screen& to = scene.playback_screen;
  return {stretched(std::remainder(place[0], 360), from.azimuths, to.azimuths, 180),
          stretched(place[1], from.elevations, to.elevations, 90), place[2]};
}

PolarPlace locked_to_edges(PolarPlace place, const AdmBlock& adm) {
  const codecs::Screen& screen = adm.scene.playback_screen;
  const auto& [sideways, upwards] = adm.details.screen_edges;
  if (sideways != 0) place[0] = sideways > 0 ? screen.azimuths.max : screen.azimuths.min;
  if (upwards != 0) place[1] = upwards > 0 ? screen.elevations.max : screen.elevations.min;
  return place;
}

RoomPlace inside_room(const AdmBlock& adm) {
  RoomPlace place{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    place[axis] = std::clamp(adm.block.position[axis] + adm.offsets.cartesian[axis], -1.0, 1.0);
  return place;
}

PolarPlace with_polar_offsets(const PolarPlace& place, const Offsets& offsets) {
  return {place[0] + offsets.polar[0], std::clamp(place[1] + offsets.polar[1], -90.0, 90.0),
          std::max(0.0, (place[2] + offsets.polar[2]) * offsets.distance_factor)};
}

/// The width and height of a box in the room, as seen towards its centre.
std::array<double, 2> seen_size_degrees(const Triple& extent, const PolarPlace& place) {
  if (extent[0] == 0 && extent[1] == 0 && extent[2] == 0) return {};
  const auto along = [&](render::Vector axis) {
    return std::min(1.0, std::hypot(axis.y * extent[0], axis.x * extent[2], axis.z * extent[1]));
  };
  const double deep = 2 * degrees(std::acos(1 - 2 * along(render::direction(place[0], place[1]))));
  const auto angle = [deep](double size) {
    const double flat = 2 * degrees(std::asin(size));
    return flat + size * std::max(0.0, deep - flat);
  };
  return {angle(along(render::direction(place[0] + 90, 0))),
          angle(along(render::direction(place[0], place[1] + 90)))};
}

double size_at_distance(double size_degrees, double distance) {
  if (distance == 1) return size_degrees;
  const double radius = std::lerp(0.2, 1.0, size_degrees / 360);
  const double at_one = 4 * degrees(std::atan2(radius, 1));
  const double here = 4 * degrees(std::atan2(radius, distance));
  return here < at_one ? size_degrees * here / at_one
                       : std::lerp(size_degrees, 360.0, (here - at_one) / (360 - at_one));
}

/// Upright. Overhead an azimuth means nothing, so a patch there lies as one in front would.
render::Quaternion turn_towards(const PolarPlace& place, bool keep_azimuth = false) {
  const bool overhead = std::abs(place[1]) > 90 - 1e-5 && !keep_azimuth;
  const double yaw = overhead ? 0 : render::radians(place[0]) / 2;
  const double pitch = render::radians(place[1]) / 2;
  return render::Quaternion{std::cos(yaw), 0, 0, std::sin(yaw)} *
         render::Quaternion{std::cos(pitch), 0, -std::sin(pitch), 0};
}

void add_patches(const AdmBlock& adm, const PolarPlace& place, double share, Patches& patches) {
  const Triple& extent = adm.block.extent;
  const auto size =
      adm.block.cartesian ? seen_size_degrees(extent, place) : std::array{extent[0], extent[1]};
  const double half_depth = adm.block.cartesian ? 0 : extent[2] / 2;
  const render::Quaternion centre = turn_towards(place[2] < 1e-10 ? PolarPlace{} : place);
  for (const double distance : {place[2] + half_depth, std::max(0.0, place[2] - half_depth)}) {
    patches.all[patches.count++] = {centre, size_at_distance(size[0], distance),
                                    size_at_distance(size[1], distance),
                                    half_depth > 0 ? share / 2 : share};
    if (half_depth == 0) return;
  }
}

}  // namespace

PolarPlace polar_of(const render::Vector& place) PERIPHON_NONBLOCKING {
  return {azimuth_of(place), elevation_of(place), length(place)};
}

PolarPlace with_offsets(PolarPlace place, const Offsets& offsets) PERIPHON_NONBLOCKING {
  if (const Triple& shift = offsets.cartesian; shift != Triple{})
    place = polar_of(render::direction(place[0], place[1]) * place[2] +
                     render::Vector{shift[1], -shift[0], shift[2]});
  return with_polar_offsets(place, offsets);
}

PolarPlace polar_place_of(const AdmBlock& adm) PERIPHON_NONBLOCKING {
  const PolarPlace place =
      adm.block.cartesian ? with_polar_offsets(render::room_to_polar(inside_room(adm)), adm.offsets)
                          : with_offsets(adm.block.position, adm.offsets);
  return locked_to_edges(adm.details.screen_relative ? scaled_to_screen(place, adm.scene) : place,
                         adm);
}

RoomPlace room_place_of(const AdmBlock& adm, bool upper_front_at_45) PERIPHON_NONBLOCKING {
  const auto on_screen = [&](PolarPlace place) {
    const double height = std::clamp(place[1], 0.0, 90.0);
    const double edge = height < 30 ? 30 - height / 3 : 20 + (height - 30) / 6;
    if (upper_front_at_45) place[0] = stretched(place[0], {-30, 30}, {-edge, edge}, 180);
    return render::polar_to_room(place);
  };
  RoomPlace place = inside_room(adm);
  if (adm.offsets.polar != Triple{} || adm.offsets.distance_factor != 1) {
    PolarPlace moved = with_polar_offsets(render::room_to_polar(place), adm.offsets);
    moved[2] = std::min(moved[2], 1.0);
    place = render::polar_to_room(moved);
  }
  if (adm.details.screen_relative)
    place = on_screen(scaled_to_screen(render::room_to_polar(place), adm.scene));
  if (adm.details.screen_edges[0] != 0 || adm.details.screen_edges[1] != 0)
    place = on_screen(locked_to_edges(render::room_to_polar(place), adm));
  return place;
}

RoomPlace turned(const RoomPlace& place, const render::Quaternion& turn) PERIPHON_NONBLOCKING {
  if (turn == render::Quaternion{}) return place;
  const PolarPlace polar = render::room_to_polar(place);
  const PolarPlace moved = polar_of(rotate(turn, render::direction(polar[0], polar[1])));
  return render::polar_to_room({moved[0], moved[1], polar[2]});
}

Patches patches_of(const AdmBlock& adm, const PolarPlace& place) PERIPHON_NONBLOCKING {
  Patches patches;
  const auto [of_middle, of_side] = divergence_shares(adm.details.divergence);
  if (of_middle > 0) add_patches(adm, place, of_middle, patches);
  if (of_side == 0) return patches;
  for (const double apart : {adm.details.divergence_range, -adm.details.divergence_range}) {
    PolarPlace side{};
    if (adm.block.cartesian) {
      RoomPlace moved = render::polar_to_room(place);
      moved[0] = std::clamp(moved[0] + apart, -1.0, 1.0);
      side = render::room_to_polar(moved);
    } else {
      side = polar_of(rotate(turn_towards(place, true), render::direction(apart, 0)));
      side[2] = place[2];
    }
    add_patches(adm, side, of_side, patches);
  }
  return patches;
}

bool within_azimuths(double azimuth_degrees, const codecs::Range& bounds, double tolerance_degrees)
    PERIPHON_NONBLOCKING {
  const auto anticlockwise = [](double angle) { return angle - 360 * std::floor(angle / 360); };
  const double span = bounds.max - bounds.min;
  return (span > 0 && anticlockwise(span) == 0) ||
         anticlockwise(azimuth_degrees - bounds.min + tolerance_degrees) <=
             anticlockwise(span) + 2 * tolerance_degrees;
}

}  // namespace periphon::engine
