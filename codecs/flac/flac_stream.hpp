#pragma once

#include <FLAC/stream_decoder.h>

#include <exception>

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// libFLAC's decoder over a ByteSource. It serves 32-bit FLAC, which libsndfile 1.2 and FFmpeg 5
/// refuse, and Ogg FLAC, in which libavformat's seeks land up to a page off. Throws FileError.
class FlacStream {
 public:
  struct Frame {
    Block samples;
    std::int64_t start = 0;
    bool damaged = false;
  };

  explicit FlacStream(std::shared_ptr<ByteSource> source);
  FlacStream(const FlacStream&) = delete;
  FlacStream& operator=(const FlacStream&) = delete;
  ~FlacStream() = default;

  const FLAC__StreamMetadata_StreamInfo& info() const { return info_; }
  const Tags& tags() const { return tags_; }

  /// Empty at the end.
  std::optional<Frame> next();
  /// The frame that starts exactly there, or empty if it cannot be found.
  std::optional<Frame> seek(std::int64_t frame);
  /// Forgets what it has read, and goes on with these frames.
  void continue_with(std::shared_ptr<ByteSource> frames);

 private:
  struct Callbacks;

  std::shared_ptr<ByteSource> source_;
  std::uint64_t position_ = 0;
  std::exception_ptr failure_;  ///< Waits here rather than cross libFLAC's C frames.
  FLAC__StreamMetadata_StreamInfo info_{};
  Tags tags_;
  Samples samples_;
  std::optional<Frame> frame_;
  bool damaged_ = false;
  std::unique_ptr<FLAC__StreamDecoder, decltype(&FLAC__stream_decoder_delete)> decoder_;
};

}  // namespace periphon::codecs
