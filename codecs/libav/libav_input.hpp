#pragma once

#include <exception>
#include <list>

#include "libav/libav_functions.hpp"
#include "libav/libav_reader.hpp"

namespace periphon::codecs {

/// An open AVFormatContext, all of whose bytes come through our ByteSources. Throws FileError.
class LibavInput {
 public:
  explicit LibavInput(LibavRequest request);
  LibavInput(const LibavInput&) = delete;
  LibavInput& operator=(const LibavInput&) = delete;
  ~LibavInput() = default;

  const LibavRequest& request() const { return request_; }
  const AVFormatContext& context() const { return *context_; }
  std::span<AVStream*> streams() const { return {context_->streams, context_->nb_streams}; }

  /// The other streams are passed over from now on.
  void select(int stream);
  /// The selected stream's next packet, valid until the next call. Null at the end.
  const AVPacket* read();
  /// To about this time in the selected stream, and usually before it.
  bool seek(std::int64_t timestamp);
  /// Whether the last end came from an error.
  bool ended_early() const { return ended_early_; }

  /// Whether an audio stream has appeared since select(), and the last call.
  bool met_later_audio();

 private:
  struct File {
    LibavInput* input;
    std::shared_ptr<ByteSource> source;
    std::int64_t position = 0;
    LibavPointer<AVIOContext> io = nullptr;
  };

  AVIOContext* add_file(std::shared_ptr<ByteSource> source);
  void rethrow();
  static int read_bytes(void* opaque, std::uint8_t* out, int count);
  static std::int64_t seek_bytes(void* opaque, std::int64_t offset, int whence);
  static int open_named(AVFormatContext* context, AVIOContext** io, const char* url, int flags,
                        AVDictionary** options);
  static int close_named(AVFormatContext* context, AVIOContext* io);

  LibavRequest request_;
  std::exception_ptr failure_;  ///< Waits here rather than cross libavformat's C frames.
  std::list<File> files_;
  LibavPointer<AVFormatContext> context_;
  LibavPointer<AVPacket> packet_;
  std::size_t known_streams_ = 0;
  int stream_ = 0;
  int indexed_stream_ = 0;
  bool ended_early_ = false;
};

}  // namespace periphon::codecs
