#include "transport/decode_thread.hpp"

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"

namespace periphon::engine {
namespace {

/// The audio thread may not make the system call that would wake us, so we look.
constexpr std::chrono::milliseconds poll_interval(10);
constexpr std::size_t ring_piece_frames = 1024;
constexpr std::size_t max_voices = 12;
/// Enough for a device's first few callbacks, while the rest of the ring fills.
constexpr double prefill_seconds = 0.1;

}  // namespace

DecodeThread::DecodeThread(std::shared_ptr<Transport> transport, Playlist& playlist,
                           std::shared_ptr<RendererFactory> factory)
    : transport_(std::move(transport)), playlist_(playlist), factory_(std::move(factory)) {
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

std::shared_ptr<RendererFactory> DecodeThread::factory() const {
  const std::lock_guard lock(mutex_);
  return factory_;
}

void DecodeThread::change_ears(std::shared_ptr<RendererFactory> factory) {
  {
    const std::lock_guard lock(mutex_);
    factory_ = std::move(factory);
  }
  renew_renderers();
}

void DecodeThread::renew_renderers() {
  const std::lock_guard lock(mutex_);
  for (const auto& voice : transport_->voices) voice->renderer.renew(*factory_);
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
    bool busy = false;
    try {
      busy = step();
    } catch (...) {
      // What was decoded still plays. A seek may try again.
      stream_.reset();
      next_cue_.reset();
      const std::lock_guard lock(mutex_);
      failure_ = std::current_exception();
      transport_->decoder_failed = busy = true;
    }
    if (!next_cue_ && unqueued_ == nullptr) transport_->requests_served = requests;
    progressed_.notify_all();
    std::unique_lock lock(mutex_);
    std::erase_if(transport_->voices,
                  [this](const auto& voice) { return voice->retired && voice.get() != voice_; });
    if (!busy) wake_.wait_for(lock, poll_interval, [this] { return nudged_ || stopping_; });
    nudged_ = false;
    if (stopping_) return;
  }
}

/// Returns whether there is more to do at once.
bool DecodeThread::step() {
  if (unqueued_ != nullptr) {
    if (!transport_->new_voices.writer().push(unqueued_)) return false;
    unqueued_ = nullptr;
  }
  {
    const std::lock_guard lock(mutex_);
    if (transport_->declined_epoch == epoch_ && epoch_ == wanted_epoch_ && epoch_ > 0) {
      // Looping was turned off after we had gone round. Whatever is added now starts afresh.
      stream_.reset();
      next_cue_.reset();
      last_item_ = transport_->declined_after_item;
      epoch_ = ++wanted_epoch_;
    }
    if (wanted_cue_) {
      next_cue_ = std::exchange(wanted_cue_, std::nullopt);
      epoch_ = wanted_epoch_;
      empty_voices_ = 0;
      failure_ = nullptr;
      transport_->decoder_failed = false;
    }
  }
  if (next_cue_) return start_voice(*std::exchange(next_cue_, std::nullopt));
  if (stream_) return fill(0);
  return move_on();
}

bool DecodeThread::start_voice(const Cue& cue) {
  transport_->decoder_idle = false;
  const Playlist::Item& item = playlist_.at(cue.item);
  const std::size_t rate_hz = factory()->sample_rate_hz();
  stream_.reset();
  auto programme = std::make_unique<GaplessStream>(playlist_, transport_->loop, cue, rate_hz);
  programme_ = programme.get();
  stream_ = naming_file<InputError>(item.input.name, [&] {
    return codecs::resample(std::move(programme), item.content.channels(), item.info.sample_rate_hz,
                            rate_hz);
  });
  Segment* previous = voice_;
  std::size_t block_frames = 0;
  {
    const std::lock_guard lock(mutex_);
    transport_->voices.push_back(
        std::make_unique<Segment>(epoch_, item.content, *factory_, transport_->controls));
    voice_ = transport_->voices.back().get();
    block_frames = factory_->options().block_frames;
  }
  // The old voice ends only once the new one is in the queue, or the audio thread would see a gap.
  const auto hand_over = [&] {
    if (!transport_->new_voices.writer().push(voice_)) unqueued_ = voice_;
    transport_->newest_epoch = epoch_;
    if (previous != nullptr && previous->epoch == epoch_) previous->complete = true;
  };
  try {
    fill(frames_in(prefill_seconds, rate_hz) + 2 * block_frames);
  } catch (...) {
    hand_over();
    throw;
  }
  hand_over();
  return true;
}

/// Writes a piece, or pieces until the ring has had `enough_frames`. Returns false if it is full.
bool DecodeThread::fill(std::size_t enough_frames) {
  const auto ring = voice_->ring.writer();
  const std::size_t capacity = voice_->ring.capacity_frames();
  do {
    const std::size_t room = ring.free_frames();
    if (room < std::min(ring_piece_frames, capacity / 4)) return false;

    if (capacity - room > capacity / 4 && programme_->about_to_end()) return false;
    const codecs::Block block = stream_->read(std::min(room, ring_piece_frames));
    auto& markers = programme_->markers;
    while (!markers.empty() && voice_->markers.writer().push(markers.front())) markers.pop_front();
    if (block.frames == 0) {
      last_item_ = programme_->item();
      empty_voices_ = programme_->empty() ? empty_voices_ + 1 : 0;
      stream_.reset();
      return true;
    }
    ring.write(to_planes(block, voice_->renderer.content().channels()));
  } while (ring.position() < enough_frames);
  return true;
}

/// At the end of a voice: finds what follows, or goes idle.
bool DecodeThread::move_on() {
  const bool loop = transport_->loop;
  const bool stuck = transport_->decoder_failed || empty_voices_ > playlist_.size();
  const auto cue = stuck ? std::nullopt : cue_after(last_item_, playlist_, loop);
  if (cue) {
    transport_->decoder_idle = false;
    // A list of very short items must not fill memory with rings.
    const std::lock_guard lock(mutex_);
    if (transport_->voices.size() >= max_voices) return false;
    next_cue_ = cue;
    return true;
  }
  if (voice_ != nullptr) voice_->complete = true;
  transport_->decoder_looping = loop;
  transport_->decoder_idle = true;
  return false;
}

}  // namespace periphon::engine
