#include "transport/playhead.hpp"

#include "base/clock.hpp"
#include "base/frames.hpp"
#include "render/denormals.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {

Playhead::Playhead(std::shared_ptr<Transport> transport, const PlayerOptions& options,
                   const Setup& setup, std::function<void()> wait_for_decoder)
    : transport_(std::move(transport)),
      wait_for_decoder_(std::move(wait_for_decoder)),
      offline_(options.offline),
      log_poses_(!options.head_log.empty()),
      planned_head_(options.head),
      sample_rate_hz_(setup.sample_rate_hz),
      start_seconds_(setup.start_seconds),
      latency_frames_(setup.renderer_latency_frames),
      motion_(transport_->controls, seconds_in(options.block_frames, sample_rate_hz_)),
      master_(1, render::gain_fade_frames(sample_rate_hz_)),
      peak_decay_(
          static_cast<float>(std::pow(0.1, seconds_in(options.block_frames, sample_rate_hz_)))),
      block_(setup.channels, options.block_frames) {
  if (options.limit || options.device) {
    latency_frames_ +=
        limiter_.emplace(setup.channels, sample_rate_hz_, options.block_frames).latency_frames();
  }
  if (options.sound_map)
    mapper_ = std::make_unique<SoundMapper>(sample_rate_hz_, options.block_frames);
  if (offline_) transport_->controls.set_offline_time(0);
}

double Playhead::now_seconds() const noexcept {
  return offline_ ? offline_seconds_.load() : steady_seconds();
}

/// The first voice in the queue that is still wanted.
Segment* Playhead::next_voice() noexcept {
  for (const auto queue = transport_->new_voices.reader(); queue.front() != nullptr; queue.pop()) {
    Segment* voice = *queue.front();
    if (voice->epoch >= transport_->newest_epoch && voice->epoch != transport_->declined_epoch)
      return voice;
    voice->retired = true;
  }
  return nullptr;
}

bool Playhead::let_go_of_active() noexcept {
  auto* const free_slot = std::find(leaving_.data(), leaving_.data() + leaving_.size(), nullptr);
  if (free_slot == leaving_.data() + leaving_.size()) return false;
  *free_slot = std::exchange(active_, nullptr);
  return true;
}

void Playhead::follow_seek() noexcept {
  const Segment* next = next_voice();
  if (active_ != nullptr && next != nullptr && next->epoch != active_->epoch) let_go_of_active();
}

void Playhead::wait_until_supplied() {
  for (;;) {
    const bool caught_up = transport_->decoder_has_caught_up();
    const bool over = transport_->nothing_more_to_decode();
    Segment* next = next_voice();
    const bool active_is_current = active_ != nullptr && active_->epoch >= transport_->newest_epoch;
    const bool active_will_last = active_is_current && active_->supplied() &&
                                  active_->ring.reader().ready_frames() > block_.frames();
    const bool next_is_ready =
        next != nullptr && next->supplied() && (!active_is_current || active_->complete);
    if (over || (caught_up && (active_will_last || next_is_ready))) return;
    wait_for_decoder_();
  }
}

void Playhead::note_position(Segment& voice, std::size_t frames_played) noexcept {
  const double end = voice.media_seconds();
  const double start =
      std::max(voice.marker().media_seconds, end - seconds_in(frames_played, sample_rate_hz_));
  const bool continues = !stopped_ && now_.epoch == voice.epoch &&
                         now_.item == voice.marker().item &&
                         std::abs(start - now_.run_end_seconds) < 1e-7;
  const bool jumped =
      now_.epoch != voice.epoch || now_.item != voice.marker().item || end != now_.run_end_seconds;
  if (!continues && jumped) now_.run_start_seconds = start;
  now_.epoch = voice.epoch;
  now_.item = voice.marker().item;
  now_.run_end_seconds = end;
}

/// Returns how many frames of the block came from the media.
std::size_t Playhead::play_active(const render::ListenerState& listener) noexcept {
  const bool playing = transport_->playing;
  const bool loop = transport_->loop;
  std::size_t done = 0;
  bool seamless = std::exchange(seamless_, false);
  for (;;) {
    if (active_ == nullptr) {
      active_ = next_voice();
      if (active_ == nullptr) {
        seamless_ = seamless && done == block_.frames();
        return done;
      }
      transport_->new_voices.reader().pop();
      if (seamless && playing && active_->epoch == now_.epoch) active_->start_at_full_level();
    }
    // The very start of the list has nothing before it to click against.
    if (playing && !heard_anything_ && active_->epoch == 1) active_->start_at_full_level();
    const Segment::Played played = active_->play(done, playing, loop, listener, block_.planes());
    done += played.frames;
    heard_anything_ = heard_anything_ || played.frames > 0;
    now_.ring_underruns += played.starved_now ? 1 : 0;
    if (played.frames > 0 || !played.declined_loop) note_position(*active_, played.frames);
    if (played.declined_loop) {
      transport_->declined_after_item = now_.item;
      transport_->declined_epoch = active_->epoch;
    }
    seamless = active_->at_full_level();
    if (!played.ended || !let_go_of_active()) return done;
  }
}

