#include "transport/playhead.hpp"

#include "base/frames.hpp"
#include "codecs/units.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {

Playhead::Playhead(std::shared_ptr<TransportState> transport, const Pipeline::Setup& setup,
                   bool sound_map, std::shared_ptr<LiveSourceInput> sources,
                   std::function<void()> wait_for_decoder)
    : transport_(std::move(transport)),
      wait_for_decoder_(std::move(wait_for_decoder)),
      sample_rate_hz_(setup.sample_rate_hz),
      pipeline_(setup, transport_->controls, *this),
      mapper_(sound_map ? std::make_unique<SoundMapper>(sample_rate_hz_, setup.block_frames)
                        : nullptr),
      sources_(std::move(sources)),
      pace_control_(transport_->pace) {}

void Playhead::follow_seek() PERIPHON_NONBLOCKING {
  const std::uint64_t newest_epoch = transport_->newest_epoch;
  if (active_) active_->look_ahead();
  if (active_ && active_->epoch() >= newest_epoch) return;
  auto& queue = transport_->new_segments;
  while (queue.front() != nullptr && queue.front()->place.epoch < newest_epoch)
    queue.pop()->retired = true;
  if (active_ && active_->silent()) {
    active_->retire();
  } else if (active_) {
    const auto slot = std::ranges::find_if(leaving_, [](const auto& reader) { return !reader; });
    if (slot == leaving_.end()) return;
    active_->leave();
    *slot = active_;
  }
  active_.reset();
  // There is none if the seek failed.
  if (queue.front() != nullptr) active_.emplace(*transport_, *queue.pop(), sample_rate_hz_);
}

bool Playhead::decoder_is_ahead() PERIPHON_NONBLOCKING {
  // Only the host can end that wait, and it may be the one that is pulling.
  if (transport_->playlist.waits_for_packets()) return true;
  // Read first: if they hold now, any segment that is to come is in the queue already.
  const bool caught_up = transport_->decoder_has_caught_up();
  const bool idle = transport_->decoder_idle;
  if (!active_ || active_->epoch() < transport_->newest_epoch) return caught_up;
  active_->look_ahead();
  return caught_up && active_->supplied(pace_) && (idle || !active_->lacks_next());
}

void Playhead::wait_until_supplied() PERIPHON_NONBLOCKING {
  PERIPHON_ASSUME_NONBLOCKING([[maybe_unused]] const render::BlockingAllowed offline{};)
  while (!decoder_is_ahead()) PERIPHON_ASSUME_NONBLOCKING(wait_for_decoder_());
}

void Playhead::play_leaving(const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  for (auto& reader : leaving_) {
    if (!reader) continue;
    SegmentReader::Played played{.segment_ended = true};
    for (std::size_t done = 0; played.segment_ended; done += played.frames)
      played = reader->play(done, false, pace_, listener);
    if (!reader->silent()) continue;
    reader->retire();
    reader.reset();
  }
}

void Playhead::choose_pace() PERIPHON_NONBLOCKING {
  const bool in_item = active_ && active_->item() != no_item;
  pace_ = pace_control_.next_block(
      {.epoch = active_ ? active_->epoch() : 0,
       .sounding = media_is_sounding(),
       .live = in_item && transport_->playlist.states()[active_->item()].live && !active_->at_end(),
       .well_supplied = in_item && active_->well_supplied()},
      seconds_in(pipeline_.block_frames(), sample_rate_hz_));
}

/// A seek within an item is no change of item, but coming round to it again is.
void Playhead::note_item(std::size_t done_frames) PERIPHON_NONBLOCKING {
  if (!active_) return;
  const std::pair entry{active_->epoch(), active_->entries()};
  if (std::exchange(told_entry_, entry) == entry) return;
  if (std::exchange(told_item_, active_->item()) == active_->item() && active_->entries() == 1)
    return;
  ++now_.item_changes;
  const double ahead =
      static_cast<double>(rendered_frames_ + done_frames - first_pulled_frame_ + latency_frames()) +
      active_->frames_ahead() / pace_.stretch;
  if (transport_->item_changes)
    transport_->item_changes->writer().push(
        {told_item_, first_heard_seconds_ + seconds_in(ahead, sample_rate_hz_)});
}

