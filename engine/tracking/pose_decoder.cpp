#include "tracking/pose_decoder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <sstream>
#include <utility>

#include "tracking/pose_conversions.hpp"

namespace periphon::engine {
namespace {

struct Profile {
  std::string_view name;
  std::uint16_t port;
  std::string_view mapping;
};

/// docs/tracking.md gives the source for each sign.
constexpr std::array<Profile, 6> profiles{{
    {"osc", 9000,
     "/ypr=yaw,pitch,roll /yaw=yaw /pitch=pitch /roll=roll /quaternion=w,x,y,z /xyz=px,py,pz"},
    {"iem", 9000,
     "/SceneRotator/ypr=yaw,-pitch,roll:scene /SceneRotator/quaternions=w,x,y,z:scene "
     "/SceneRotator/yaw=yaw:scene /SceneRotator/pitch=-pitch:scene /SceneRotator/roll=roll:scene "
     "/SceneRotator/qw=w:scene /SceneRotator/qx=x:scene /SceneRotator/qy=y:scene "
     "/SceneRotator/qz=z:scene"},
    {"sparta", 9000,
     "/ypr=yaw,-pitch,roll /yaw=yaw /pitch=-pitch /roll=roll "
     "/quaternion=w,-z,-y,-x /qw=w /qx=-z /qy=-y /qz=-x"},
    {"adm", 4001, "/adm/lis/ypr=yaw,pitch,roll /adm/lis/xyz=-py,px,pz"},
    {"opentrack", 4242, "/opentrack=py,pz,-px,-yaw,pitch,-roll:cm"},
    {"custom", 9000, ""},
}};

constexpr std::array<std::string_view, 10> slot_names{"yaw", "pitch", "roll", "w",  "x",
                                                      "y",   "z",     "px",   "py", "pz"};
constexpr std::size_t first_quaternion_slot = 3;
constexpr std::size_t first_place_slot = 7;

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream, piece, separator);) pieces.push_back(piece);
  return pieces;
}

}  // namespace

PoseDecoder::Rule PoseDecoder::parse_rule(const std::string& text) {
  const auto refuse = [&text](const std::string& cause) {
    throw UsageError(fmt::format(
        "the OSC mapping \"{}\" {}; write it like /head=-yaw,pitch,roll or /q=x,y,z,w:scene", text,
        cause));
  };
  const std::size_t equals = text.find('=');
  if (!text.starts_with('/') || equals == std::string::npos || equals + 1 == text.size())
    refuse("is not ADDRESS=FIELDS");
  Rule rule;
  rule.address = text.substr(0, equals);
  const auto parts = split(text.substr(equals + 1), ':');
  std::array<bool, slot_names.size()> used{};
  for (const std::string& field : split(parts[0], ',')) {
    const std::string name =
        field.starts_with('-') || field.starts_with('+') ? field.substr(1) : field;
    const auto slot = static_cast<std::size_t>(
        std::find(slot_names.begin(), slot_names.end(), name) - slot_names.begin());
    if (name == "_") {
      rule.fields.emplace_back();
      continue;
    }
    if (slot == slot_names.size()) refuse(fmt::format("has the unknown field \"{}\"", field));
    if (std::exchange(used[slot], true)) refuse(fmt::format("has {} twice", name));
    rule.fields.push_back({slot, field.starts_with('-') ? -1.0 : 1.0});
  }
  const auto angles = std::count(used.begin(), used.begin() + first_quaternion_slot, true);
  const auto components =
      std::count(used.begin() + first_quaternion_slot, used.begin() + first_place_slot, true);
  rule.turns = angles + components > 0;
  rule.moves = std::count(used.begin() + first_place_slot, used.end(), true) > 0;
  if ((angles > 0 && components > 0) || !(rule.turns || rule.moves))
    refuse("needs either angles or a quaternion, or a place");
  rule.quaternion = components > 0;
  rule.partial = rule.turns && angles != 3 && components != 4;
  for (std::size_t index = 1; index < parts.size(); ++index) {
    const std::string& word = parts[index];
    if (word == "cm") {
      rule.centimetres = true;
      continue;
    }
    if (word != "scene" && word != "radians" && word != "rpy")
      refuse(fmt::format("has \"{}\", which is not scene, radians, rpy or cm", word));
    (word == "scene" ? rule.scene : word == "radians" ? rule.radians : rule.roll_first) = true;
  }
  return rule;
}

