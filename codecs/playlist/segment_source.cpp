#include "playlist/segment_source.hpp"

#include <algorithm>

#include "codecs/errors.hpp"
#include "codecs/paths.hpp"

namespace periphon::codecs {

std::shared_ptr<ByteSource> open_segments(std::vector<SegmentFile> segments) {
  std::vector<std::uint64_t> ends;
  ends.reserve(segments.size());
  std::uint64_t size = 0;
  for (const SegmentFile& segment : segments) ends.push_back(size += segment.size_bytes);
  return open_callback(
      [segments = std::move(segments), ends = std::move(ends), file = std::shared_ptr<ByteSource>(),
       open_path = std::filesystem::path()](std::uint64_t offset,
                                            std::span<std::uint8_t> out) mutable {
        const auto end = std::ranges::upper_bound(ends, offset);
        const SegmentFile& segment = segments[static_cast<std::size_t>(end - ends.begin())];
        const std::uint64_t left = *end - offset;
        try {
          if (segment.path != open_path) file = open_file(segment.path);
          open_path = segment.path;
          return file->read_at(segment.offset + segment.size_bytes - left,
                               out.first(std::min<std::uint64_t>(out.size(), left)));
        } catch (const FileError& error) {
          fail("its entry {} {}", path_to_utf8(segment.path.filename()), error.what());
        }
      },
      size);
}

}  // namespace periphon::codecs
