#pragma once

#include <bit>

#include "support/opus_streams.hpp"

namespace support {

inline std::string osc_text(const std::string& text) {
  return text + std::string(4 - text.size() % 4, '\0');
}

/// `types` has f, d, i or h for each value.
inline std::string osc(const std::string& address, const std::string& types,
                       const std::vector<double>& values) {
  std::string packet = osc_text(address) + osc_text("," + types);
  for (size_t i = 0; i < values.size(); ++i) {
    packet += types[i] == 'f'   ? big(std::bit_cast<uint32_t>(static_cast<float>(values[i])), 4)
              : types[i] == 'd' ? big(std::bit_cast<uint64_t>(values[i]), 8)
                                : big(static_cast<int64_t>(values[i]), types[i] == 'h' ? 8 : 4);
  }
  return packet;
}

inline std::string osc_bundle(const Words& elements) {
  std::string packet = osc_text("#bundle") + big(1, 8);
  for (const std::string& element : elements) packet += big(element.size(), 4) + element;
  return packet;
}

void send_to_loopback(uint16_t port, const std::string& packet);

}  // namespace support