double Playhead::latency_seconds() const PERIPHON_NONBLOCKING {
  return output_latency_seconds_ + seconds_in(transport_->graph.latency_frames(), sample_rate_hz_);
}

/// Returns how many frames of the block came from the media.
std::size_t Playhead::play_active(const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  if (!active_) return 0;
  const bool wants_to_play = transport_->playing && !transport_->held;
  // Sound goes on until a seek has landed, but must not start at the place that is being left.
  const bool waits_for_seek =
      !media_is_sounding() && transport_->seek.load().epoch > active_->epoch();
  const bool playing = wants_to_play && !waits_for_seek;
  // The very start of the list has nothing before it to click against.
  if (playing && played_frames_ == 0 && active_->epoch() == 1) active_->start_at_full_level();
  std::size_t done = 0;
  for (;;) {
    const SegmentReader::Played played = active_->play(done, playing, pace_, listener);
    done += played.frames;
    if (played.frames > 0) note_item(done);
    now_.ring_underruns += played.starved_now ? 1 : 0;
    if (!played.segment_ended) break;
    if (transport_->offline_clock) wait_until_supplied();
  }
  if (active_->at_end() && done < pipeline_.block_frames()) active_->note_gap();
  return done;
}

bool Playhead::render(const render::ListenerState& given, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  if (transport_->offline_clock) wait_until_supplied();
  // Read first: if it holds now, any segment that is to come is in the queue already.
  const std::uint64_t requests = transport_->requests;
  const bool decoder_done = transport_->nothing_more_to_decode();
  follow_seek();
  choose_pace();
  // A seek may have brought another segment, and the pace may need more.
  if (transport_->offline_clock) wait_until_supplied();

  render::ListenerState listener = given;
  if (mapper_) listener.field_tap = mapper_->start_block();
  play_leaving(listener);
  const std::size_t played = play_active(listener);
  const bool sources_play = sources_ && sources_->feed(listener);
  const bool sounded = transport_->graph.render(listener, out);
  if (mapper_ && (played > 0 || sources_play)) mapper_->finish_block(listener.head);

  if (played > 0) media_end_frame_ = rendered_frames_ + played;
  rendered_frames_ += out.frames;
  if (sounded) sound_end_frame_ = rendered_frames_;
  if (sources_play) sources_end_frame_ = rendered_frames_;
  if (transport_->pose_log && played > 0) {
    const std::int64_t last_frame = played_frames_ + static_cast<std::int64_t>(out.frames) - 1;
    transport_->pose_log->writer().push(
        {pipeline_.planned_seconds(last_frame), listener.head, listener.place});
  }
  played_frames_ += static_cast<std::int64_t>(played);
  now_.head = listener.head;
  // Live sources may go on for ever, and then the media's own tail is not waited for.
  const bool at_end = !active_ || active_->at_end();
  now_.finished = decoder_done && at_end &&
                  (rendered_frames_ - sound_end_frame_ > pipeline_.latency_frames() ||
                   sources_end_frame_ > media_end_frame_);
  now_.buffering = at_end ? !decoder_done : active_->starved();
  if (played > 0) now_.rate = pace_.stretch * pace_.resample;
  now_.behind_seconds = pace_control_.behind_seconds();
  now_.finished_requests = requests;
  return sounded;
}

