#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// A Reader with one part, whose samples come from another stream.
class StreamReader : public Reader {
 public:
  StreamReader(Description description, std::unique_ptr<Stream> stream)
      : stream_(std::move(stream)) {
    description_ = std::move(description);
  }

  Block read(std::size_t max_frames) override { return stream_->read(max_frames); }
  void seek(std::int64_t frame) override { stream_->seek(frame); }
  void use_only(const std::vector<bool>& channels) override { stream_->use_only(channels); }

 protected:
  StreamReader() = default;

  std::unique_ptr<Stream> stream_;
};

}  // namespace periphon::codecs
