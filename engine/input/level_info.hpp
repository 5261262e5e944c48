#pragma once

#include "codecs/level_metadata.hpp"
#include "periphon/levels.hpp"

namespace periphon::engine {

/// The public form of a file's metadata.
LevelInfo to_level_info(const codecs::LevelMetadata& levels, std::size_t sample_rate_hz);

}  // namespace periphon::engine