void Playhead::pull(HostAudio<float> out, std::size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  const double started_seconds = steady_seconds();
  const auto& offline_clock = transport_->offline_clock;
  output_latency_seconds_ = std::isfinite(output_latency_seconds) ? output_latency_seconds : 0;
  first_heard_seconds_ =
      (offline_clock ? offline_clock->seconds() : started_seconds) + output_latency_seconds_;
  first_pulled_frame_ = rendered_frames_ - pipeline_.unread_frames();
  if (!offline_clock && frames > transport_->longest_pull_frames)
    transport_->longest_pull_frames = frames;
  const std::uint64_t rendered_before = rendered_frames_;
  pipeline_.pull(out, frames);
  if (offline_clock) offline_clock->set(seconds_in(pulled_frames_ += frames, sample_rate_hz_));
  if (rendered_frames_ == rendered_before) return;

  const std::uint64_t first_frame = rendered_frames_ - pipeline_.unread_frames() - frames;
  const auto heard_at = [&](std::uint64_t frame) {
    return first_heard_seconds_ +
           seconds_in(frame - first_frame + latency_frames(), sample_rate_hz_);
  };
  if (media_end_frame_ > rendered_before) now_.heard_at_seconds = heard_at(media_end_frame_);
  if (sound_end_frame_ > rendered_before) now_.quiet_at_seconds = heard_at(sound_end_frame_);
  if (active_) {
    now_.epoch = active_->epoch();
    now_.runs = active_->runs();
    now_.ahead_seconds = seconds_in(active_->frames_ahead(), sample_rate_hz_);
  }
  now_.latency_seconds = output_latency_seconds_ + seconds_in(latency_frames(), sample_rate_hz_);
  now_.meters = pipeline_.output().meters();
  published_.store(now_);
  load_.record(steady_seconds() - started_seconds,
               seconds_in(rendered_frames_ - rendered_before, sample_rate_hz_));
}

Playhead::Heard Playhead::heard_in(const Snapshot& snapshot) const PERIPHON_NONBLOCKING {
  const TransportState::Seek seek = transport_->seek.load();
  if (seek.epoch > snapshot.epoch)
    return {seek.position, seek.epoch, true, false, snapshot.latency_seconds};
  const double unheard_seconds = snapshot.heard_at_seconds - transport_->clock->seconds();
  const double back = snapshot.ahead_seconds + std::max(0.0, unheard_seconds) * snapshot.rate;
  const Position position = snapshot.runs.back_by(back, sample_rate_hz_);
  // It stands still while the ear waits for a start, and after the last frame that was rendered.
  constexpr double instant_seconds = 1e-4;
  const bool moves =
      unheard_seconds > -instant_seconds &&
      snapshot.runs.back_by(back + instant_seconds, sample_rate_hz_).seconds != position.seconds;
  return {position, snapshot.epoch, false, moves, snapshot.latency_seconds};
}

Position Playhead::numbered(const Position& position) const PERIPHON_NONBLOCKING {
  return {transport_->playlist.states()[position.item].number, position.seconds};
}

Position Playhead::position() const PERIPHON_NONBLOCKING { return numbered(heard().position); }

bool Playhead::sounding() const PERIPHON_NONBLOCKING {
  // A late callback must not make a tail seem over.
  constexpr double margin_seconds = 0.1;
  return status().state == PlayerStatus::State::playing ||
         transport_->clock->seconds() < published_.load().quiet_at_seconds + margin_seconds;
}

PlayerStatus Playhead::status() const PERIPHON_NONBLOCKING {
  using State = PlayerStatus::State;
  const Snapshot snapshot = published_.load();
  const bool over = snapshot.finished && snapshot.finished_requests == transport_->requests &&
                    transport_->nothing_more_to_decode() &&
                    transport_->clock->seconds() >= snapshot.heard_at_seconds;
  const State running = transport_->playing ? State::playing : State::paused;
  const OutputStage::Meters& meters = snapshot.meters;
  const Position heard = heard_in(snapshot).position;
  return {.state = !over                        ? running
                   : transport_->decoder_failed ? State::failed
                                                : State::finished,
          .position = numbered(heard),
          .head = to_pose(snapshot.head),
          .pose_age_seconds = transport_->controls.pose_age_seconds(),
          .ring_underruns = snapshot.ring_underruns,
          .load = load_.recent(),
          .load_p999 = load_.percentile(0.999),
          .load_worst = load_.worst(),
          .peak = meters.peak,
          .first_peaks = {meters.first_peaks[0], meters.first_peaks[1]},
          .limited_blocks = meters.limited_blocks,
          .deepest_limiting_db =
              codecs::gain_to_decibels(static_cast<double>(meters.lowest_limiter_gain)),
          .buffering = !over && running == State::playing && snapshot.buffering,
          .stream_seconds =
              heard.seconds + transport_->playlist.states()[heard.item].first_timestamp_seconds,
          .behind_seconds = snapshot.behind_seconds,
          .speed = snapshot.rate,
          .item_changes = snapshot.item_changes,
          .latency_seconds = snapshot.latency_seconds};
}

}  // namespace periphon::engine
