#pragma once

#include <array>

#include "iamf/channel_layouts.hpp"
#include "iamf/gain_curve.hpp"
#include "iamf/played_mix.hpp"

namespace periphon::codecs::iamf {

/// What the parameter blocks have said, up to one temporal unit. A copy is a point to go back to.
struct MixParameters {
  using ReconGains = std::array<float, recon_gain_channels>;

  struct Element {
    GainCurve gain;
    Demixing demixing;
    std::optional<Demixing> earlier_demixing = std::nullopt;  ///< That of the unit before.
    bool has_demixing_blocks = false;
    /// Smoothed from unit to unit: this one's, and the one's before.
    ReconGains recon_gains{};
    ReconGains earlier_recon_gains{};
  };

  MixParameters(const PlayedMix& mix, std::size_t sample_rate_hz);

  /// Moves on to that unit. A block that cannot be read is passed over, with a notice.
  void take_unit(const PlayedMix& mix, ByteView unit, std::int64_t frame, const Reporter& reporter);

  std::int64_t unit_frame = 0;
  bool has_blocks = false;  ///< Whether any has come that this mix uses.
  std::vector<Element> elements;
  GainCurve output_gain;
};

}  // namespace periphon::codecs::iamf
