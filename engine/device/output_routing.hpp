#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "render/nonblocking.hpp"

// Which of a device's outputs each of our channels goes to.
namespace periphon::engine {

/// A loudspeaker's name: the number of its bit in a WAVE channel mask.
using OutputPosition = int;
inline constexpr OutputPosition no_position = -1;
inline constexpr OutputPosition position_count = 18;
using OutputPositions = std::vector<OutputPosition>;

/// Channels that the mask has no bit for get no_position.
OutputPositions positions_in_mask(std::uint32_t mask, std::size_t channels);
std::string_view position_name(OutputPosition position);

struct OutputRouting {
  static constexpr std::size_t left_out = ~std::size_t{0};

  OutputPositions channels;         ///< Ours.
  OutputPositions outputs;          ///< The stream's. It has as many channels as this.
  std::vector<std::size_t> places;  ///< For each of our channels, its output from 0, or left_out.

  bool is_straight() const;
  /// Whether some loudspeaker has no output of its name, on a device that names them.
  bool lacks_outputs() const;
  /// Such as "front left > 1, front right > 2".
  std::string in_words() const;
  /// Both are interleaved. Real-time safe.
  void apply(const float* from, float* to, std::size_t frames) const PERIPHON_NONBLOCKING;
};

/// Each channel to the output of its name, and the rest to the free outputs in order. There are at
/// least as many outputs as channels.
OutputRouting route_by_name(OutputPositions channels, OutputPositions outputs);

/// As DeviceOptions::routing says. Throws UsageError if that does not fit the channels.
OutputRouting route_as_given(OutputPositions channels, OutputPositions outputs,
                             const std::vector<std::size_t>& routing);

}  // namespace periphon::engine
