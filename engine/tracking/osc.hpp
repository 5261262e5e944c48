#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace periphon::engine {

struct OscMessage {
  std::string address;         ///< Safe to print.
  std::string types;           ///< Such as "fff".
  std::vector<double> values;  ///< NaN for an argument that is not a number.
};

/// The messages of a packet, bundles opened and their time tags ignored. None if it is malformed.
std::vector<OscMessage> parse_osc(std::span<const std::uint8_t> packet);

}  // namespace periphon::engine
