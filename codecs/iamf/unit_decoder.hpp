#pragma once

#include "iamf/mix_parameters.hpp"
#include "track/decoder.hpp"

namespace periphon::codecs::iamf {

/// A mix, and the parameters of the unit that is to be decoded next.
struct MixState {
  PlayedMix mix;
  std::size_t sample_rate_hz;
  MixParameters parameters{mix, sample_rate_hz};
};

/// From a temporal unit to each element's channels. It applies what changes in time: demixing and
/// gains. Its Part has the rest. Throws FileError.
std::unique_ptr<Decoder> make_unit_decoder(std::shared_ptr<const MixState> state,
                                           const ForEach& for_each);

}  // namespace periphon::codecs::iamf
