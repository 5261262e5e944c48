#pragma once

#include <webm/callback.h>
#include <webm/webm_parser.h>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// Whether to parse an element. The parser would reserve whatever size a damaged one claims.
bool is_needed(const webm::ElementMetadata& element);

std::int64_t ticks_of(const webm::Cluster& cluster);

/// Runs libwebm's parser over a ByteSource, and finds its feet again after damage.
class WebmWalker : private webm::Reader {
 public:
  explicit WebmWalker(std::shared_ptr<ByteSource> source) : source_(std::move(source)) {}

  enum class Stop { paused, skipped_damage, ended, cut_short };

  /// Parses until the callback returns kWouldBlock, or one of the other reasons.
  Stop walk(webm::Callback& callback);
  /// `offset` is where a cluster starts.
  void go_to(std::uint64_t offset);
  bool is_pipe() const { return !source_->size(); }
  /// For a pipe, more than any can hold.
  std::uint64_t size() const { return source_->size().value_or(std::uint64_t{1} << 62); }

 private:
  webm::Status Read(std::size_t count, std::uint8_t* out, std::uint64_t* done) override;
  webm::Status Skip(std::uint64_t count, std::uint64_t* done) override;
  std::uint64_t Position() const override { return position_; }
  std::optional<std::uint64_t> next_cluster(std::uint64_t from);

  std::shared_ptr<ByteSource> source_;
  webm::WebmParser parser_;
  std::uint64_t position_ = 0;
  std::uint64_t restarted_at_ = 0;
  std::uint64_t window_start_ = 0;
  Bytes window_;  ///< The parser asks for a byte at a time.
};

}  // namespace periphon::codecs
