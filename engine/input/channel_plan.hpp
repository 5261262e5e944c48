#pragma once

#include "base/destination.hpp"
#include "input/level_selection.hpp"
#include "render/compressor.hpp"
#include "render/source_panner.hpp"

namespace periphon::engine {

/// What is rendered, and the stage that makes it of the content. With no stage, it is the content.
struct Staging {
  render::Layout layout;
  std::unique_ptr<render::Stage> stage;
};

/// Whether the content has sources to pan, once treated.
bool has_speakers(const Content& content, const LevelSelection& selection);

/// For DRC that comes after all is placed.
std::vector<render::CompressorSetup> compressors_over(const render::Layout& layout,
                                                      const LevelSelection& selection);

/// Throws UsageError for a downmix whose channels have no known places.
Staging stage_channels(const Content& content, const LevelSelection& selection,
                       const Destination& destination, std::size_t sample_rate_hz,
                       std::size_t block_frames);

}  // namespace periphon::engine
