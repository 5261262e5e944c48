#include "webm/webm_walker.hpp"

#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t window_bytes = 4096;
constexpr std::uint64_t max_live_skip_bytes = live_window_bytes / 2;
constexpr std::string_view cluster_id = "\x1F\x43\xB6\x75";

}  // namespace

bool is_needed(const webm::ElementMetadata& element) {
  constexpr std::uint64_t max_value_bytes = 1 << 20;
  using webm::Id;
  for (const Id unused :
       {Id::kCues, Id::kChapters, Id::kSeekHead, Id::kBlockAdditions, Id::kTagBinary, Id::kVideo}) {
    if (element.id == unused) return false;
  }
  for (const Id large :
       {Id::kSegment, Id::kCluster, Id::kBlockGroup, Id::kBlock, Id::kSimpleBlock}) {
    if (element.id == large) return true;
  }
  return element.size <= max_value_bytes;
}

std::int64_t ticks_of(const webm::Cluster& cluster) {
  return static_cast<std::int64_t>(std::min(cluster.timecode.value(), std::uint64_t{1} << 53));
}

webm::Status WebmWalker::Read(std::size_t count, std::uint8_t* out, std::uint64_t* done) {
  if (position_ < window_start_ || position_ >= window_start_ + window_.size()) {
    window_start_ = position_;
    // A host's callback for a live stream may wait until it can fill a request.
    window_.resize(is_pipe() ? std::min(count, window_bytes) : window_bytes);
    window_.resize(source_->read_some(position_, window_));
  }
  const std::size_t at = position_ - window_start_;
  *done = std::min(count, window_.size() - at);
  std::copy_n(window_.data() + at, *done, out);
  position_ += *done;
  return webm::Status(*done == count ? webm::Status::kOkCompleted
                      : *done > 0    ? webm::Status::kOkPartial
                                     : webm::Status::kEndOfFile);
}

webm::Status WebmWalker::Skip(std::uint64_t count, std::uint64_t* done) {
  // A damaged size must not make a live stream wait for hours.
  *done = count <= (is_pipe() ? max_live_skip_bytes : size() - position_) ? count : 0;
  position_ += *done;
  return webm::Status(*done == count ? webm::Status::kOkCompleted : webm::Status::kEndOfFile);
}

void WebmWalker::go_to(std::uint64_t offset) {
  position_ = restarted_at_ = offset;
  parser_.DidSeek();
}

std::optional<std::uint64_t> WebmWalker::next_cluster(std::uint64_t from) {
  for (const std::size_t piece = is_pipe() ? 256 : 1 << 16; from < size();
       from += piece - cluster_id.size()) {
    const Bytes bytes = source_->read_up_to(from, piece);
    const std::size_t found = as_text(bytes).find(cluster_id);
    if (found != std::string_view::npos) return from + found;
    if (bytes.size() < piece) break;
  }
  return std::nullopt;
}

WebmWalker::Stop WebmWalker::walk(webm::Callback& callback) {
  webm::Status status(webm::Status::kOkPartial);
  while (status.code == webm::Status::kOkPartial) status = parser_.Feed(&callback, this);
  if (status.code == webm::Status::kWouldBlock) return Stop::paused;
  if (status.completed_ok()) return Stop::ended;
  const auto cluster = next_cluster(std::max(position_, restarted_at_ + 1));
  if (!cluster) return Stop::cut_short;
  go_to(*cluster);
  return Stop::skipped_damage;
}

}  // namespace periphon::codecs
