#include "transport/decode_thread.hpp"

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"

namespace periphon::engine {
namespace {

/// The audio thread may not make the system call that would wake us, so we look.
constexpr std::chrono::milliseconds poll_interval(10);
constexpr std::size_t ring_piece_frames = 1024;
/// A list of very short items must not fill memory with rings.
constexpr std::size_t max_segments_ahead = 12;
/// Enough for a device's first few callbacks, while the rest of the ring fills.
constexpr double prefill_seconds = 0.1;

/// Of a field, only W guides the stretching: the sum of its channels would be deaf on one side.
std::unique_ptr<Pacer> make_pacer(const Inlet& inlet, std::size_t sample_rate_hz,
                                  std::size_t block_frames) {
  const std::size_t field = inlet.scene_mixer ? inlet.scene_mixer->field_channels()
                                              : inlet.chain->content().field_channels;
  std::vector<std::size_t> guides;
  for (std::size_t channel = 0;
       channel < inlet.chain->input_channels() - inlet.chain->content().subs.channels();
       channel = std::max(channel + 1, field))
    guides.push_back(channel);
  return std::make_unique<Pacer>(inlet.chain->input_channels(), std::move(guides), sample_rate_hz,
                                 block_frames);
}

}  // namespace

DecodeThread::DecodeThread(std::shared_ptr<TransportState> transport, Playlist& playlist)
    : transport_(std::move(transport)),
      playlist_(playlist),
      sample_rate_hz_(transport_->graph.parts().factory()->sample_rate_hz()),
      block_frames_(transport_->graph.parts().factory()->options().block_frames) {
  seek({0, playlist_.at(0).start_frame});
  thread_ = std::thread([this] { run(); });
}

DecodeThread::~DecodeThread() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  wake_.notify_one();
  playlist_.abandon();
  thread_.join();
}

void DecodeThread::request(const Seek& seek, const Position& shown,
                           std::optional<std::uint64_t> only_in_epoch) {
  const std::lock_guard lock(mutex_);
  if (only_in_epoch.value_or(wanted_epoch_) != wanted_epoch_) return;
  wanted_seek_ = seek;
  playlist_.seek_pending = true;
  transport_->seek.store({++wanted_epoch_, shown});
  ++transport_->requests;
  nudged_ = true;
  wake_.notify_one();
}

void DecodeThread::restart(const Cue& cue) {
  request({cue}, {cue.item, seconds_in(cue.frame, playlist_.at(cue.item).info.sample_rate_hz)});
}

void DecodeThread::seek(const Cue& cue) {
  restart(cue);
  playlist_.nudge_packets();
}

void DecodeThread::skip_past(ItemId item, std::optional<std::uint64_t> only_in_epoch) {
  const Cue next = playlist_.cue_after(item, transport_->loop).value_or(Cue{item});
  request({{item}, true},
          {next.item, seconds_in(next.frame, playlist_.at(next.item).info.sample_rate_hz)},
          only_in_epoch);
  playlist_.nudge_packets();
}

void DecodeThread::playlist_changed() {
  ++transport_->requests;
  playlist_.nudge_packets();
  const std::lock_guard lock(mutex_);
  nudged_ = true;
  wake_.notify_one();
}

void DecodeThread::nudge() {
  std::unique_lock lock(mutex_);
  nudged_ = true;
  wake_.notify_one();
  progressed_.wait_for(lock, std::chrono::milliseconds(1));
}

