#pragma once

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

inline constexpr std::size_t max_adm_blocks = 4'000'000;

/// Where a file keeps its XML.
struct XmlPlace {
  std::uint64_t offset = 0;
  std::uint64_t size_bytes = 0;
  bool gzipped = false;
};

/// As UTF-8. A document with too many blocks is refused in one pass over the file, before any of it
/// is held in memory. Throws FileError.
std::string read_adm_text(ByteSource& source, const XmlPlace& place);

[[noreturn]] void refuse_too_many_blocks();

}  // namespace periphon::codecs
