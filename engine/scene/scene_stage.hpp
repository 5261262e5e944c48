#pragma once

#include "input/channel_plan.hpp"

namespace periphon::engine {

/// Places a scene's channels in its field, or on the destination's loudspeakers.
Staging stage_scene(const Content& content, const LevelSelection& selection,
                    const Destination& destination, std::size_t sample_rate_hz,
                    std::size_t block_frames);

}  // namespace periphon::engine
