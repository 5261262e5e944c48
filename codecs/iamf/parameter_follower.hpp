#pragma once

#include "iamf/even_units.hpp"
#include "iamf/unit_decoder.hpp"

namespace periphon::codecs::iamf {

/// Passes the units on, and keeps the parameters in `state` in step with them. Parameters have
/// memory, so a seek reads the blocks on the way, from the nearest checkpoint of an earlier seek.
std::unique_ptr<PacketSource> follow_parameters(std::unique_ptr<EvenUnits> units,
                                                std::shared_ptr<MixState> state,
                                                std::optional<std::int64_t> end_frame,
                                                const Reporter& reporter);

}  // namespace periphon::codecs::iamf
