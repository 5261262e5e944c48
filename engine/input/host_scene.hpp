#pragma once

#include "codecs/scene_reader.hpp"
#include "periphon/scene.hpp"

namespace periphon::engine {

/// Opens the media of a scene that a host built. Throws UsageError for a value that is out of
/// range.
std::unique_ptr<codecs::Reader> open_host_scene(const Scene& given,
                                                const codecs::ReadOptions& options);

}  // namespace periphon::engine