void DecodeThread::throw_if_failed() const {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

void DecodeThread::run() {
  for (;;) {
    const std::uint64_t requests = transport_->requests;
    bool busy = true;
    try {
      busy = step();
      transport_->requests_served = requests;
    } catch (const Interrupted&) {
      drop_stream();
    } catch (...) {
      if (stream_ && being_filled() != nullptr) being_filled()->cut_off = true;
      // Removing an item ends any wait for its pipe, and that is no failure.
      const ItemId item = playlist_.being_decoded();
      item != no_item&& playlist_.states()[item].removed ? drop_stream()
                                                         : fail(std::current_exception());
    }
    progressed_.notify_all();
    free_retired();
    std::unique_lock lock(mutex_);
    if (!busy) wake_.wait_for(lock, poll_interval, [this] { return nudged_ || stopping_; });
    nudged_ = false;
    if (stopping_) return;
  }
}

/// A seek is on its way, or else the list has been edited and what comes next is chosen again.
void DecodeThread::drop_stream() {
  if (stream_ && being_filled() != nullptr) being_filled()->cut_off = true;
  stream_.reset();
  end_.reset();
  if (starting_ != nullptr) hand_over();
  const ItemId item = playlist_.being_decoded();
  skipped_ = playlist_.starting_after() != no_item ? std::optional(playlist_.starting_after())
             : playlist_.states()[item].removed    ? std::optional(item)
                                                   : std::nullopt;
}

/// What was decoded still plays. A seek may try again.
void DecodeThread::fail(std::exception_ptr failure) {
  stream_.reset();
  end_.reset();
  if (starting_ != nullptr) hand_over();
  skipped_.reset();
  publish_epoch();
  const std::lock_guard lock(mutex_);
  failure_ = std::move(failure);
  transport_->decoder_failed = true;
}

void DecodeThread::publish_epoch() {
  if (transport_->newest_epoch >= place_.epoch) return;
  retract_after(nullptr);
  transport_->newest_epoch = place_.epoch;
}

void DecodeThread::free_retired() {
  // One that the audio thread ended at a loop seam is kept until that seam has been seen.
  std::erase_if(transport_->segments, [this](const auto& segment) {
    return segment->retired && segment.get() != segment_ &&
           (segment->place != place_ || segment->loop_seams.empty());
  });
  transport_->graph.parts().collect();
}

/// Returns whether there is more to do at once.
bool DecodeThread::step() {
  if (const auto halt = transport_->halt.load(); halt.epoch == place_.epoch && halt.epoch > 0)
    skip_past(halt.after, halt.epoch);
  if (const auto seek = take_seek()) {
    if (!seek->past) {
      start_segment(seek->cue, std::nullopt);
      return true;
    }
    stream_.reset();
    end_.reset();
    skipped_ = seek->cue.item;
    move_on();
    // With nothing to follow, the audio thread must still leave what it is playing.
    publish_epoch();
    return true;
  }
  follow_loop_seams();
  const bool busy = stream_ && fill(0);
  return stream_ ? busy : move_on();
}

std::optional<DecodeThread::Seek> DecodeThread::take_seek() {
  std::unique_lock lock(mutex_);
  if (!wanted_seek_) return std::nullopt;
  place_ = {wanted_epoch_, 0};
  const auto seek = std::exchange(wanted_seek_, std::nullopt);
  playlist_.seek_pending = false;
  lock.unlock();
  forget_failure();
  if (segment_ != nullptr && !segment_->complete) segment_->cut_off = true;
  return seek;
}

void DecodeThread::forget_failure() {
  empty_segments_ = 0;
  next_item_failure_ = nullptr;
  const std::lock_guard lock(mutex_);
  failure_ = nullptr;
  transport_->decoder_idle = transport_->decoder_failed = false;
}

/// Closes the first seam that it can, if the list has grown past it, and goes back to any closed.
void DecodeThread::follow_loop_seams() {
  using enum LoopSeam::State;
  for (const auto& segment : transport_->segments) {
    if (segment->place != place_) continue;
    auto& seams = segment->loop_seams;
    while (!seams.empty() && seams.front().state == taken) seams.pop_front();
    if (seams.empty()) continue;
    LoopSeam& seam = seams.front();
    LoopSeam::State expected = open;
    if (playlist_.cue_after(seam.end.item, false))
      seam.state.compare_exchange_strong(expected, closed);
    // If the audio thread has it, that thread asks again when it has decided.
    if (seam.state != closed) return;
    ++place_.branch;
    retract_after(segment.get());
    forget_failure();
    end_ = seam.end;
    closed_at_frame_ = segment.get() == segment_ ? seam.ring_frame : 0;
    return;
  }
}

void DecodeThread::start_segment(const Cue& cue, std::optional<StreamEnd> before) {
  transport_->decoder_idle = false;
  stream_.reset();
  end_.reset();
  closed_at_frame_.reset();
  skipped_.reset();
  const Playlist::Item& item = playlist_.at(cue.item);
  auto items = std::make_unique<GaplessStream>(
      playlist_, transport_->loop,
      GaplessStream::Setup{cue, std::move(before), sample_rate_hz_,
                           Segment::ring_frames(sample_rate_hz_, block_frames_)});
  items_ = items.get();
  naming_file<InputError>(item.input.name, [&] {
    stream_ = codecs::resample(std::move(items), item.content.channels(), item.info.sample_rate_hz,
                               sample_rate_hz_);
    if (items_->lead_frames() > 0) stream_->seek(items_->first_output_frame());
  });
  starting_ = transport_->segments
                  .emplace_back(std::make_unique<Segment>(
                      place_, items_->lead_frames(), transport_->graph.parts().open(item.content),
                      sample_rate_hz_, block_frames_))
                  .get();
  starting_->pacer = make_pacer(starting_->inlet, sample_rate_hz_, block_frames_);
  if (item.openings)
    starting_->triggered =
        std::make_unique<TriggeredMedia>(item.content.scene, item.openings, sample_rate_hz_);
  pass_on_seams();
  fill(starting_->lead_frames + frames_in(prefill_seconds, sample_rate_hz_) + 2 * block_frames_ +
       transport_->longest_pull_frames);
  hand_over();
}

/// A segment is complete only once the next is in the queue, or the audio thread would see a gap.
void DecodeThread::hand_over() {
  if (transport_->newest_epoch < place_.epoch) retract_after(nullptr);
  transport_->new_segments.push(starting_);
  transport_->newest_epoch = place_.epoch;
  if (segment_ != nullptr) segment_->complete = true;
  segment_ = std::exchange(starting_, nullptr);
}

/// The audio thread drops any that it has seen already.
void DecodeThread::retract_after(const Segment* kept) {
  const auto& segments = transport_->segments;
  for (auto newest = segments.rbegin(); newest != segments.rend() && newest->get() != kept;
       ++newest) {
    if (transport_->new_segments.retract(newest->get())) (*newest)->retired = true;
  }
}

void DecodeThread::pass_on_seams() {
  Segment& segment = *being_filled();
  for (auto& seams = items_->seams; !seams.empty() && !segment.markers.writer().full();
       seams.pop_front()) {
    auto& [marker, end_without_loop] = seams.front();
    if (end_without_loop) {
      marker.loop_seam = &segment.loop_seams.emplace_back();
      marker.loop_seam->ring_frame = marker.ring_frame;
      marker.loop_seam->end = std::move(*end_without_loop);
    }
    segment.markers.writer().push(marker);
  }
}

/// Writes a piece, or pieces until the ring has had `enough_frames`. Returns false if it is full.
bool DecodeThread::fill(std::size_t enough_frames) {
  Segment& segment = *being_filled();
  const auto ring = segment.ring.writer();
  do {
    if (closed_at_frame_ && ring.position() >= *closed_at_frame_) {
      stream_.reset();
      return true;
    }
    const std::size_t free_frames = ring.free_frames();
    if (free_frames < std::min(ring_piece_frames, segment.ring.capacity_frames() / 4)) return false;
    const codecs::Block block = stream_->read(std::min(free_frames, ring_piece_frames));
    if (!closed_at_frame_) pass_on_seams();
    if (block.frames == 0) {
      if (!closed_at_frame_) end_ = items_->end();
      segment.cut_off = end_ && end_->cut_off;
      empty_segments_ = items_->empty() ? empty_segments_ + 1 : 0;
      if (!closed_at_frame_) next_item_failure_ = items_->next_item_failure();
      stream_.reset();
      return true;
    }
    ring.write(to_planes(block, segment.block.channels()));
  } while (ring.position() < enough_frames);
  return true;
}

/// At the end of a segment: starts what follows, or goes idle.
bool DecodeThread::move_on() {
  if (next_item_failure_) fail(std::exchange(next_item_failure_, nullptr));
  const auto last = end_ ? end_->item : skipped_;
  const auto cue = last && empty_segments_ <= playlist_.size()
                       ? playlist_.cue_after(*last, transport_->loop)
                       : std::nullopt;
  transport_->decoder_idle = !cue;
  if (!cue) {
    if (segment_ != nullptr) segment_->complete = true;
    return false;
  }
  const auto ahead = std::ranges::count_if(transport_->segments, [this](const auto& segment) {
    return segment->place.epoch == place_.epoch && !segment->retired;
  });
  // A closed seam's segment may be complete already, so what follows it cannot wait.
  const std::size_t limit = segment_ != nullptr && segment_->place == place_
                                ? max_segments_ahead
                                : TransportState::queued_segments;
  if (static_cast<std::size_t>(ahead) >= limit) return false;
  start_segment(*cue, end_);
  return true;
}

}  // namespace periphon::engine
