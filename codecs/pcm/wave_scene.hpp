#pragma once

#include "pcm/chunks.hpp"

namespace periphon::codecs {

/// The ADM programme in a WAV's chunks, if it has one and the options ask for it.
std::shared_ptr<const Scene> read_wave_scene(const ChunkFacts& facts, ByteSource& source,
                                             std::size_t channels, const ReadOptions& options);

}  // namespace periphon::codecs
