#include "scene/placement.hpp"

#include <algorithm>

namespace periphon::engine {
namespace {

using codecs::Triple;
using render::degrees;
using render::radians;

/// Along a wall from 0 to 1, by the angle at which two loudspeakers would put it.
double azimuth_along(double from_degrees, double to_degrees, double progress) {
  const double balance = std::tan(radians(90 * progress - 45));
  return (from_degrees + to_degrees) / 2 +
         degrees(std::atan(balance * std::tan(radians(to_degrees - from_degrees) / 2)));
}

/// X is right, Y front and Z up.
Triple room_to_polar(const Triple& point) {
  const double side = std::abs(point[0]);
  const double reach = std::max(side, std::abs(point[1]));
  if (reach < 1e-10)
    return {0, point[2] == 0 ? 0 : std::copysign(90, point[2]), std::abs(point[2])};
  const double azimuth = point[1] >= side    ? azimuth_along(0, 30, side / reach)
                         : -point[1] >= side ? azimuth_along(110, 250, (1 - side / reach) / 2)
                                             : azimuth_along(30, 110, (1 - point[1] / reach) / 2);
  const double slope = degrees(std::atan(std::abs(point[2]) / reach));
  const double elevation = slope > 45 ? 30 + (slope - 45) * 60 / 45 : slope * 30 / 45;
  return {point[0] > 0 ? -azimuth : azimuth, std::copysign(elevation, point[2]),
          std::max(reach, std::abs(point[2]))};
}

Triple shifted_polar(const Triple& polar, const Triple& shift) {
  const render::Vector moved = render::direction(polar[0], polar[1]) * polar[2] +
                               render::Vector{shift[1], -shift[0], shift[2]};
  return {degrees(std::atan2(moved.y, moved.x)),
          degrees(std::atan2(moved.z, std::hypot(moved.x, moved.y))), length(moved)};
}

/// The width and height of a box in the room, as seen towards its centre.
std::array<double, 2> seen_size_degrees(const Triple& extent, const Triple& polar) {
  const auto along = [&](render::Vector axis) {
    return std::min(1.0, std::hypot(axis.y * extent[0], axis.x * extent[2], axis.z * extent[1]));
  };
  const double deep = 2 * degrees(std::acos(1 - 2 * along(render::direction(polar[0], polar[1]))));
  const auto angle = [deep](double size) {
    const double flat = 2 * degrees(std::asin(size));
    return flat + size * std::max(0.0, deep - flat);
  };
  return {angle(along(render::direction(polar[0] + 90, 0))),
          angle(along(render::direction(polar[0], polar[1] + 90)))};
}

double size_at_distance(double size_degrees, double distance) {
  if (distance == 1) return size_degrees;
  const double radius = std::lerp(0.2, 1.0, size_degrees / 360);
  const double at_one = 4 * degrees(std::atan2(radius, 1));
  const double here = 4 * degrees(std::atan2(radius, distance));
  return here < at_one ? size_degrees * here / at_one
                       : std::lerp(size_degrees, 360.0, (here - at_one) / (360 - at_one));
}

}  // namespace

Patch patch_of(const codecs::SceneBlock& block, const Offsets& offsets) PERIPHON_NONBLOCKING {
  Triple polar = block.position;
  std::array size{block.extent[0], block.extent[1]};
  if (block.cartesian) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      polar[axis] = std::clamp(polar[axis] + offsets.cartesian[axis], -1.0, 1.0);
    polar = room_to_polar(polar);
    size = seen_size_degrees(block.extent, polar);
  } else if (offsets.cartesian != Triple{}) {
    polar = shifted_polar(polar, offsets.cartesian);
  }
  const double distance = std::max(0.0, (polar[2] + offsets.polar[2]) * offsets.distance_factor);
  return {polar[0] + offsets.polar[0], std::clamp(polar[1] + offsets.polar[1], -90.0, 90.0),
          size_at_distance(size[0], distance), size_at_distance(size[1], distance)};
}

double distance_gain(const codecs::Attenuation& attenuation, double metres) PERIPHON_NONBLOCKING {
  const std::vector<double>& parameters = attenuation.parameters;
  return distance_gain(
      {attenuation.model, attenuation.reference_metres, parameters.empty() ? 100 : parameters[0],
       parameters.size() < 2 ? 1 : std::max(0.0, parameters[1])},
      metres);
}

double distance_gain(const DistanceLaw& law, double metres) PERIPHON_NONBLOCKING {
  using Model = codecs::Attenuation::Model;
  const auto [model, reference, farthest, rolloff] = law;
  if (metres <= reference) return 1;
  switch (model) {
    case Model::linear:
      return std::max(
          0.0,
          1 - rolloff * (metres < farthest ? (metres - reference) / (farthest - reference) : 1));
    case Model::inverse:
      return reference / (reference + rolloff * (metres - reference));
    case Model::exponential:
      return std::pow(metres / reference, -rolloff);
    default:
      return 1;
  }
}

}  // namespace periphon::engine
