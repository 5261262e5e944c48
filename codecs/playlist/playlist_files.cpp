#include "playlist/playlist_files.hpp"

#include "codecs/paths.hpp"
#include "codecs/text_file.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

template <class Work>
auto naming_entry(const std::string& name, const Work& work) {
  try {
    return work();
  } catch (const FileError& error) {
    fail("its entry {} {}", name.substr(0, 300), error.what());
  }
}

}  // namespace

PlaylistFiles::PlaylistFiles(const ReadOptions& options)
    : files_(options.path ? std::optional(options.path->parent_path()) : std::nullopt,
             options.allow_outside, "playlist") {}

fs::path PlaylistFiles::locate(const std::string& uri, const fs::path& base) const {
  return naming_entry(uri, [&] {
    const fs::path path = files_.locate(uri, base);
    // FFmpeg writes a name's "%" as it is.
    std::error_code unknown;
    const fs::path literal = base / path_from_utf8(uri);
    return path != literal && !fs::exists(path, unknown) && fs::exists(literal, unknown) ? literal
                                                                                         : path;
  });
}

bool PlaylistFiles::admit(const fs::path& path) {
  return naming_entry(path_to_utf8(path.lexically_proximate(folder())), [&] {
    const fs::path real = files_.checked(path);
    std::error_code unknown;
    if (!fs::exists(real, unknown)) return false;
    // A pipe or a device could keep us waiting for ever.
    if (!fs::is_regular_file(real, unknown)) fail("is not a plain file; correct the playlist");
    admitted_.insert(real);
    return true;
  });
}

std::shared_ptr<ByteSource> PlaylistFiles::open(const fs::path& path) {
  if (!admit(path)) return nullptr;
  return naming_entry(path_to_utf8(path.filename()), [&] { return open_file(path); });
}

std::string read_playlist_text(ByteSource& source) {
  const std::uint64_t size = source.size().value_or(0);
  if (size > max_playlist_bytes)
    fail("it has a playlist of {} bytes, and the limit is {} MB; use longer segments", size,
         max_playlist_bytes >> 20);
  return read_text(source, 0, size);
}

}  // namespace periphon::codecs
