#pragma once

#include "adm/xml_text.hpp"
#include "codecs/reader.hpp"
#include "pcm/chunk_list.hpp"

namespace periphon::codecs {

/// The subformat of a .amb file, after the four bytes that say integer or float.
inline constexpr std::string_view b_format_guid("\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00",
                                                12);

/// What a file's chunks say beyond its samples.
struct ChunkFacts {
  Labels labels;
  bool cut_short = false;  ///< The file ends before its audio does.
  Bytes chna = {};
  XmlPlace axml = {};
  XmlPlace bxml = {};          ///< It starts with two bytes that say how it is compressed.
  bool adm_cut_short = false;  ///< The file ends before its chna or axml chunk does.
};

ChunkFacts read_wave64_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_aiff_chunks(ByteSource& source, std::size_t channels);
ChunkFacts read_wave_chunks(const std::vector<Chunk>& chunks, std::size_t channels,
                            const Reporter& reporter);
ChunkFacts read_caf_chunks(ByteSource& source, std::size_t channels);

/// For an Ogg Vorbis file's channels in WAVE order. Its comments tell what wrote it.
Labels vorbis_labels(ByteSource& source, std::size_t channels);

}  // namespace periphon::codecs
