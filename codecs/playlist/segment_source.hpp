#pragma once

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

struct SegmentFile {
  std::filesystem::path path;
  std::uint64_t offset = 0;
  std::uint64_t size_bytes = 0;
};

/// The segments end to end, as one file. Only one is open at a time.
std::shared_ptr<ByteSource> open_segments(std::vector<SegmentFile> segments);

}  // namespace periphon::codecs
