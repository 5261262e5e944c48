#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace periphon::engine {

inline constexpr std::array<std::string_view, 10> slot_names{"yaw", "pitch", "roll", "w",  "x",
                                                             "y",   "z",     "px",   "py", "pz"};
inline constexpr std::size_t first_quaternion_slot = 3;
inline constexpr std::size_t first_place_slot = 7;

/// How one address's values make a pose: ADDRESS=FIELD,FIELD,...:SUFFIX.
struct MappingRule {
  struct Field {
    std::optional<std::size_t> slot;  ///< In slot_names. Empty to skip it.
    double sign = 1;
  };

  std::string text;
  std::string address;
  std::vector<Field> fields;
  bool turns = false;
  bool moves = false;
  bool centimetres = false;
  bool quaternion = false;
  bool partial = false;  ///< Other messages bring the rest of the pose.
  bool scene = false;
  bool radians = false;
  bool roll_first = false;
  bool android = false;
  /// The quaternion's w, x, y and z that no message brings.
  std::array<bool, 4> lacks{};
};

/// Rules are separated by spaces. Throws UsageError.
std::vector<MappingRule> parse_mapping(const std::string& mapping);

}  // namespace periphon::engine
