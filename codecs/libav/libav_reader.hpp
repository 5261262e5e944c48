#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

struct LibavContainer {
  const char* demuxer;  ///< libavformat's name. It is never left to guess.
  const char* name;
};

struct LibavRequest {
  std::shared_ptr<ByteSource> source;
  LibavContainer container;
  /// Opens a file that a playlist names, or returns null if it is missing. It may throw. Without
  /// it, no other file can be opened.
  std::function<std::shared_ptr<ByteSource>(const std::string& path)> open_named = {};
  std::optional<double> zero_seconds =
      std::nullopt;  ///< By default, where its first stream starts.
  bool cut_short = false;
  /// Set while it is opened, if its timestamps may start again. Otherwise judged by its size.
  std::shared_ptr<const bool> spliced = nullptr;
};

/// Demuxes with libavformat, which is loaded on first use. Throws FileError.
std::unique_ptr<Reader> open_with_libav(const LibavRequest& request, const ReadOptions& options);

}  // namespace periphon::codecs
