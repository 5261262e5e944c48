#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

struct LibavContainer {
  const char* demuxer;  ///< libavformat's name. It is never left to guess.
  const char* name;
};

/// Learnt while a playlist, and those that it names, are opened.
struct PlaylistFacts {
  bool spliced = false;  ///< Its timestamps may start again.
  bool mp4_fragments = false;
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
  bool look_far = false;  ///< For the first packet of a stream that starts late.
  std::shared_ptr<const PlaylistFacts> playlist = nullptr;
};

/// Demuxes with libavformat, which is loaded on first use. Throws FileError.
std::unique_ptr<Reader> open_with_libav(const LibavRequest& request, const ReadOptions& options);

}  // namespace periphon::codecs
