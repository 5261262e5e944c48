#pragma once

#include <set>

#include "codecs/reader.hpp"
#include "io/named_files.hpp"

namespace periphon::codecs {

inline constexpr std::size_t max_playlist_bytes = 16 << 20;

/// The gate between a playlist and the files that it names. Failures throw FileError.
class PlaylistFiles {
 public:
  explicit PlaylistFiles(const ReadOptions& options);

  const std::filesystem::path& folder() const { return files_.folder(); }
  /// Refuses anything that is not local. Nothing is opened.
  std::filesystem::path locate(const std::string& uri, const std::filesystem::path& base) const;
  /// Refuses what is outside the folder, or not a plain file. False if it is missing.
  bool admit(const std::filesystem::path& path);
  /// The same. Null if it is missing.
  std::shared_ptr<ByteSource> open(const std::filesystem::path& path);
  std::vector<std::filesystem::path> admitted() const {
    return {admitted_.begin(), admitted_.end()};
  }

 private:
  NamedFiles files_;
  std::set<std::filesystem::path> admitted_;
};

std::string read_playlist_text(ByteSource& source);

}  // namespace periphon::codecs
