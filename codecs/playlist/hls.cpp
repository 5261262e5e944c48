#include <charconv>
#include <iomanip>
#include <sstream>

#include "codecs/paths.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_reader.hpp"
#include "playlist/playlist_files.hpp"
#include "playlist/segment_source.hpp"

// libavformat plays the playlist. It is shown a copy whose every entry we have checked.
namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

class HlsGate {
 public:
  explicit HlsGate(const ReadOptions& options) : files(options), reporter_(options.reporter) {}

  /// With absolute paths, and with an end, or libavformat would wait for more.
  std::shared_ptr<ByteSource> checked_playlist(ByteSource& source, const fs::path& folder,
                                               bool nested) {
    std::istringstream lines(read_playlist_text(source));
    std::string copy;
    for (std::string line; std::getline(lines, line); copy += line + '\n') {
      line.erase(line.find_last_not_of(" \t") + 1);
      if (line.starts_with("#EXT-X-KEY") && line.find("METHOD=NONE") == std::string::npos)
        fail("its segments are encrypted; export it without a key");
      if (nested && (line.starts_with("#EXT-X-STREAM-INF") || line.starts_with("#EXT-X-MEDIA:")))
        fail("it lists a master playlist, which could go on for ever; open that playlist itself");
      if (line == "#EXT-X-DISCONTINUITY") facts.spliced = true;
      if (line.starts_with("#EXT-X-MAP:")) facts.mp4_fragments = true;
      const std::size_t attribute = line.find("URI=\"");
      if (!line.empty() && line[0] != '#') {
        line = checked_entry(line.substr(line.find_first_not_of(" \t")), folder);
      } else if (attribute != std::string::npos &&
                 (line.starts_with("#EXT-X-MAP:") || line.starts_with("#EXT-X-MEDIA:"))) {
        const std::size_t start = attribute + 5;
        const std::size_t length = line.find('"', start) - start;
        std::ostringstream escaped;
        escaped << std::quoted(checked_entry(line.substr(start, length), folder));
        line = line.substr(0, start - 1) + escaped.str() +
               line.substr(std::min(line.find('"', start), line.size() - 1) + 1);
      }
    }
    if (copy.find("#EXT-X-TARGETDURATION") == std::string::npos &&
        copy.find("#EXT-X-STREAM-INF") == std::string::npos &&
        copy.find("#EXT-X-MEDIA") == std::string::npos)
      fail("is a list of files and not an HLS playlist; give the files themselves");
    return open_bytes_of(copy + "#EXT-X-ENDLIST\n");
  }

  std::shared_ptr<ByteSource> open(const std::string& url) {
    const fs::path path = path_from_utf8(url);
    if (!path.is_absolute())
      fail("its entry {} is not a local file, and Periphon downloads nothing; correct the playlist",
           printable(url));
    auto source = files.open(path);
    if (source && is_hls(as_text(source->read_up_to(0, 16))))
      return checked_playlist(*source, path.parent_path(), true);
    return source;
  }

  PlaylistFiles files;
  PlaylistFacts facts;

 private:
  std::string checked_entry(const std::string& uri, const fs::path& folder) {
    const fs::path path = files.locate(uri, folder);
    if (!files.admit(path))
      reporter_.damage(fmt::format("its entry {} is missing", uri), "played without it");
    const std::u8string url = path.generic_u8string();
    return {url.begin(), url.end()};
  }

  Reporter reporter_;
};

/// From a checked playlist. End to end they are one MP4, whose boxes libavformat would drop.
std::vector<SegmentFile> list_fragments(ByteSource& playlist) {
  std::istringstream lines(
      std::string(as_text(playlist.read_up_to(0, playlist.size().value_or(0)))));
  std::vector<SegmentFile> segments;
  std::string range;  // "length@offset", where no offset means after the last.
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("#EXT-X-BYTERANGE:")) range = line.substr(line.find(':') + 1);
    if (line.starts_with("#EXT-X-MAP:") && segments.empty() &&
        line.find("URI=\"") != std::string::npos) {
      if (const std::size_t at = line.rfind("BYTERANGE=\""); at != std::string::npos)
        range = line.substr(at + 11);
      std::istringstream(line.substr(line.find("URI=\"") + 4)) >> std::quoted(line);
    }
    if (line.empty() || line[0] == '#') continue;
    SegmentFile segment{path_from_utf8(line)};
    std::error_code missing;
    const std::uint64_t size = fs::file_size(segment.path, missing);
    segment.size_bytes = size;
    if (!range.empty()) {
      const char* const end = range.data() + range.size();
      const char* const after = std::from_chars(range.data(), end, segment.size_bytes).ptr;
      if (!segments.empty()) segment.offset = segments.back().offset + segments.back().size_bytes;
      if (after != end) std::from_chars(after + 1, end, segment.offset);
    }
    segment.size_bytes = std::min(segment.size_bytes, size - std::min(size, segment.offset));
    if (!missing) segments.push_back(std::move(segment));
    range.clear();
  }
  return segments;
}

}  // namespace

bool is_hls(std::string_view head) {
  return head.substr(0, 10).find("#EXTM3U") != std::string_view::npos;
}

std::unique_ptr<Reader> open_hls(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options) {
  const auto gate = std::make_shared<HlsGate>(options);
  LibavRequest request{gate->checked_playlist(*source, gate->files.folder(), false),
                       {"hls", "HLS"},
                       [gate](const std::string& url) { return gate->open(url); }};
  request.playlist = {gate, &gate->facts};
  const bool one_mp4 = gate->facts.mp4_fragments && !gate->facts.spliced;
  auto reader = one_mp4 ? open_reader(open_segments(list_fragments(*request.source)),
                                      {options.reporter, options.for_each, options.track})
                        : open_with_libav(request, options);
  reader->amend_description().container = "HLS";
  reader->amend_description().other_files = gate->files.admitted();
  return reader;
}

}  // namespace periphon::codecs
