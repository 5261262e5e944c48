#pragma once

#include "scene/live_scene.hpp"

// Between the public types and the scene model.
namespace periphon::engine {

/// These two throw UsageError for a value that is out of range.
codecs::Scene without_channels(const Scene& given);
/// Its sources' channels are pushed, in order.
codecs::Scene pushed_scene(const Scene& scene);

SceneInfo describe(const LiveScene& scene);

/// Gives the sources of a host's scene their shapes.
void apply_shapes(const Scene& given, LiveScene& scene);

}  // namespace periphon::engine
