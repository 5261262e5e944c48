#include "webm/webm_packets.hpp"

#include "opus/multistream.hpp"
#include "opus/opus_head.hpp"

namespace periphon::codecs {
namespace {

constexpr std::int64_t grid_frames = 120;
constexpr std::uint64_t second_nanoseconds = 1'000'000'000;
constexpr std::uint64_t max_block_bytes = 16 << 20;
const webm::Status done(webm::Status::kOkCompleted);

}  // namespace

WebmPackets::WebmPackets(std::shared_ptr<ByteSource> source, Setup setup, Reporter reporter)
    : walker_(std::move(source)), setup_(std::move(setup)), reporter_(std::move(reporter)) {
  restart_at(0);
  if (!fill()) fail_malformed("it ends before its first audio");
  if (walker_.is_pipe()) return;
  // Video may outlast the audio, so look further and further back for its end.
  for (std::size_t back = 1; end_frame_ == 0 && back < 2 * setup_.clusters.size(); back *= 2) {
    restart_at(setup_.clusters.size() - std::min(back, setup_.clusters.size()));
    for (; fill(); queue_.clear())
      end_frame_ = std::max(end_frame_, queue_.back().start + queue_.back().keep_frames);
  }
  restart_at(0);
}

void WebmPackets::restart_at(std::size_t cluster) {
  walker_.go_to(setup_.clusters[cluster].offset);
  queue_.clear();
  end_.reset();
}

bool WebmPackets::fill() {
  while (queue_.empty() && !end_) {
    const auto stop = walker_.walk(*this);
    if (stop == WebmWalker::Stop::ended || stop == WebmWalker::Stop::cut_short) end_ = stop;
  }
  return !queue_.empty();
}

std::optional<Packet> WebmPackets::next() {
  if (!fill()) {
    if (setup_.cut_short || end_ == WebmWalker::Stop::cut_short) {
      reporter_.cut_short(static_cast<double>(next_start_ - setup_.pre_skip_frames) / opus_rate_hz);
    }
    return std::nullopt;
  }
  current_ = std::move(queue_.front());
  queue_.pop_front();
  return Packet{current_.bytes, current_.start, current_.keep_frames};
}

void WebmPackets::seek(std::int64_t frame) {
  std::size_t cluster = 0;
  while (cluster + 1 < setup_.clusters.size() &&
         frames_of(setup_.clusters[cluster + 1].ticks) <= frame)
    ++cluster;
  if (!walker_.is_pipe()) restart_at(cluster);
  while (fill() && queue_.front().start + queue_.front().keep_frames <= frame) queue_.pop_front();
}

std::int64_t WebmPackets::frames_of(std::int64_t ticks) const {
  return rescale(ticks - first_ticks_.value_or(0), second_nanoseconds * grid_frames,
                 setup_.tick_nanoseconds * opus_rate_hz) *
         grid_frames;
}

webm::Status WebmPackets::OnElementBegin(const webm::ElementMetadata& metadata,
                                         webm::Action* action) {
  const bool next_block =
      metadata.id == webm::Id::kSimpleBlock || metadata.id == webm::Id::kBlockGroup;
  if (next_block && !queue_.empty()) return webm::Status(webm::Status::kWouldBlock);
  *action = is_needed(metadata) && metadata.id != webm::Id::kTags ? webm::Action::kRead
                                                                  : webm::Action::kSkip;
  return done;
}

webm::Status WebmPackets::OnClusterBegin(const webm::ElementMetadata& /*metadata*/,
                                         const webm::Cluster& cluster, webm::Action* action) {
  cluster_ticks_ = ticks_of(cluster);
  *action = webm::Action::kRead;
  return done;
}

webm::Status WebmPackets::begin_block(const webm::Block& block, webm::Action* action) {
  // A group may hold only one block, and a live one that held more could fill memory.
  const bool ours = block.track_number == setup_.track_number && queue_.empty();
  *action = ours ? webm::Action::kRead : webm::Action::kSkip;
  if (ours && !first_ticks_) first_ticks_ = cluster_ticks_ + block.timecode;
  if (ours) next_start_ = frames_of(cluster_ticks_ + block.timecode);
  return done;
}

webm::Status WebmPackets::OnSimpleBlockBegin(const webm::ElementMetadata& /*metadata*/,
                                             const webm::SimpleBlock& block, webm::Action* action) {
  return begin_block(block, action);
}

webm::Status WebmPackets::OnBlockBegin(const webm::ElementMetadata& /*metadata*/,
                                       const webm::Block& block, webm::Action* action) {
  return begin_block(block, action);
}

webm::Status WebmPackets::OnFrame(const webm::FrameMetadata& /*metadata*/, webm::Reader* reader,
                                  std::uint64_t* bytes_left) {
  if (*bytes_left > max_block_bytes) return webm::Status(webm::Status::kInvalidElementSize);
  Bytes bytes(*bytes_left);
  while (*bytes_left > 0) {
    std::uint64_t count = 0;
    const webm::Status status =
        reader->Read(*bytes_left, bytes.data() + bytes.size() - *bytes_left, &count);
    if (count == 0) return status;
    *bytes_left -= count;
  }
  const std::int64_t frames = opus_packet_frames(bytes);
  queue_.push_back({std::move(bytes), next_start_, frames});
  next_start_ += frames;
  return done;
}

webm::Status WebmPackets::OnBlockGroupEnd(const webm::ElementMetadata& /*metadata*/,
                                          const webm::BlockGroup& group) {
  std::int64_t padding = rescale(group.discard_padding.value(), second_nanoseconds, opus_rate_hz);
  if (padding < 0 && !queue_.empty() && queue_.front().start == 0)
    leading_padding_frames_ = -padding;
  for (auto packet = queue_.rbegin(); packet != queue_.rend() && padding > 0; ++packet) {
    const std::int64_t cut = std::min(padding, packet->keep_frames);
    packet->keep_frames -= cut;
    padding -= cut;
  }
  return done;
}

}  // namespace periphon::codecs