void Playhead::finish_block() noexcept {
  master_.process(block_.planes());
  if (limiter_) {
    const float gain = limiter_->process(block_.planes());
    now_.lowest_gain = std::min(now_.lowest_gain, gain);
    now_.limited_blocks += gain < 1 ? 1 : 0;
  }
  now_.peak = std::max(now_.peak * peak_decay_, peak_of(block_.planes()));
  for (std::size_t side = 0; side < 2; ++side)
    now_.first_peaks[side] =
        std::max(now_.first_peaks[side] * peak_decay_,
                 peak_of(block_.planes().channel_range(side % block_.channels(), 1)));
}

std::size_t Playhead::render_block() noexcept {
  if (offline_) wait_until_supplied();
  // Read first: if it holds now, any voice that is to come is in the queue already.
  const std::uint64_t requests = transport_->requests;
  const bool decoder_done = transport_->nothing_more_to_decode();

  const double last_frame_seconds =
      start_seconds_ + seconds_in(played_frames_ + block_.frames() - 1, sample_rate_hz_);
  now_.head = to_quaternion(planned_head_.at(last_frame_seconds)) * motion_.next_block();
  const render::ListenerState listener{
      .head = now_.head,
      .place = to_vector(planned_head_.place_at(last_frame_seconds)) + motion_.place(),
      .field_tap = mapper_ ? mapper_->start_block() : render::Planes{}};
  master_.follow(transport_->controls.gain(Listener::Gain::master), heard_anything_);
  if (interrupted_.exchange(false) && active_ != nullptr) active_->drop_to_silence();
  follow_seek();

  silence(block_.planes());
  bool ringing = false;
  for (Segment*& voice : leaving_) {
    if (voice == nullptr) continue;
    voice->play(0, false, true, listener, block_.planes());
    ringing = true;
    if (voice->rung_out()) std::exchange(voice, nullptr)->retired = true;
  }
  const std::size_t played = play_active(listener);
  if (mapper_) mapper_->finish_block(now_.head);
  finish_block();
  stopped_ = played < block_.frames();
  played_frames_ += played;
  if (log_poses_ && played > 0)
    transport_->pose_log.writer().push({last_frame_seconds, now_.head, listener.place});
  quiet_frames_ = ringing || played > 0 ? 0 : quiet_frames_ + block_.frames();
  now_.finished = decoder_done && active_ == nullptr && quiet_frames_ > latency_frames_;
  now_.finished_requests = requests;
  return played;
}

void Playhead::pull(HostAudio<float> out, std::size_t frames,
                    double output_latency_seconds) noexcept {
  const render::FlushDenormals flush;
  const double started_seconds = steady_seconds();
  const double first_heard_seconds =
      (offline_ ? offline_seconds_.load() : started_seconds) +
      (std::isfinite(output_latency_seconds) ? output_latency_seconds : 0);
  std::size_t rendered_frames = 0;
  for (std::size_t done = 0; done < frames;) {
    if (unread_frames_ == 0) {
      if (const std::size_t played = render_block(); played > 0) {
        now_.heard_at_seconds =
            first_heard_seconds + seconds_in(done + played + latency_frames_, sample_rate_hz_);
      }
      unread_frames_ = block_.frames();
      rendered_frames += block_.frames();
    }
    const std::size_t count = std::min(frames - done, unread_frames_);
    out.write(done, block_.planes().frame_range(block_.frames() - unread_frames_, count));
    unread_frames_ -= count;
    done += count;
  }
  pulled_frames_ += frames;
  if (offline_) {
    offline_seconds_ = seconds_in(pulled_frames_, sample_rate_hz_);
    transport_->controls.set_offline_time(offline_seconds_);
  }
  if (rendered_frames == 0) return;
  published_.store(now_);
  load_.record(steady_seconds() - started_seconds, seconds_in(rendered_frames, sample_rate_hz_));
}

Position Playhead::position_in(const Snapshot& snapshot) const noexcept {
  const Transport::Seek seek = transport_->seek.load();
  if (seek.epoch > snapshot.epoch) return seek.position;
  const double unheard_seconds = std::max(0.0, snapshot.heard_at_seconds - now_seconds());
  return {snapshot.item,
          std::max(snapshot.run_start_seconds, snapshot.run_end_seconds - unheard_seconds)};
}

Position Playhead::position() const noexcept { return position_in(published_.load()); }

PlayerStatus Playhead::status() const noexcept {
  using State = PlayerStatus::State;
  const Snapshot snapshot = published_.load();
  const bool over = snapshot.finished && snapshot.finished_requests == transport_->requests &&
                    transport_->nothing_more_to_decode() &&
                    now_seconds() >= snapshot.heard_at_seconds;
  const State running = transport_->playing ? State::playing : State::paused;
  return {.state = !over                        ? running
                   : transport_->decoder_failed ? State::failed
                                                : State::finished,
          .position = position_in(snapshot),
          .head = to_pose(snapshot.head),
          .pose_age_seconds = transport_->controls.pose_age_seconds(),
          .ring_underruns = snapshot.ring_underruns,
          .device_underruns = device_underruns_,
          .load = load_.recent(),
          .load_p999 = load_.percentile(0.999),
          .load_worst = load_.worst(),
          .peak = snapshot.peak,
          .first_peaks = {snapshot.first_peaks[0], snapshot.first_peaks[1]},
          .limited_blocks = snapshot.limited_blocks,
          .deepest_limiting_db = 20 * std::log10(static_cast<double>(snapshot.lowest_gain))};
}

}  // namespace periphon::engine
