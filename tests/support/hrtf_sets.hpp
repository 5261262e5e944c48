#pragma once

#include <cmath>
#include <numbers>

#include "support/sofa_file.hpp"

namespace support {

/// Louder and earlier at the nearer ear.
inline SofaFile toy_head_at(const std::vector<Direction>& positions, size_t taps = 128) {
  SofaFile set;
  set.positions = positions;
  for (const Direction& position : positions) {
    const double leftness = direction(position[0], position[1])[1];
    for (const double nearness : {leftness, -leftness})
      set.responses.emplace_back(taps)[40 - std::lround(12 * nearness)] = 1 + 0.7 * nearness;
  }
  return set;
}

inline SofaFile toy_head(size_t taps = 128, size_t count = 60) {
  std::vector<Direction> positions;
  for (size_t i = 0; i < count; ++i)
    positions.push_back({std::fmod(137.50776 * i, 360),
                         std::asin(1 - (2 * i + 1.0) / count) * 180 / std::numbers::pi, 2});
  return toy_head_at(positions, taps);
}

/// The same head in a room. The tail falls by 20 dB over its length, and has this much energy.
inline SofaFile toy_room(double seconds, unsigned seed, double tail_db = -10) {
  constexpr size_t first_tap = 1200;
  const auto taps = static_cast<size_t>(seconds * rate);
  SofaFile set = toy_head(taps, 12);
  for (size_t ear = 0; ear < 2; ++ear) {
    Signal tail = noise(taps - first_tap, 2 * seed + ear);
    for (size_t tap = 0; tap < tail.size(); ++tap)
      tail[tap] *= std::pow(0.1, 1.0 * tap / tail.size());
    const double gain = std::pow(10, (tail_db - level_db(tail)) / 20) / std::sqrt(tail.size());
    for (size_t plane = ear; plane < set.responses.size(); plane += 2) {
      for (size_t tap = 0; tap < tail.size(); ++tap)
        set.responses[plane][first_tap + tap] = gain * tail[tap];
    }
  }
  return set;
}

/// A set that no other can be mistaken for, even in one low tone.
inline SofaFile with_signs(SofaFile set, float left, float right) {
  for (size_t plane = 0; plane < set.responses.size(); ++plane) {
    for (float& tap : set.responses[plane]) tap *= plane % 2 == 0 ? left : right;
  }
  return set;
}

}  // namespace support
