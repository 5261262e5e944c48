#include "scene/placement.hpp"

#include <algorithm>
#include <cmath>

namespace periphon::engine {

double distance_gain(const codecs::Attenuation& attenuation, double metres) PERIPHON_NONBLOCKING {
  const std::vector<double>& parameters = attenuation.parameters;
  return distance_gain(
      {attenuation.model, attenuation.reference_metres, parameters.empty() ? 100 : parameters[0],
       parameters.size() < 2 ? 1 : std::max(0.0, parameters[1])},
      std::min(metres, attenuation.held_from_metres));
}

double cone_gain(const codecs::Cone& cone, const render::Vector& facing,
                 const render::Vector& from_listener) PERIPHON_NONBLOCKING {
  const double metres = length(from_listener);
  if (metres == 0) return 1;
  const double radians = std::acos(std::clamp(-dot(facing, from_listener) / metres, -1.0, 1.0));
  if (radians <= cone.inner_radians) return 1;
  if (radians >= cone.outer_radians) return cone.outer_gain;
  return 1 + (cone.outer_gain - 1) * (radians - cone.inner_radians) /
                 (cone.outer_radians - cone.inner_radians);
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
