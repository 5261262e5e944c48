#include "tracking/mapping_rule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "periphon/error.hpp"

namespace periphon::engine {
namespace {

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> pieces;
  std::istringstream stream(text);
  for (std::string piece; std::getline(stream, piece, separator);) pieces.push_back(piece);
  return pieces;
}

[[noreturn]] void refuse_rule(const std::string& text, const std::string& cause) {
  throw UsageError(fmt::format(
      "the OSC mapping \"{}\" {}; write it like /head=-yaw,pitch,roll or /q=x,y,z,w:scene", text,
      cause));
}

MappingRule parse_rule(const std::string& text) {
  const auto refuse = [&text](const std::string& cause) { refuse_rule(text, cause); };
  const std::size_t equals = text.find('=');
  if (!text.starts_with('/') || equals == std::string::npos || equals + 1 == text.size())
    refuse("is not ADDRESS=FIELDS");
  MappingRule rule;
  rule.text = text;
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
    refuse("needs either angles or a quaternion, or a position");
  rule.quaternion = components > 0;
  rule.partial = rule.turns && angles != 3 && components != 4;
  for (std::size_t part = 0; part < 4; ++part)
    rule.lacks[part] = rule.quaternion && !used[first_quaternion_slot + part];
  for (std::size_t index = 1; index < parts.size(); ++index) {
    const std::string& word = parts[index];
    bool* const flag = word == "scene"     ? &rule.scene
                       : word == "radians" ? &rule.radians
                       : word == "rpy"     ? &rule.roll_first
                       : word == "cm"      ? &rule.centimetres
                       : word == "android" ? &rule.android
                                           : nullptr;
    if (flag == nullptr)
      refuse_rule(text,
                  fmt::format("has \"{}\", which is not scene, radians, rpy, cm or android", word));
    *flag = true;
  }
  if (rule.android &&
      (components != 4 || rule.fields.size() != 4 || rule.fields[3].slot != first_quaternion_slot))
    refuse("is for Android, whose fields are x, y and z in some order and then w");
  return rule;
}

}  // namespace

std::vector<MappingRule> parse_mapping(const std::string& mapping) {
  std::vector<MappingRule> rules;
  std::istringstream words(mapping);
  for (std::string word; words >> word;) rules.push_back(parse_rule(word));

  // The parts of a quaternion may come in separate messages, which then complete each other.
  std::array<bool, 4> lacks{true, true, true, true};
  for (const MappingRule& rule : rules) {
    for (std::size_t part = 0; rule.quaternion && rule.partial && part < 4; ++part)
      lacks[part] = lacks[part] && rule.lacks[part];
  }
  for (MappingRule& rule : rules) {
    if (!rule.quaternion || !rule.partial) continue;
    if (lacks[0] && std::ranges::count(lacks, true) > 1)
      refuse_rule(
          rule.text,
          "has too little of a quaternion to give an angle: it needs w, or else all of x, y and z");
    rule.partial = rule.lacks != lacks;
    rule.lacks = lacks;
  }
  return rules;
}

}  // namespace periphon::engine
