#include "libav/libav_packets.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

/// Up to this size, a transport stream is read through when it is opened, to find any splices.
constexpr std::uint64_t max_scanned_bytes = 64 << 20;
constexpr double farthest_seconds = 1e9;

}  // namespace

LibavPackets::LibavPackets(std::unique_ptr<LibavInput> input, int stream, Reporter reporter)
    : input_(std::move(input)),
      stream_(stream),
      reporter_(std::move(reporter)),
      tick_seconds_(av_q2d(input_->context().streams[stream]->time_base)),
      cut_short_(input_->request().cut_short),
      may_splice_((input_->context().iformat->flags & AVFMT_TS_DISCONT) != 0) {
  // After a seek, Ogg's timestamps can be a page off, and HLS reads MP4 fragments at wrong offsets.
  const LibavRequest& request = input_->request();
  seeks_from_start_ = std::string_view(request.container.demuxer) == "ogg" ||
                      (request.playlist && request.playlist->mp4_fragments);
  input_->select(stream_);
  expected_seconds_ = 0;
  if (!(tick_seconds_ > 0) || !fill(1)) fail_malformed("it ends before its first audio");
  first_bytes_ = queue_.front().bytes;
  first_seconds_ = queue_.front().seconds;
  leading_padding_frames_ = queue_.front().priming_frames;
}

bool LibavPackets::fill(std::size_t count) {
  // Unless a playlist marks a splice, a gap is kept as long as a Track will conceal it.
  const auto& playlist = input_->request().playlist;
  const double longest_gap_seconds = playlist && playlist->spliced ? 1 : max_gap_seconds;
  while (queue_.size() < count) {
    const AVPacket* packet = input_->read();
    if (input_->met_later_audio())
      reporter_.notice(
          NoticeKind::channels_left_out,
          "another audio stream starts later in it, and is left out; play its parts one by one");
    if (packet == nullptr) return false;
    if (packet->pts == AV_NOPTS_VALUE && !expected_seconds_) continue;
    Queued queued{Bytes(packet->data, packet->data + packet->size), expected_seconds_.value_or(0),
                  std::clamp(static_cast<double>(packet->duration) * tick_seconds_, 0.0, 60.0)};
    if (packet->pts != AV_NOPTS_VALUE) {
      const double stamped = static_cast<double>(packet->pts) * tick_seconds_ + splice_seconds_;
      const double late = stamped - queued.seconds;
      const bool splice =
          may_splice_ && follows_packet_ && (late < -0.05 || late > longest_gap_seconds);
      if (splice) splice_seconds_ -= late;
      seeks_from_start_ = seeks_from_start_ || splice;
      if (!splice)
        queued.seconds = std::clamp(stamped, -10 * farthest_seconds, 10 * farthest_seconds);
    }
    std::size_t size = 0;
    const std::uint8_t* trim =
        libav().av_packet_get_side_data(packet, AV_PKT_DATA_SKIP_SAMPLES, &size);
    if (trim != nullptr && size >= 8) {
      ByteReader fields({trim, size}, Endian::little, "its padding");
      queued.priming_frames = std::max(0, fields.i32());
      queued.padding_frames = std::max(0, fields.i32());
    }
    follows_packet_ = true;
    expected_seconds_ = queued.seconds + queued.duration_seconds;
    queue_.push_back(std::move(queued));
  }
  return true;
}

void LibavPackets::forget_position() {
  queue_.clear();
  expected_seconds_.reset();
  follows_packet_ = false;
  splice_seconds_ = 0;
}

bool LibavPackets::jump_to(double seconds) {
  forget_position();
  return input_->seek(std::llround(std::clamp(seconds / tick_seconds_, -1e18, 1e18))) && fill(1);
}

void LibavPackets::rewind() {
  if (!seeks_from_start_ && jump_to(first_seconds_) && queue_.front().seconds == first_seconds_ &&
      queue_.front().bytes == first_bytes_)
    return;
  forget_position();
  expected_seconds_ = 0;
  input_ = std::make_unique<LibavInput>(input_->request());
  if (static_cast<std::size_t>(stream_) >= input_->streams().size())
    fail("has changed since it was opened; play it again");
  input_->select(stream_);
}

std::int64_t LibavPackets::frame_of(const Queued& packet) const {
  if (packet.seconds <= first_seconds_) return 0;
  const double frames = std::max(0.0, (packet.seconds - origin_seconds_) * rate_hz_);
  const auto grid = static_cast<double>(grid_frames_);
  const double on_grid = std::round(frames / grid) * grid;
  return std::llround(std::abs(on_grid - frames) <= tick_seconds_ * rate_hz_ + 2 ? on_grid
                                                                                 : frames);
}

