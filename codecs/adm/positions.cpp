#include "adm/positions.hpp"

#include <algorithm>
#include <cmath>

#include "adm/common_definitions.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/units.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_zones = 64;

/// ADM's X is to the right, and Y to the front.
Triple cartesian_of(const Triple& polar) {
  const double azimuth = polar[0] * radians_per_degree;
  const double elevation = polar[1] * radians_per_degree;
  return {-std::sin(azimuth) * std::cos(elevation) * polar[2],
          std::cos(azimuth) * std::cos(elevation) * polar[2], std::sin(elevation) * polar[2]};
}

Triple polar_of(const Triple& place) {
  const auto [x, y, z] = place;
  return {-std::atan2(x, y) / radians_per_degree,
          std::atan2(z, std::hypot(x, y)) / radians_per_degree, std::hypot(x, y, z)};
}

void read_edge_lock(const Element& position, BlockDetails& details) {
  const std::string edge = lower_case(position.text("screenEdgeLock"));
  if (edge.empty()) return;
  if (edge == "left" || edge == "right") {
    details.screen_edges[0] = edge == "left" ? 1 : -1;
  } else if (edge == "top" || edge == "bottom") {
    details.screen_edges[1] = edge == "top" ? 1 : -1;
  } else {
    fail("{} has the screenEdgeLock \"{}\"; make it left, right, top or bottom",
         printable(position.id()), printable(position.text("screenEdgeLock")));
  }
}

/// False if it has none.
bool read_position(const Element& xml, SceneBlock& block, BlockDetails& details) {
  std::array<std::optional<double>, 6> values;
  std::array<std::array<std::optional<double>, 2>, 6> bounds;
  for (const Element& position : xml.children("position")) {
    const std::size_t index = coordinate_of(position);
    const std::string bound = position.text("bound");
    (bound.empty() ? values[index] : bounds[index][bound == "max" ? 1 : 0]) = position.number();
    read_edge_lock(position, details);
  }
  block.cartesian = values[3] || values[4] || values[5];
  const std::size_t first = block.cartesian ? 3 : 0;
  block.position = {values[first].value_or(0), values[first + 1].value_or(0),
                    values[first + 2].value_or(block.cartesian ? 0 : 1)};
  details.bed.bounds = {bounds[first], bounds[first + 1], bounds[first + 2]};
  return block.cartesian || values[0] || values[1];
}

std::string plain_label(const std::string& urn) {
  std::string label = urn.substr(urn.rfind(':') + 1);
  if (label == "LFE" || label == "LFEL") return "LFE1";
  return label == "LFER" ? "LFE2" : label;
}

Zone read_zone(const Element& xml) {
  const auto range = [&](const std::string& name, double size) {
    return Range{xml.number("min" + name).value_or(-size), xml.number("max" + name).value_or(size)};
  };
  for (const char* polar : {"minAzimuth", "maxAzimuth", "minElevation", "maxElevation"}) {
    if (!xml.text(polar).empty())
      return {false, {range("Azimuth", 180), range("Elevation", 90), {}}};
  }
  return {true, {range("X", 1), range("Y", 1), range("Z", 1)}};
}

/// The flag chooses the panner, whichever coordinates the position has.
void follow_cartesian_flag(const Element& xml, SceneBlock& block, const Reporter& reporter) {
  if (xml.child("cartesian").flag() == block.cartesian) return;
  reporter.notice(NoticeKind::value_assumed,
                  block.cartesian ? "it has X, Y and Z positions without the cartesian flag, so "
                                    "they are panned by direction and not by place in the room"
                                  : "it has polar positions with the cartesian flag, so they are "
                                    "panned by place in the room and not by direction");
  block.position = block.cartesian ? polar_of(block.position) : cartesian_of(block.position);
  block.cartesian = !block.cartesian;
}

}  // namespace

