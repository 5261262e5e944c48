#include <cmath>

#include "codecs/packet_queue.hpp"
#include "opus/opus_decoder.hpp"
#include "track/track.hpp"

namespace periphon::codecs {
namespace {

/// Packets start on a grid of 2.5 ms, so rounding to it mends a container's whole milliseconds.
constexpr std::int64_t packet_grid_frames = 120;

std::int64_t frames_on_grid(double seconds) {
  return std::llround(seconds * opus_rate_hz / packet_grid_frames) * packet_grid_frames;
}

/// The packets from one flush to the next, timed from the first.
class QueuedPackets final : public PacketSource {
 public:
  using Take = std::function<std::optional<PacketQueue::Entry>()>;

  QueuedPackets(PacketQueue::Entry first, Take take)
      : first_seconds_(first.seconds), held_(std::move(first)), take_(std::move(take)) {}

  std::optional<Packet> next() override {
    if (!held_) held_ = take_();
    if (!held_) return std::nullopt;
    current_ = *std::exchange(held_, std::nullopt);
    const std::int64_t start = start_of(current_);
    const std::int64_t late_frames = start - std::exchange(end_, start + current_.frames);
    // A gap of nearly a packet is one that is missing, however short packets are.
    return Packet{.bytes = current_.bytes,
                  .start = start,
                  .follows_loss = std::abs(late_frames) > current_.frames * 3 / 4,
                  .frames = current_.frames,
                  .padding_frames = current_.padding_frames,
                  .lost = current_.bytes.empty()};
  }

  bool is_live() const override { return true; }

  void seek(std::int64_t frame) override {
    while ((held_ || (held_ = take_())) && start_of(*held_) + held_->frames <= frame) next();
  }

 private:
  std::int64_t start_of(const PacketQueue::Entry& entry) {
    if (!entry.seconds) return end_;
    if (!first_seconds_) first_seconds_ = *entry.seconds - static_cast<double>(end_) / opus_rate_hz;
    return frames_on_grid(*entry.seconds - *first_seconds_);
  }

  std::optional<double> first_seconds_;
  std::optional<PacketQueue::Entry> held_;
  Take take_;
  PacketQueue::Entry current_;
  std::int64_t end_ = 0;
};

class PacketReader final : public Reader {
 public:
  PacketReader(std::shared_ptr<PacketQueue> queue, ReadOptions options, bool may_wait)
      : queue_(std::move(queue)),
        head_(parse_opus_head(queue_->opus_head())),
        options_(std::move(options)),
        may_wait_(may_wait) {
    description_.container = "packets";
    description_.sample_rate_hz = opus_rate_hz;
    description_.seekable = false;
    description_.parts.push_back(describe(head_));
    description_.tracks.push_back(summarise_opus(queue_->opus_head(), 1));
    description_.tracks.back().played = true;
  }

  ~PacketReader() override {
    if (plays_) queue_->played = false;
  }
  PacketReader(const PacketReader&) = delete;
  PacketReader& operator=(const PacketReader&) = delete;

  Block read(std::size_t max_frames) override {
    if (!may_wait_ && queue_->was_flushed(run_)) track_.reset();
    if (!track_ && !begin_run()) return {};
    const Block block = track_->read(max_frames);
    position_ += static_cast<std::int64_t>(block.frames);
    return block;
  }

  void seek(std::int64_t frame) override { seek_near(frame); }

  std::int64_t seek_near(std::int64_t frame) override {
    // After a flush, only the packets can say where we are.
    const bool flushed = queue_->was_flushed(run_);
    if (flushed) track_.reset();
    if (!track_ && !begin_run()) return frame;
    if (!flushed && frame > position_) track_->seek((position_ = frame) - first_frame_);
    return position_;
  }

  std::optional<std::int64_t> host_frame() const override {
    return track_ && !queue_->was_flushed(run_) ? std::optional(position_) : std::nullopt;
  }

  void use_only(const std::vector<bool>& channels) override {
    used_channels_ = channels;
    if (track_) track_->use_only(channels);
  }

 private:
  /// A host's clock may allow for the pre-skip already, as FFmpeg's does, or not, as in Matroska.
  /// If it does, its first time is negative or lies that much before a whole number of packets.
  void find_origin(const PacketQueue::Entry& first) {
    origin_seconds_ = first.seconds.value_or(0);
    const std::int64_t frame = std::llround(*origin_seconds_ * opus_rate_hz);
    const auto off_grid = [&](std::int64_t at) {
      return std::llround(
          std::remainder(static_cast<double>(at), static_cast<double>(first.frames)));
    };
    const std::int64_t error = off_grid(frame + head_.pre_skip_frames);
    const bool allows =
        std::abs(error) < std::min<std::int64_t>(packet_grid_frames / 2, std::abs(off_grid(frame)));
    origin_frame_ = allows ? frame - error : frame < 0 ? frame : frame - head_.pre_skip_frames;
  }

  bool begin_run() {
    if (may_wait_ && !plays_ && queue_->played.exchange(true))
      fail("{}", PacketQueue::played_already);
    plays_ = may_wait_;
    const PacketQueue::Run run = queue_->begin_run();
    const auto take = [this, run] { return queue_->take(run, may_wait_, options_.keep_waiting); };
    auto first = take();
    if (!first) return false;
    run_ = run;
    if (!origin_seconds_) find_origin(queue_->first_pushed());
    const std::int64_t resume_frame = std::llround(run.resume_seconds.value_or(0) * opus_rate_hz);
    first_frame_ =
        first->seconds
            ? origin_frame_ + frames_on_grid(*first->seconds - origin_seconds_.value_or(0))
        : resume_frame > 0 ? resume_frame
                           : origin_frame_;
    const std::int64_t skipped = first_frame_ <= origin_frame_ ? head_.pre_skip_frames : 0;
    position_ = std::max({first_frame_ + skipped, resume_frame, std::int64_t{0}});
    track_ = std::make_unique<Track>(std::make_unique<QueuedPackets>(std::move(*first), take),
                                     make_opus_decoder(head_, options_.for_each), options_.reporter,
                                     first_frame_);
    if (!used_channels_.empty()) track_->use_only(used_channels_);
    track_->skip_to(position_ - first_frame_);
    return true;
  }

  std::shared_ptr<PacketQueue> queue_;
  OpusHead head_;
  ReadOptions options_;
  bool may_wait_;
  bool plays_ = false;
  PacketQueue::Run run_;
  std::optional<double> origin_seconds_;
  std::int64_t origin_frame_ = 0;  ///< The output frame of that packet's first sample.
  std::int64_t first_frame_ = 0;   ///< The same for this run's first packet.
  std::int64_t position_ = 0;
  std::vector<bool> used_channels_;
  std::unique_ptr<Track> track_;
};

}  // namespace

std::unique_ptr<Reader> open_packets(std::shared_ptr<PacketQueue> queue, const ReadOptions& options,
                                     bool may_wait) {
  return std::make_unique<PacketReader>(std::move(queue), options, may_wait);
}

}  // namespace periphon::codecs
