#include "track/track.hpp"

#include <algorithm>
#include <utility>

namespace periphon::codecs {
namespace {

/// Timestamps wander by less than this in files that have lost nothing.
constexpr std::int64_t jitter_ms = 15;

}  // namespace

Track::Track(std::unique_ptr<PacketSource> packets, std::unique_ptr<Decoder> decoder,
             Reporter reporter, std::int64_t shift_frames)
    : packets_(std::move(packets)),
      decoder_(std::move(decoder)),
      reporter_(std::move(reporter)),
      shift_frames_(shift_frames) {}

Block Track::read(std::size_t max_frames) {
  for (;;) {
    if (decoded_to_) {
      const std::int64_t start = *decoded_to_ - static_cast<std::int64_t>(pending_.frames);
      if (start < wanted_) pending_.take(static_cast<std::size_t>(wanted_ - start));
    }
    if (pending_.frames > 0) {
      const Block block = pending_.take(max_frames);
      wanted_ += static_cast<std::int64_t>(block.frames);
      return block;
    }
    if (!decode_more()) return {};
  }
}

void Track::seek(std::int64_t frame) {
  const bool within_reach = frame >= wanted_ && frame - wanted_ <= decoder_->preroll_frames();
  wanted_ = frame;
  if (within_reach) return;
  const bool from_start =
      frame < std::max(decoder_->exact_reach_frames(), decoder_->preroll_frames());
  packets_->seek(from_start ? 0 : frame - decoder_->preroll_frames() - restart_frames_);
  decoder_->reset();
  decoded_to_.reset();
  held_.reset();
  pending_ = {};
  gap_frames_ = lost_until_ = 0;
}

void Track::report_damage(std::string_view what, std::int64_t frame) {
  if (std::exchange(in_damage_, true)) return;
  const double seconds = static_cast<double>(std::max<std::int64_t>(0, frame + shift_frames_)) /
                         static_cast<double>(decoder_->sample_rate_hz());
  reporter_.damage(fmt::format("{} at {:.3f} s", what, seconds), "concealed");
}

/// Returns false for a packet that has missed its time. Decoding it would upset the next one.
bool Track::follow_live_times(Packet& packet) {
  const auto rate_hz = static_cast<std::int64_t>(decoder_->sample_rate_hz());
  packet.start += restart_frames_;
  const std::int64_t early_frames = decoded_to_.value_or(packet.start) - packet.start;
  if (early_frames > rate_hz) {
    reporter_.notice(NoticeKind::value_assumed,
                     "its timestamps start again; it plays on with no gap");
    restart_frames_ += early_frames;
    packet.start += early_frames;
    packet.follows_loss = false;
    return true;
  }
  const bool missed =
      early_frames > (packet.follows_loss ? packet.frames / 2 : rate_hz * jitter_ms / 1000);
  if (missed) reporter_.damage("a packet came late or twice", "left out");
  return !missed;
}

void Track::place(const Packet& packet) {
  const auto rate_hz = static_cast<std::int64_t>(decoder_->sample_rate_hz());
  const std::int64_t grid = decoder_->grid_frames();
  const std::int64_t start = (packet.start + grid / 2) / grid * grid;
  const std::int64_t expected = decoded_to_.value_or(std::min(start, wanted_));
  const std::int64_t late_frames = start - expected;
  // Judged before rounding, which could make a whole packet out of a little jitter.
  const bool believed = !decoded_to_ || packet.follows_loss || in_damage_ ||
                        std::abs(packet.start - expected) > rate_hz * jitter_ms / 1000;
  decoded_to_ = expected;
  if (!believed || late_frames == 0) return;
  if (late_frames > rate_hz * max_gap_seconds) {
    fail("its timestamps jump by {} s at {} s, and the limit is {} s; export it without the gap",
         late_frames / rate_hz, (expected + shift_frames_) / rate_hz, max_gap_seconds);
  }
  report_damage(late_frames > 0 ? "audio is damaged or missing" : "timestamps run backwards",
                expected);
  if (late_frames > 0) {
    gap_frames_ = late_frames;
  } else {
    decoded_to_ = start;
  }
}

void Track::decode(const Packet& packet, std::int64_t start) {
  lost_until_ = 0;
  if (const auto decoded = decoder_->decode(packet.bytes)) {
    pending_ = *decoded;
    in_damage_ = false;
  } else {
    // The next packet's timestamp will say how much to conceal.
    report_damage(decoder_->fault(), start);
    lost_until_ = start + std::min(packet.keep_frames.value_or(packet.frames),
                                   static_cast<std::int64_t>(decoder_->sample_rate_hz()));
    pending_ = packet.keep_frames > 0
                   ? decoder_->conceal(static_cast<std::size_t>(*packet.keep_frames))
                   : Block{};
  }
  const std::int64_t kept = packet.keep_frames.value_or(static_cast<std::int64_t>(pending_.frames) -
                                                        packet.padding_frames);
  pending_ = pending_.take(static_cast<std::size_t>(std::max<std::int64_t>(0, kept)));
}

/// A gap can last minutes, and a seek past it must not wait while all of that is concealed. The
/// last second or two before the target still are, so that the concealment has settled as usual.
void Track::skip_unheard_gap() {
  if (gap_frames_ == 0 || !decoded_to_) return;
  const auto rate_hz = static_cast<std::int64_t>(decoder_->sample_rate_hz());
  const std::int64_t unheard_seconds = std::min(gap_frames_, wanted_ - *decoded_to_) / rate_hz;
  const std::int64_t skipped_frames = std::max<std::int64_t>(0, unheard_seconds - 1) * rate_hz;
  gap_frames_ -= skipped_frames;
  *decoded_to_ += skipped_frames;
}

bool Track::decode_more() {
  const bool first = !decoded_to_;
  if (!held_ && gap_frames_ == 0) {
    held_ = packets_->next();
    if (held_ && packets_->is_live() && !follow_live_times(*held_)) {
      held_.reset();
      return true;
    }
    if (held_) {
      place(*held_);
      if (held_->lost) {
        report_damage("a packet was lost", decoded_to_.value_or(0));
        gap_frames_ += std::exchange(held_, std::nullopt)->frames;
      }
    } else {
      gap_frames_ =
          std::max<std::int64_t>(0, std::exchange(lost_until_, 0) - decoded_to_.value_or(0));
    }
  }
  skip_unheard_gap();
  const std::int64_t start = decoded_to_.value_or(0);
  if (gap_frames_ > 0) {
    pending_ = decoder_->conceal(static_cast<std::size_t>(gap_frames_));
    gap_frames_ -= static_cast<std::int64_t>(pending_.frames);
  } else if (held_) {
    decode(*held_, start);
    held_.reset();
  } else {
    return false;
  }
  decoded_to_ = start + static_cast<std::int64_t>(pending_.frames);
  // After a seek Vorbis gives nothing for a packet, so the next one's timestamp says where we are.
  if (first && start > 0 && pending_.frames == 0 && !in_damage_) decoded_to_.reset();
  return true;
}

}  // namespace periphon::codecs
