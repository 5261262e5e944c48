#pragma once

#include "base/destination.hpp"
#include "input/level_selection.hpp"
#include "render/channel_stage.hpp"

namespace periphon::engine {

/// Whether the content has sources to pan, after its downmix.
bool has_speakers(const Content& content, const LevelSelection& selection);

/// How to make a layout of the content. A scene has been placed by then, and gets only DRC.
/// Throws UsageError for a downmix whose channels have no known places.
render::ChannelPlan plan_channels(const Content& content, const LevelSelection& selection,
                                  const Destination& destination, std::size_t sample_rate_hz);

}  // namespace periphon::engine
