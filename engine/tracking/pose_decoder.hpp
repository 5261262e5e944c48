#pragma once

#include "periphon/pose.hpp"
#include "render/geometry.hpp"
#include "tracking/mapping_rule.hpp"
#include "tracking/tracker_source.hpp"

namespace periphon::engine {

/// Turns one tracker's messages into head poses in our convention.
class PoseDecoder {
 public:
  /// Throws UsageError.
  PoseDecoder(const std::string& profile, const std::string& custom_mapping);

  /// What it understands, for people.
  std::string expected() const;

  struct Result {
    std::optional<Pose> head;
    std::optional<Place> place;
    bool partial = false;              ///< Some axes came alone, so the others may be on their way.
    std::vector<std::string> ignored;  ///< Why, for each message that was.
    std::string assumed;               ///< What had to be guessed for this pose, if anything.
  };
  Result decode(const TrackerMessages& arrived);
  Result decode(std::span<const std::uint8_t> packet) { return decode(messages_in(packet)); }

 private:
  using Slots = std::array<double, slot_names.size()>;

  /// These two return why the message is ignored, or nothing.
  std::string apply(const OscMessage& message, Result& result);
  std::string complete_quaternion(const MappingRule& rule, std::size_t values, Slots& slots,
                                  Result& result) const;
  std::string unknown_address(const std::string& address) const;
  render::Quaternion as_worn(const render::Quaternion& phone);

  std::vector<MappingRule> rules_;
  Slots slots_{0, 0, 0, 1, 0, 0, 0, 0, 0, 0};
  std::array<bool, slot_names.size()> arrived_{};
  std::optional<render::Quaternion> phone_mounting_;
};

}  // namespace periphon::engine
