#include <sstream>

#include "formats.hpp"
#include "io/byte_reader.hpp"
#include "libav/libav_reader.hpp"
#include "playlist/playlist_files.hpp"

// libavformat plays the playlist. It is shown a copy whose every entry we have checked.
namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

class HlsGate {
 public:
  explicit HlsGate(const ReadOptions& options) : files(options), reporter_(options.reporter) {}

  /// With absolute paths, and with an end, or libavformat would wait for more.
  std::shared_ptr<ByteSource> checked_playlist(ByteSource& source, const fs::path& folder) {
    std::istringstream lines(read_playlist_text(source));
    std::string copy;
    for (std::string line; std::getline(lines, line); copy += line + '\n') {
      line.erase(line.find_last_not_of(" \t") + 1);
      if (line.starts_with("#EXT-X-KEY") && line.find("METHOD=NONE") == std::string::npos)
        fail("its segments are encrypted; export it without a key");
      if (line == "#EXT-X-DISCONTINUITY") spliced = true;
      const std::size_t attribute = line.find("URI=\"");
      if (!line.empty() && line[0] != '#') {
        line = checked_entry(line.substr(line.find_first_not_of(" \t")), folder);
      } else if (attribute != std::string::npos &&
                 (line.starts_with("#EXT-X-MAP:") || line.starts_with("#EXT-X-MEDIA:"))) {
        const std::size_t start = attribute + 5;
        const std::size_t length = line.find('"', start) - start;
        line.replace(start, length, checked_entry(line.substr(start, length), folder));
      }
    }
    if (copy.find("#EXT-X-TARGETDURATION") == std::string::npos &&
        copy.find("#EXT-X-STREAM-INF") == std::string::npos &&
        copy.find("#EXT-X-MEDIA") == std::string::npos)
      fail("is a list of files and not an HLS playlist; give the files themselves");
    return open_bytes_of(copy + "#EXT-X-ENDLIST\n");
  }

  std::shared_ptr<ByteSource> open(const std::string& url) {
    const fs::path path = url_as_path(url);
    if (!path.is_absolute())
      fail("its entry {} is not a local file, and we fetch nothing; correct the playlist",
           printable(url));
    auto source = files.open(path);
    if (source && is_hls(as_text(source->read_up_to(0, 16))))
      return checked_playlist(*source, path.parent_path());
    return source;
  }

  PlaylistFiles files;
  bool spliced = false;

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

}  // namespace

bool is_hls(std::string_view head) {
  return head.substr(0, 10).find("#EXTM3U") != std::string_view::npos;
}

std::unique_ptr<Reader> open_hls(const std::shared_ptr<ByteSource>& source,
                                 const ReadOptions& options) {
  const auto gate = std::make_shared<HlsGate>(options);
  LibavRequest request{gate->checked_playlist(*source, gate->files.folder()),
                       {"hls", "HLS"},
                       [gate](const std::string& url) { return gate->open(url); }};
  request.spliced = {gate, &gate->spliced};
  auto reader = open_with_libav(request, options);
  reader->amend_description().other_files = gate->files.admitted();
  return reader;
}

}  // namespace periphon::codecs
