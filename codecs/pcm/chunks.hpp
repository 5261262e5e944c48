#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// What libsndfile does not pass on.
struct ChunkFacts {
  Labels labels;
  bool cut_short = false;  ///< The file ends before its audio does.
};

ChunkFacts read_wave_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_caf_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_flac_blocks(ByteSource& source, std::size_t channels);

/// From the payload of a Core Audio `chan` chunk, which QuickTime uses too.
Labels core_audio_labels(ByteView payload, std::size_t channels);

}  // namespace periphon::codecs
