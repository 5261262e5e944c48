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

void DecodeThread::seek(const Cue& cue) {
  const double seconds = seconds_in(cue.frame, playlist_.at(cue.item).info.sample_rate_hz);
  const std::lock_guard lock(mutex_);
  wanted_cue_ = cue;
  transport_->seek.store({++wanted_epoch_, {cue.item, seconds}});
  ++transport_->requests;
  nudged_ = true;
  wake_.notify_one();
}

void DecodeThread::playlist_grew() {
  const std::lock_guard lock(mutex_);
  ++transport_->requests;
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
    } catch (...) {
      if (stream_ && being_filled() != nullptr) being_filled()->cut_off = true;
      fail(std::current_exception());
    }
    progressed_.notify_all();
    free_retired();
    std::unique_lock lock(mutex_);
    if (!busy) wake_.wait_for(lock, poll_interval, [this] { return nudged_ || stopping_; });
    nudged_ = false;
    if (stopping_) return;
  }
}

/// What was decoded still plays. A seek may try again.
void DecodeThread::fail(std::exception_ptr failure) {
  stream_.reset();
  end_.reset();
  if (starting_ != nullptr) hand_over();
  if (transport_->newest_epoch < place_.epoch) {
    retract_after(nullptr);
    transport_->newest_epoch = place_.epoch;
  }
  const std::lock_guard lock(mutex_);
  failure_ = std::move(failure);
  transport_->decoder_failed = true;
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
  if (const auto cue = take_seek()) {
    start_segment(*cue, std::nullopt);
    return true;
  }
  follow_loop_seams();
  const bool busy = stream_ && fill(0);
  return stream_ ? busy : move_on();
}

std::optional<Cue> DecodeThread::take_seek() {
  std::unique_lock lock(mutex_);
  if (!wanted_cue_) return std::nullopt;
  place_ = {wanted_epoch_, 0};
  const auto cue = std::exchange(wanted_cue_, std::nullopt);
  lock.unlock();
  forget_failure();
  if (segment_ != nullptr && !segment_->complete) segment_->cut_off = true;
  return cue;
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
    if (seam.end.item + 1 < playlist_.size()) seam.state.compare_exchange_strong(expected, closed);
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
  const auto cue = end_ && empty_segments_ <= playlist_.size()
                       ? cue_after(end_->item, playlist_, transport_->loop)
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
  const std::size_t limit =
      segment_->place == place_ ? max_segments_ahead : TransportState::queued_segments;
  if (static_cast<std::size_t>(ahead) >= limit) return false;
  start_segment(*cue, end_);
  return true;
}

}  // namespace periphon::engine