/// Each timestamp is rounded, but their mean distance from the decoded count is not. And packets
/// start on a grid, which makes a later rounded timestamp exact.
void LibavPackets::find_origin(Decoder& decoder) {
  const bool vorbis = input_->context().streams[stream_]->codecpar->codec_id == AV_CODEC_ID_VORBIS;
  const std::size_t wanted = is_live() ? 10 : vorbis || tick_seconds_ * rate_hz_ > 1.01 ? 48 : 4;
  std::vector<double> origins;
  std::int64_t position = 0;
  std::int64_t grid = 0;
  for (std::size_t index = 0;
       index < wanted && (index < 2 || static_cast<double>(position) < rate_hz_) && fill(index + 1);
       ++index) {
    const auto block = decoder.decode(queue_[index].bytes);
    if (!block) break;
    if (block->frames == 0) continue;
    const double origin = queue_[index].seconds - static_cast<double>(position) / rate_hz_;
    if (!origins.empty() && std::abs(origin - origins.front()) > 0.015) break;  // A gap.
    origins.push_back(origin);
    grid = std::gcd(grid, position);
    position += static_cast<std::int64_t>(block->frames);
  }
  // libavformat times the packets in Vorbis's first block of Matroska a little late.
  if (constexpr std::ptrdiff_t laced = 8; vorbis && std::ssize(origins) > laced)
    origins.erase(origins.begin(), origins.begin() + laced);
  origin_seconds_ = origins.empty() ? first_seconds_
                                    : std::accumulate(origins.begin(), origins.end(), 0.0) /
                                          static_cast<double>(origins.size());
  // Vorbis may keep to its long blocks for longer than we have looked.
  if (vorbis) grid = std::gcd(grid, 64);
  grid_frames_ = std::max<std::int64_t>(1, grid);
}

void LibavPackets::find_end(Decoder& decoder) {
  constexpr std::size_t kept = 3;
  const AVFormatContext& context = input_->context();
  const AVStream& stream = *context.streams[stream_];
  const LibavRequest& request = input_->request();
  const double stated_seconds = std::min(
      farthest_seconds,
      stream.duration > 0
          ? static_cast<double>(stream.duration) * tick_seconds_
          : static_cast<double>(std::max<std::int64_t>(0, context.duration)) / AV_TIME_BASE);
  const bool states_length = context.duration_estimation_method == AVFMT_DURATION_FROM_STREAM &&
                             std::string_view(request.container.demuxer) != "matroska";
  const bool scan = may_splice_ && (request.playlist ? request.playlist->spliced
                                                     : request.source->size() <= max_scanned_bytes);
  if (!scan && stated_seconds > 2) seek(std::llround((stated_seconds - 1) * rate_hz_));
  while (fill(kept + 1)) queue_.pop_front();
  decoder.reset();
  for (const Queued& packet : queue_) {
    const auto block = decoder.decode(packet.bytes);
    const std::int64_t frames = block ? static_cast<std::int64_t>(block->frames)
                                      : std::llround(packet.duration_seconds * rate_hz_);
    end_frame_ = frame_of(packet) + std::max<std::int64_t>(0, frames - packet.padding_frames);
  }
  if (states_length && static_cast<double>(end_frame_) / rate_hz_ < stated_seconds - 0.25)
    cut_short_ = true;
}

void LibavPackets::measure(Decoder& decoder) {
  rate_hz_ = static_cast<double>(decoder.sample_rate_hz());
  find_origin(decoder);
  if (!is_live()) find_end(decoder);
  decoder.reset();
  if (!is_live()) rewind();
}

std::optional<Packet> LibavPackets::next() {
  if (!fill(1)) {
    if (cut_short_ || input_->ended_early())
      reporter_.cut_short(static_cast<double>(end_frame_ + shift_frames_) / rate_hz_);
    return std::nullopt;
  }
  current_ = std::move(queue_.front());
  queue_.pop_front();
  return Packet{.bytes = current_.bytes,
                .start = frame_of(current_),
                .frames = std::llround(current_.duration_seconds * rate_hz_),
                .padding_frames = current_.padding_frames};
}

void LibavPackets::seek(std::int64_t frame) {
  // Demuxers land late, or fail near the end, so we aim further and further back.
  const double seconds = static_cast<double>(frame) / rate_hz_;
  double margin_seconds = 0.1;
  while (
      !is_live() && !seeks_from_start_ && margin_seconds < seconds &&
      !(jump_to(origin_seconds_ + seconds - margin_seconds) && frame_of(queue_.front()) <= frame))
    margin_seconds *= 4;
  if (!is_live() && (seeks_from_start_ || margin_seconds >= seconds)) rewind();
  while (frame > 0 && fill(3) && frame_of(queue_[2]) <= frame) queue_.pop_front();
}

}  // namespace periphon::codecs
