#pragma once

#include "iamf/descriptors.hpp"

// The loudspeakers of a channel element, and how its layers are demixed: sections 3.6.3 and 7.2.
namespace periphon::codecs::iamf {

inline constexpr unsigned binaural_layout = 9;
inline constexpr unsigned expanded_layouts = 15;
inline constexpr unsigned max_weight_index = 10;
/// The bits of recon_gain_flags.
inline constexpr std::size_t recon_gain_channels = 12;

struct ChannelLayout {
  std::string name;
  std::vector<Speaker> speakers;  ///< In WAVE order.
  std::uint32_t wave_mask = 0;
  SpeakerCounts counts;
};

/// Fails if the first is of an unknown layout, or if they do not fit together.
void check_layers(const AudioElement& element);

ChannelLayout layout_of(const Layer& layer);

struct Demixing {
  unsigned mode = 0;
  unsigned weight_index = 0;

  bool operator==(const Demixing&) const = default;
};

inline bool is_known_mode(unsigned mode) { return mode % 4 != 3; }

inline bool has_known_demixing(const AudioElement& element) {
  return is_known_mode(element.default_mode) && element.default_weight <= max_weight_index;
}

/// By their names in the specification.
struct DemixingGains {
  double alpha;
  double beta;
  double gamma;
  double delta;
  double weight;
};

DemixingGains gains_of(const Demixing& demixing);

struct Demixer {
  Matrix gains;  ///< From the layers' coded channels to the last one's loudspeakers.
  /// For each loudspeaker that is recovered and not carried, its bit in recon_gain_flags.
  std::vector<std::optional<std::size_t>> recon_bits;
};

/// The layers have been checked.
Demixer demixer_for(std::span<const Layer> layers, const Demixing& demixing);

}  // namespace periphon::codecs::iamf
