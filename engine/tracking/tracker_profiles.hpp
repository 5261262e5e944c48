#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace periphon::engine {

inline constexpr std::string_view opentrack_address = "/opentrack";

struct TrackerProfile {
  std::string_view name;
  std::uint16_t port;  ///< 0 if it does not use UDP.
  std::string_view mapping;
};

std::span<const TrackerProfile> tracker_profiles();
/// Throws UsageError.
const TrackerProfile& find_profile(std::string_view name);

}  // namespace periphon::engine
