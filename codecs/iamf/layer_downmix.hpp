#pragma once

#include "iamf/channel_layouts.hpp"

// An element's demixing modes also say how to mix it down: section 7.3.2.1 and annex A2.2.
namespace periphon::codecs::iamf {

/// The layout with the output's loudspeakers, if the modes lead there from `layer`.
std::optional<Layer> downmix_target(const AudioElement& element, const Layer& layer,
                                    const SpeakerCounts& output);

/// Both are in WAVE order.
Matrix downmix_gains(const Layer& from, const Layer& to, const Demixing& demixing);

}  // namespace periphon::codecs::iamf