std::size_t coordinate_of(const Element& xml) {
  constexpr std::array<std::string_view, 6> names{"azimuth", "elevation", "distance",
                                                  "x",       "y",         "z"};
  const auto found = std::find(names.begin(), names.end(), lower_case(xml.text("coordinate")));
  if (found == names.end())
    fail("{} has the unknown coordinate \"{}\"; correct it", printable(xml.id()),
         printable(xml.text("coordinate")));
  return static_cast<std::size_t>(found - names.begin());
}

void read_bed_position(const Element& xml, bool low_frequency, SceneBlock& block,
                       BlockDetails& details) {
  if (!read_position(xml, block, details) && !low_frequency)
    fail("{} has no position; give it one", printable(xml.id()));
  for (const std::string& urn : xml.references("speakerLabel")) {
    details.bed.labels.push_back(plain_label(urn));
    if (block.cartesian && !details.bed.place)
      details.bed.place = place_of_label(details.bed.labels.back());
  }
}

void read_object_position(const Element& xml, int revision, SceneBlock& block,
                          BlockDetails& details, const Reporter& reporter) {
  if (!read_position(xml, block, details))
    fail("{} has no position; give it one", printable(xml.id()));
  details.bed = {};
  follow_cartesian_flag(xml, block, reporter);
  const auto size = [&](const char* name) {
    return std::clamp(xml.child(name).number().value_or(0), 0.0, block.cartesian ? 1.0 : 360.0);
  };
  block.extent = {size("width"), size("height"), size("depth")};
  if (const Element lock = xml.child("channelLock"); lock.flag())
    details.lock_distance = lock.number("maxDistance").value_or(unbounded);
  if (const Element divergence = xml.child("objectDivergence"); divergence.flag()) {
    details.divergence = std::clamp(divergence.number().value_or(0), 0.0, 1.0);
    details.divergence_range =
        block.cartesian ? divergence.number("positionRange").value_or(0)
                        : divergence.number("azimuthRange").value_or(revision < 2 ? 45 : 0);
  }
  details.screen_relative = xml.child("screenRef").flag();
  const auto zones = xml.child("zoneExclusion").children("zone");
  if (zones.size() > max_zones)
    fail("{} excludes over {} zones; merge them", printable(xml.id()), max_zones);
  for (const Element& zone : zones) details.excluded_zones.push_back(read_zone(zone));
}

Screen read_screen(const Element& xml) {
  const Element position = xml.child("screenCentrePosition");
  const Element width = xml.child("screenWidth");
  const double aspect_ratio =
      xml.child("aspectRatio").number().value_or(xml.number("aspectRatio").value_or(1.78));
  Triple centre{position.number("X").value_or(0), position.number("Y").value_or(1),
                position.number("Z").value_or(0)};
  double half_width = width.number("X").value_or(0) / 2;
  Triple right{1, 0, 0};
  Triple up{0, 0, 1};
  if (!width.number("X")) {
    const Triple polar = position.number("Y") ? polar_of(centre)
                                              : Triple{position.number("azimuth").value_or(0),
                                                       position.number("elevation").value_or(0),
                                                       position.number("distance").value_or(1)};
    centre = cartesian_of(polar);
    half_width = polar[2] * std::tan(width.number("azimuth").value_or(58) * radians_per_degree / 2);
    right = cartesian_of({polar[0] - 90, 0, 1});
    up = cartesian_of({polar[0], polar[1] + 90, 1});
  }
  const auto edge = [&](const Triple& along, double length) {
    return polar_of({centre[0] + along[0] * length, centre[1] + along[1] * length,
                     centre[2] + along[2] * length});
  };
  const double half_height = half_width / aspect_ratio;
  const Screen screen{{edge(right, half_width)[0], edge(right, -half_width)[0]},
                      {edge(up, -half_height)[1], edge(up, half_height)[1]}};
  if (!(aspect_ratio > 0 && screen.azimuths.min < screen.azimuths.max &&
        screen.elevations.min < screen.elevations.max))
    fail("the reference screen of {} has no size, or reaches behind the listener; correct it",
         printable(xml.id()));
  return screen;
}

}  // namespace periphon::codecs