PoseDecoder::PoseDecoder(const std::string& profile, const std::string& custom_mapping)
    : opentrack_(profile == "opentrack") {
  std::string mapping = custom_mapping;
  for (const Profile& known : profiles) {
    if (known.name != profile) continue;
    usual_port_ = known.port;
    if (mapping.empty()) mapping = known.mapping;
  }
  if (usual_port_ == 0) {
    throw UsageError(fmt::format(
        "\"{}\" is not a tracker profile; use osc, iem, sparta, adm, opentrack or custom",
        profile));
  }
  if (!custom_mapping.empty() && profile != "custom")
    throw UsageError("an OSC mapping goes with the custom profile; use --tracker custom:PORT");
  std::istringstream words(mapping);
  for (std::string word; words >> word;) rules_.push_back(parse_rule(word));
  if (rules_.empty())
    throw UsageError(
        "the custom profile needs a mapping; give --osc-map, such as /head=-yaw,pitch,roll");
}

std::string PoseDecoder::expected() const {
  if (opentrack_) return "OpenTrack's 48-byte packets";
  std::string addresses;
  for (const Rule& rule : rules_) addresses += (addresses.empty() ? "" : " ") + rule.address;
  return addresses;
}

void PoseDecoder::apply(const OscMessage& message, Result& result) {
  const auto ignore = [&](const std::string& why) {
    result.ignored.push_back(fmt::format("{}: {}", message.address.substr(0, 80), why));
  };
  const auto rule = std::find_if(rules_.begin(), rules_.end(), [&](const Rule& known) {
    return known.address == message.address;
  });
  if (rule == rules_.end())
    return ignore("not an address of this profile, which takes " + expected());
  if (message.values.size() != rule->fields.size()) {
    return ignore(fmt::format("{} arguments where {} are expected", message.values.size(),
                              rule->fields.size()));
  }
  auto slots = slots_;
  for (std::size_t index = 0; index < rule->fields.size(); ++index) {
    const Field& field = rule->fields[index];
    if (!field.slot) continue;
    const double value = field.sign * message.values[index];
    if (!(std::abs(value) < 1e9))
      return ignore(fmt::format("argument {} (type {}) is not a finite number", index + 1,
                                message.types[index]));
    const double unit = *field.slot >= first_place_slot      ? (rule->centimetres ? 0.01 : 1)
                        : rule->radians && !rule->quaternion ? render::degrees(1)
                                                             : 1;
    slots[*field.slot] = unit * value;
  }
  if (rule->moves)
    result.place = {slots[first_place_slot], slots[first_place_slot + 1],
                    slots[first_place_slot + 2]};
  if (!rule->turns) {
    slots_ = slots;
    return;
  }
  // Negating the angles of the reverse order gives the inverse.
  const double sign = rule->roll_first ? -1 : 1;
  auto head = normalised(
      rule->quaternion ? Pose{slots[3], slots[4], slots[5], slots[6]}
                       : Pose::from_angles({sign * slots[0], sign * slots[1], sign * slots[2]}));
  if (head || rule->partial) slots_ = slots;
  if (!head) return ignore("the quaternion has no length");
  const bool inverted = rule->scene != (rule->roll_first && !rule->quaternion);
  result.head = to_pose(inverted ? inverse(*head) : *head);
  result.partial = rule->partial;
}

PoseDecoder::Result PoseDecoder::decode(std::span<const std::uint8_t> packet) {
  Result result;
  if (opentrack_) {
    OscMessage message{rules_.front().address, "dddddd", std::vector<double>(6)};
    const std::size_t size = message.values.size() * sizeof(double);
    // Some senders add a frame number.
    if ((packet.size() == size || packet.size() == size + sizeof(double)) &&
        !(packet[0] == '/' && !parse_osc(packet).empty())) {
      std::memcpy(message.values.data(), packet.data(), size);
      apply(message, result);
    } else {
      result.ignored.push_back(
          fmt::format("a packet of {} bytes that is not OpenTrack's six doubles", packet.size()));
    }
    return result;
  }
  const auto messages = parse_osc(packet);
  if (messages.empty()) {
    result.ignored.push_back(fmt::format("a packet of {} bytes that is not OSC{}", packet.size(),
                                         packet.size() == 48 ? ", and may be OpenTrack's" : ""));
  }
  for (const OscMessage& message : messages) apply(message, result);
  return result;
}

}  // namespace periphon::engine
