#include "iamf/even_units.hpp"

#include <algorithm>
#include <utility>

namespace periphon::codecs::iamf {
namespace {

constexpr std::size_t least_head_units = 4;
constexpr std::size_t max_head_units = 4096;
constexpr std::size_t max_head_bytes = 64 << 20;

}  // namespace

ObuHeader first_frame_in(ByteView unit, const PlayedMix& mix) {
  std::optional<ObuHeader> found;
  for_each_obu(unit, [&](const ObuHeader& header, ByteView /*payload*/) {
    if (!found && header.is_frame() && header.substream_id == mix.substreams.front().id)
      found = header;
  });
  return found.value_or(ObuHeader{});
}

EvenUnits::EvenUnits(std::unique_ptr<PacketSource> packets, std::int64_t unit_frames,
                     const PlayedMix& mix)
    : packets_(std::move(packets)), unit_frames_(unit_frames) {
  bool all_trimmed = true;
  for (std::size_t bytes = 0; (head_.size() < least_head_units || all_trimmed) &&
                              head_.size() < max_head_units && bytes < max_head_bytes;) {
    const auto packet = packets_->next();
    if (!packet) break;
    const std::int64_t trim = first_frame_in(packet->bytes, mix).start_trim_frames;
    if (all_trimmed) start_trim_frames_ += std::min(trim, unit_frames);
    all_trimmed = all_trimmed && trim >= unit_frames;
    // It is later than the last one's end where units were lost.
    const std::int64_t start = std::max(head_end(), start_of(*packet));
    lag_frames_ = std::max<std::int64_t>(0, start - packet->start);
    head_.push_back({{packet->bytes.begin(), packet->bytes.end()}, start, packet->follows_loss});
    bytes += packet->bytes.size();
  }
}

std::int64_t EvenUnits::start_of(const Packet& packet) const {
  return (packet.start + lag_frames_ + unit_frames_ / 2) / unit_frames_ * unit_frames_;
}

std::optional<Packet> EvenUnits::next() {
  if (next_in_head_ < head_.size()) {
    const KeptUnit& unit = head_[next_in_head_++];
    return Packet{.bytes = unit.bytes,
                  .start = unit.start,
                  .follows_loss = unit.follows_loss,
                  .frames = unit_frames_};
  }
  for (bool sought = std::exchange(sought_, false); auto packet = packets_->next();) {
    past_head_ = true;
    packet->start = start_of(*packet);
    packet->frames = unit_frames_;
    if (!sought || packet->start >= head_end()) return packet;
  }
  return std::nullopt;
}

void EvenUnits::seek(std::int64_t frame) {
  const auto later = std::ranges::upper_bound(head_, frame, {}, &KeptUnit::start);
  next_in_head_ =
      frame >= head_end()
          ? head_.size()
          : static_cast<std::size_t>(std::max<std::ptrdiff_t>(1, later - head_.begin()) - 1);
  if (frame <= head_end() && !past_head_) return;
  packets_->seek(std::max(frame, head_end()) - lag_frames_);
  past_head_ = sought_ = true;
}

}  // namespace periphon::codecs::iamf
