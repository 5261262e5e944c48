#include "tracking/pose_decoder.hpp"

#include <algorithm>

#include "codecs/advice.hpp"
#include "tracking/pose_conversions.hpp"
#include "tracking/tracker_profiles.hpp"

namespace periphon::engine {
namespace {

/// How far from 1 the squared length of a whole quaternion may be.
constexpr double length_tolerance = 0.02;

std::string names_of(const std::array<bool, 4>& parts) {
  std::string names;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    if (parts[part])
      names += fmt::format("{}{}", names.empty() ? "" : " and ",
                           slot_names[first_quaternion_slot + part]);
  }
  return names;
}

}  // namespace

PoseDecoder::PoseDecoder(const std::string& profile, const std::string& custom_mapping) {
  const TrackerProfile& known = find_profile(profile);
  if (!custom_mapping.empty() && profile != "custom" && known.port != 0)
    throw UsageError(
        codecs::advise("an OSC mapping goes with the custom profile; use --tracker custom:PORT"));
  rules_ = parse_mapping(custom_mapping.empty() ? std::string(known.mapping) : custom_mapping);
  if (rules_.empty())
    throw UsageError(codecs::advise(
        "the custom profile needs a mapping; give --osc-map, such as /head=-yaw,pitch,roll"));
}

std::string PoseDecoder::expected() const {
  std::string addresses;
  for (const MappingRule& rule : rules_)
    addresses +=
        (addresses.empty() ? "" : " ") +
        (rule.address == opentrack_address ? "OpenTrack's 48-byte packets," : rule.address);
  return addresses;
}

std::string PoseDecoder::unknown_address(const std::string& address) const {
  std::string why = "not an address of this profile, which takes " + expected();
  for (const TrackerProfile& other : tracker_profiles()) {
    if ((" " + std::string(other.mapping)).find(" " + address + "=") != std::string::npos)
      return fmt::format("{}; try the {} profile", why, other.name);
  }
  return why;
}

std::string PoseDecoder::complete_quaternion(const MappingRule& rule, std::size_t values,
                                             Slots& slots, Result& result) const {
  const auto parts = std::span(slots).subspan(first_quaternion_slot, 4);
  std::array<bool, 4> lacks = rule.lacks;
  // Some Android apps send 0 for a w that the phone does not give.
  if (rule.android) lacks[0] = values == 3 || parts[0] == 0;
  double squared = 0;
  for (std::size_t part = 0; part < 4; ++part) {
    if (lacks[part]) parts[part] = 0;
    squared += parts[part] * parts[part];
  }
  if (lacks[0]) {
    if (squared > 1 + length_tolerance)
      return "x, y and z are too large to be part of a unit quaternion, so w cannot be worked out";
    parts[0] = std::sqrt(std::max(0.0, 1 - squared));
    if (!rule.android)
      result.assumed =
          "the mapping has no w, so it is worked out as positive; if the sender's w can be "
          "negative, turns past 180 degrees are mirrored, so map it too";
    return {};
  }
  if (std::abs(squared - 1) <= length_tolerance) return {};
  if (!rule.partial && lacks != std::array<bool, 4>{})
    return fmt::format(
        "the quaternion is not of unit length without its {}, which the mapping lacks",
        names_of(lacks));
  for (std::size_t part = 0; part < 4; ++part)
    lacks[part] = !arrived_[first_quaternion_slot + part];
  if (lacks != std::array<bool, 4>{})
    result.assumed = fmt::format(
        "the quaternion's {} has not arrived, so the angle is probably wrong; check the sender and "
        "the mapping",
        names_of(lacks));
  return {};
}

/// A phone that starts out nearer flat than upright has its top to the front. Otherwise it is as in
/// a viewer, with its back to the front and whichever edge is highest on top.
render::Quaternion PoseDecoder::as_worn(const render::Quaternion& phone) {
  if (!phone_mounting_) {
    constexpr double quarter = std::numbers::pi / 2;
    const render::Vector up = rotate(inverse(phone), {0, 0, 1});
    const double edge = std::round(std::atan2(up.y, up.x) / quarter) * quarter;
    phone_mounting_ = std::abs(up.z) > std::sqrt(0.5)
                          ? render::from_rotation_vector({up.z > 0 ? 0 : 2 * quarter, 0, 0})
                          : render::from_rotation_vector({0, 0, edge}) *
                                render::from_rotation_vector({0, quarter, 0});
  }
  return phone * *phone_mounting_;
}

std::string PoseDecoder::apply(const OscMessage& message, Result& result) {
  const auto rule = std::ranges::find(rules_, message.address, &MappingRule::address);
  if (rule == rules_.end()) return unknown_address(message.address);
  const std::size_t values = message.values.size();
  if (rule->android ? values < 3 || values > 5 : values != rule->fields.size())
    return fmt::format("{} arguments where {} are expected", values,
                       rule->android ? "3 to 5" : std::to_string(rule->fields.size()));
  Slots slots = slots_;
  for (std::size_t index = 0; index < std::min(values, rule->fields.size()); ++index) {
    const MappingRule::Field& field = rule->fields[index];
    if (!field.slot) continue;
    const double value = field.sign * message.values[index];
    if (!(std::abs(value) < 1e9))
      return fmt::format("argument {} (type {}) is not a finite number", index + 1,
                         message.types[index]);
    const double unit = *field.slot >= first_place_slot      ? (rule->centimetres ? 0.01 : 1)
                        : rule->radians && !rule->quaternion ? render::degrees(1)
                                                             : 1;
    slots[*field.slot] = unit * value;
    arrived_[*field.slot] = true;
  }
  if (rule->moves)
    result.place = {slots[first_place_slot], slots[first_place_slot + 1],
                    slots[first_place_slot + 2]};
  if (!rule->turns) {
    slots_ = slots;
    return {};
  }
  result.assumed.clear();
  if (rule->partial) slots_ = slots;
  if (std::string why = rule->quaternion ? complete_quaternion(*rule, values, slots, result) : "";
      !why.empty())
    return why;
  // Negating the angles of the reverse order gives the inverse.
  const double sign = rule->roll_first ? -1 : 1;
  auto head = normalised(
      rule->quaternion ? Pose{slots[3], slots[4], slots[5], slots[6]}
                       : Pose::from_angles({sign * slots[0], sign * slots[1], sign * slots[2]}));
  if (!head) return "the quaternion has no length";
  slots_ = slots;
  const bool inverted = rule->scene != (rule->roll_first && !rule->quaternion);
  const render::Quaternion sent = inverted ? inverse(*head) : *head;
  result.head = to_pose(rule->android ? as_worn(sent) : sent);
  result.partial = rule->partial;
  return {};
}

PoseDecoder::Result PoseDecoder::decode(const TrackerMessages& arrived) {
  Result result;
  result.ignored = arrived.ignored;
  for (const OscMessage& message : arrived.messages) {
    if (const std::string why = apply(message, result); !why.empty())
      result.ignored.push_back(fmt::format("{}: {}", message.address.substr(0, 80), why));
  }
  return result;
}

}  // namespace periphon::engine
