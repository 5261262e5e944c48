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

  Block read(std::size_t max_frames) override {
    const Block block = stream_->read(max_frames);
    position_ += static_cast<std::int64_t>(block.frames);
    return block;
  }
  void seek(std::int64_t frame) override {
    if (!description_.seekable && frame < position_)
      fail("a pipe cannot be rewound; save it as a file first");
    stream_->seek(position_ = frame);
  }
  void use_only(const std::vector<bool>& channels) override { stream_->use_only(channels); }
  void use_stored_drc(const std::vector<StoredDrc>& channels) override {
    stream_->use_stored_drc(channels);
  }

 protected:
  StreamReader() = default;

  std::unique_ptr<Stream> stream_;

 private:
  std::int64_t position_ = 0;
};

}  // namespace periphon::codecs
