#include "adm/objects.hpp"

#include <cmath>

#include "adm/positions.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/units.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr auto first_coordinate = static_cast<std::size_t>(Property::azimuth);

double& bound_of(const Element& xml, Range& range) {
  return lower_case(xml.text("bound")) == "max" ? range.max : range.min;
}

Range gain_range_db(const Element& interaction, const Reporter& reporter) {
  const auto bounds = interaction.children("gainInteractionRange");
  // The standard's own example gives -20 to 3, with no unit.
  const bool meant_as_db = std::ranges::any_of(bounds, [](const Element& bound) {
    return bound.text("gainUnit").empty() && bound.number().value_or(0) < 0;
  });
  if (meant_as_db)
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("{} has a negative gain range with no unit, which is taken as dB",
                                printable(interaction.id())));
  Range range;
  for (const Element& bound : bounds)
    bound_of(bound, range) = meant_as_db && bound.text("gainUnit").empty()
                                 ? bound.number().value_or(0)
                                 : gain_to_decibels(std::abs(bound.gain()));
  return range;
}

void read_interaction(const Element& interaction, SceneObject& object, const Reporter& reporter) {
  // An object that is interactive and says no more allows everything.
  const auto allows = [&](const char* attribute) {
    return !interaction || interaction.flag(attribute);
  };
  if (allows("onOffInteract")) object.allowed[static_cast<std::size_t>(Property::on)] = Range{0, 1};
  if (allows("gainInteract"))
    object.allowed[static_cast<std::size_t>(Property::gain)] = gain_range_db(interaction, reporter);
  if (allows("positionInteract")) {
    const auto bounds = interaction.children("positionInteractionRange");
    if (bounds.empty())
      std::fill(object.allowed.begin() + first_coordinate, object.allowed.end(), Range{});
    for (const Element& bound : bounds) {
      auto& range = object.allowed[first_coordinate + coordinate_of(bound)];
      bound_of(bound, range ? *range : range.emplace()) = bound.number().value_or(0);
    }
  }
  for (auto& range : object.allowed) {
    if (range && range->min > range->max) std::swap(range->min, range->max);
  }
}

/// What an alternativeValueSet can replace, except for the interaction.
void read_values(const Element& xml, SceneObject& object) {
  if (xml.child("gain")) object.gain = xml.child("gain").gain();
  if (xml.child("mute")) object.on = !xml.child("mute").flag();
  if (xml.child("headLocked")) object.head_locked = xml.child("headLocked").flag();
  if (xml.child("positionOffset")) object.polar_offset = object.cartesian_offset = {};
  for (const Element& offset : xml.children("positionOffset")) {
    const std::size_t coordinate = coordinate_of(offset);
    (coordinate < 3 ? object.polar_offset : object.cartesian_offset)[coordinate % 3] =
        offset.number().value_or(0);
  }
}

}  // namespace

SceneObject read_object(const Element& xml, int dialogue, const std::set<std::string>& value_sets,
                        const Reporter& reporter) {
  SceneObject object;
  object.id = xml.text("audioObjectID");
  object.name = xml.text("audioObjectName");
  object.start_seconds = xml.seconds("start").value_or(0);
  object.end_seconds = object.start_seconds + xml.seconds("duration").value_or(unbounded);
  object.importance = static_cast<int>(xml.number("importance").value_or(10));
  object.dialogue = static_cast<int>(xml.number("dialogue").value_or(dialogue));
  object.disable_ducking = xml.flag("disableDucking");
  read_values(xml, object);
  Element interaction = xml.child("audioObjectInteraction");
  for (const Element& values : xml.children("alternativeValueSet")) {
    if (!value_sets.contains(values.id())) continue;
    read_values(values, object);
    if (values.child("audioObjectInteraction"))
      interaction = values.child("audioObjectInteraction");
  }
  if (xml.flag("interact")) read_interaction(interaction, object, reporter);
  return object;
}

}  // namespace periphon::codecs
