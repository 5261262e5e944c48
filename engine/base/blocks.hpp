#pragma once

#include "codecs/stream.hpp"
#include "render/planes.hpp"

namespace periphon::engine {

/// Between the codecs' view of planar audio and the renderer's.
inline render::ConstPlanes to_planes(const codecs::Block& block, std::size_t channels) {
  return {block.data, block.stride, channels, block.frames};
}
inline codecs::Block to_block(render::ConstPlanes planes) {
  return {planes.data, planes.stride, planes.frames};
}

}  // namespace periphon::engine
