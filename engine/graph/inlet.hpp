#pragma once

#include "graph/content_chain.hpp"
#include "scene/scene_mixer.hpp"

namespace periphon::engine {

/// Where one run of media enters a RenderGraph. It holds only what depends on the time in the
/// media, so it is cheap to make one for each seek.
struct Inlet {
  std::shared_ptr<ContentChain> chain;
  std::unique_ptr<SceneMixer> scene_mixer;  ///< Null unless it is a scene.
  std::uint64_t last_block = 0;             ///< The graph's count when it was last fed, or 0.
  std::uint64_t placed_block = 0;           ///< The same for its scene mixer.
};

}  // namespace periphon::engine
