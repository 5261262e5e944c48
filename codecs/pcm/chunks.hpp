#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// What libsndfile does not pass on.
struct ChunkFacts {
  Labels labels;
  bool cut_short = false;  ///< The file ends before its audio does.
  Bytes chna = {};
  std::uint64_t axml_offset = 0;
  std::uint64_t axml_bytes = 0;
  bool compressed_xml = false;
  bool adm_cut_short = false;  ///< The file ends before its chna or axml chunk does.
};

ChunkFacts read_wave64_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_aiff_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_wave_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_caf_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_flac_blocks(ByteSource& source, std::size_t channels);

/// By the channel mask among the comments, if there is one, or else by FLAC's own order.
Labels flac_labels(std::string_view comments, std::size_t channels);

/// For an Ogg Vorbis file's channels in WAVE order. Its comments tell what wrote it.
Labels vorbis_labels(ByteSource& source, std::size_t channels);

}  // namespace periphon::codecs
