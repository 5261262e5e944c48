#include "transport/segment_reader.hpp"

#include <limits>

#include "base/frames.hpp"
#include "graph/output_stage.hpp"

namespace periphon::engine {

SegmentReader::SegmentReader(TransportState& transport, Segment& first, std::size_t sample_rate_hz)
    PERIPHON_NONBLOCKING : transport_(&transport),
                           sample_rate_hz_(sample_rate_hz),
                           fade_frames_(frames_in(transport_fade_seconds, sample_rate_hz)),
                           segment_(&first),
                           live_branch_(first.place.branch),
                           presence_(0, fade_frames_),
                           dip_(fade_frames_),
                           item_gain_(1, render::gain_fade_frames(sample_rate_hz)) {}

bool SegmentReader::supplied(const Pace& pace) const PERIPHON_NONBLOCKING {
  const Segment& segment = ended_ && next_ != nullptr ? *next_ : *segment_;
  std::size_t needed = segment.block.frames() + fade_frames_;
  if (segment.pacer->engaged() || !pace.is_normal())
    needed += segment.pacer->shortfall(needed, pace);
  if (ended_) needed += segment.lead_frames;
  // It gives up while there is still enough to fade out on, and then waits for a good supply.
  if (starved_) needed = std::max(needed, segment.ring.capacity_frames() / 4);
  return at_end() || segment.complete || segment.ring.ready_frames() >= needed;
}

void SegmentReader::leave() PERIPHON_NONBLOCKING {
  look_ahead();
  leaving_ = true;
}

void SegmentReader::retire() PERIPHON_NONBLOCKING {
  segment_->retired = true;
  if (next_ != nullptr) next_->retired = true;
}

void SegmentReader::note_gap() PERIPHON_NONBLOCKING {
  presence_.jump_to(0);
  unplayed_frames_ = 0;
}

void SegmentReader::look_ahead() PERIPHON_NONBLOCKING {
  auto& queue = transport_->new_segments;
  for (;;) {
    if (next_ == nullptr) {
      if (leaving_ || queue.front() == nullptr || queue.front()->place.epoch != epoch()) return;
      next_ = queue.pop();
    }
    const Marker* first = next_->markers.reader().front();
    if (first != nullptr && is_closed(*first, false))
      live_branch_ = std::max(live_branch_, next_->place.branch + 1);
    if (next_->place.branch >= live_branch_) return;
    std::exchange(next_, nullptr)->retired = true;
  }
}

/// Once the fade before a loop seam is `near`, the decoder may no longer close it.
bool SegmentReader::is_closed(const Marker& marker, bool near) const PERIPHON_NONBLOCKING {
  using enum LoopSeam::State;
  if (marker.loop_seam == nullptr) return false;
  LoopSeam::State expected = open;
  if (near && !leaving_) marker.loop_seam->state.compare_exchange_strong(expected, held);
  return marker.loop_seam->state == closed;
}

bool SegmentReader::is_outdated(const Marker& marker, bool loop) const PERIPHON_NONBLOCKING {
  ItemStates& states = transport_->playlist.states();
  if (item_ == no_item || leaving_ || marker.edits == states.edits) return false;
  if (!marker.starts_loop) return states[item_].successor != marker.item;
  // With the loop off, such a seam is closed instead.
  return loop && (states[item_].successor != no_item || states[marker.item].removed ||
                  states[marker.item].number != 0);
}

void SegmentReader::halt() PERIPHON_NONBLOCKING {
  ended_ = halted_ = true;
  transport_->halt.store({epoch(), item_});
  ++transport_->requests;
}

std::int64_t SegmentReader::media_frame() const PERIPHON_NONBLOCKING {
  return static_cast<std::int64_t>(
      frames_in(runs_.back_by(0, sample_rate_hz_).seconds, sample_rate_hz_));
}

SegmentReader::Boundary SegmentReader::boundary_ahead(std::size_t wanted_frames, bool loop)
    PERIPHON_NONBLOCKING {
  // In this order, so that no frame is seen without the markers and the end that come before it.
  const bool complete = segment_->complete;
  const std::size_t ready = segment_->ring.ready_frames();
  const Marker* own = segment_->markers.reader().front();

  Boundary boundary{complete ? ready : std::numeric_limits<std::size_t>::max()};
  if (own != nullptr) {
    const std::uint64_t position = segment_->ring.reader().position();
    const auto away = static_cast<std::size_t>(std::max(own->ring_frame, position) - position);
    boundary.frames_away = std::min(boundary.frames_away, away);
  } else if (!complete) {
    return boundary;
  }
  const bool near =
      !presence_.silent() && boundary.frames_away < std::min(wanted_frames, ready) + fade_frames_;
  const auto fades_out_before = [&](const Marker& marker) {
    if (marker.loop_seam != nullptr && !loop) return marker.loop_seam->end.cut_off;
    // The levels may have changed since the decoder joined the two.
    return marker.fades_out || (wanted_gain_ != nullptr &&
                                transport_->playlist.states()[marker.item].gain != *wanted_gain_);
  };
  const Boundary outdated{boundary.frames_away, nullptr, 0, true, true};
  if (own != nullptr && !is_closed(*own, near))
    return is_outdated(*own, loop) ? outdated
                                   : Boundary{boundary.frames_away, own, 0, fades_out_before(*own)};

  if (own != nullptr) live_branch_ = std::max(live_branch_, segment_->place.branch + 1);
  const Marker* following = nullptr;
  do {
    look_ahead();
    following = next_ != nullptr ? next_->markers.reader().front() : nullptr;
  } while (following != nullptr && is_closed(*following, near));
  if (following == nullptr) {
    // Past a closed seam comes a segment that is late, so the sound must not stop dead.
    boundary.fades_out = segment_->cut_off || leaving_ || live_branch_ > segment_->place.branch;
  } else if (is_outdated(*following, loop)) {
    return outdated;
  } else {
    boundary.lead_frames = next_->lead_frames;
    boundary.fades_out = fades_out_before(*following);
  }
  return boundary;
}

void SegmentReader::cross(const Marker& marker, bool loop) PERIPHON_NONBLOCKING {
  if (marker.loop_seam != nullptr && !leaving_) {
    marker.loop_seam->state = loop ? LoopSeam::State::taken : LoopSeam::State::closed;
    ++transport_->requests;
    if (!loop) return;
  }
  gain_jumps_ = dip_.cross(marker) || gain_jumps_;
  wanted_gain_ = &transport_->playlist.states()[item_ = marker.item].gain;
  ++entries_;
  const std::uint64_t position = segment_->ring.reader().position();
  runs_.begin({marker.item,
               marker.media_seconds +
                   seconds_in(position - std::min(position, marker.ring_frame), sample_rate_hz_)});
  segment_->markers.reader().pop();
}

void SegmentReader::move_on() PERIPHON_NONBLOCKING {
  segment_->retired = true;
  segment_ = std::exchange(next_, nullptr);
  ended_ = draining_ = false;
  segment_->ring.reader().skip(
      std::min(segment_->lead_frames - std::min(segment_->lead_frames, unplayed_frames_),
               segment_->ring.ready_frames()));
}

/// While silent it crosses no seam, and leaves any that it had held open to an item that is added.
void SegmentReader::stand_still() PERIPHON_NONBLOCKING {
  const Marker* own = segment_->markers.reader().front();
  if (wanted_gain_ == nullptr && own != nullptr) cross(*own, true);
  for (Segment* segment : {segment_, next_}) {
    const Marker* marker = segment != nullptr ? segment->markers.reader().front() : nullptr;
    if (marker == nullptr || marker->loop_seam == nullptr ||
        marker->loop_seam->state != LoopSeam::State::held || leaving_)
      continue;
    marker->loop_seam->state = LoopSeam::State::open;
    ++transport_->requests;
  }
  if (ended_ || segment_->pacer->engaged()) return;
  const Boundary boundary = boundary_ahead(0, transport_->loop);
  ended_ = boundary.frames_away == 0 && boundary.own_marker == nullptr && !boundary.outdated;
  unplayed_frames_ = 0;
}

void SegmentReader::apply_item_gain(const render::Planes& piece) PERIPHON_NONBLOCKING {
  if (wanted_gain_ != nullptr) item_gain_.follow(*wanted_gain_, !std::exchange(gain_jumps_, false));
  highest_gain_ = std::max(highest_gain_, item_gain_.gain());
  item_gain_.process(piece);
  highest_gain_ = std::max(highest_gain_, item_gain_.gain());
}

std::size_t SegmentReader::read(render::Planes space) PERIPHON_NONBLOCKING {
  const bool loop = transport_->loop || leaving_;
  for (std::size_t done = 0;;) {
    // Asked first, so that the boundary is at least as new.
    const std::size_t ready = segment_->ring.ready_frames();
    const Boundary boundary = boundary_ahead(space.frames - done, loop);
    if (boundary.frames_away <= boundary.lead_frames) {
      if (boundary.own_marker != nullptr) {
        cross(*boundary.own_marker, loop);
        continue;
      }
      ended_ = true;
      halted_ = boundary.outdated;
      unplayed_frames_ = boundary.frames_away;
      return done;
    }
    const render::Planes piece = space.frame_range(
        done, std::min({space.frames - done, ready, boundary.frames_away - boundary.lead_frames}));
    if (piece.frames == 0) return done;
    segment_->ring.reader().read(piece);
    // A trigger that follows a seek belongs to the new place.
    if (segment_->triggered)
      segment_->triggered->process(
          piece, media_frame(),
          !leaving_ &&
              transport_->seek.try_load().value_or(TransportState::Seek{}).epoch == epoch());
    dip_.process(piece, boundary.frames_away, boundary.fades_out);
    apply_item_gain(piece);
    runs_.advance(piece.frames);
    done += piece.frames;
  }
}

bool SegmentReader::fill_pacer(std::size_t frames, const Pace& pace,
                               const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  while (!draining_ && segment_->pacer->shortfall(frames, pace) > 0) {
    // A scene is placed first, since its mixer needs the media's own time.
    const render::Planes block = segment_->block.planes();
    const std::size_t count = read(block);
    silence(block.frame_range(count, block.frames - count));
    if (count > 0)
      segment_->pacer->write(transport_->graph
                                 .place(segment_->inlet, block,
                                        media_frame() - static_cast<std::int64_t>(count), listener)
                                 .frame_range(0, count));
    if (!ended_ && count == 0) return false;
    if (!ended_) continue;
    // The same content goes on through the same pacer, with no seam.
    draining_ = halted_ || next_ == nullptr || next_->inlet.chain != segment_->inlet.chain;
    if (draining_) {
      ended_ = halted_ = false;
    } else {
      next_->pacer.swap(segment_->pacer);
      move_on();
    }
  }
  return true;
}

std::size_t SegmentReader::read_paced(std::size_t offset_frames, std::size_t frames,
                                      const Pace& pace, const render::ListenerState& listener)
    PERIPHON_NONBLOCKING {
  if (!fill_pacer(frames, pace, listener)) return 0;
  Pacer& pacer = *segment_->pacer;
  if (!draining_) {
    pacer.read(pacer.block().frame_range(offset_frames, frames), pace);
    return frames;
  }
  // The last few hundredths of a second are not stretched, so that none of the end is lost.
  const std::size_t left = pacer.frames_to_drain(pace.resample);
  const render::Planes out = pacer.block().frame_range(offset_frames, std::min(frames, left));
  pacer.read(out, {1, pace.resample});
  if (left <= frames) {
    ended_ = true;
    halted_ = boundary_ahead(0, transport_->loop || leaving_).outdated;
  }
  return out.frames;
}

void SegmentReader::feed(std::size_t offset_frames, std::size_t frames, bool paced,
                         const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  const render::Planes block = paced ? segment_->pacer->block() : segment_->block.planes();
  const render::Planes audio = block.frame_range(offset_frames, frames);
  const std::size_t end = offset_frames + frames;
  if (offset_frames > 0) silence(block.frame_range(0, offset_frames));
  if (end < block.frames) silence(block.frame_range(end, block.frames - end));
  presence_.process(audio);
  // Its segment may be freed before the graph renders, if it has ended or is fading out.
  transport_->graph.feed(
      segment_->inlet,
      {block, media_frame() - static_cast<std::int64_t>(end), std::max(highest_gain_, 1e-6F),
       ended_ || leaving_ ? Lifetime::this_call : Lifetime::whole_block, paced},
      listener);
}

SegmentReader::Played SegmentReader::play(std::size_t offset_frames, bool audible, const Pace& pace,
                                          const render::ListenerState& listener)
    PERIPHON_NONBLOCKING {
  if (ended_) look_ahead();
  if (halted_) return {};
  if (item_ != no_item && !leaving_ && transport_->playlist.states()[item_].removed) {
    audible = false;
    if (silent()) halt();
  }
  if (at_end()) return {};
  Played played;
  if (starved_) {
    starved_ = !supplied(pace);
  } else if (audible && !supplied(pace)) {
    played.starved_now = starved_ = true;
  }
  const bool was_silent = presence_.silent();
  presence_.fade_to(audible && !starved_ ? 1 : 0);
  if (presence_.silent()) {
    stand_still();
    return played;
  }
  if (ended_) move_on();
  if (was_silent) {
    runs_.forget_past(static_cast<std::uint64_t>(frames_ahead()));
    dip_.start_from_silence();
    gain_jumps_ = true;
  }
  render::Planes space =
      segment_->block.planes().frame_range(offset_frames, segment_->block.frames() - offset_frames);
  if (presence_.target() == 0) space.frames = std::min(space.frames, presence_.frames_left());
  const bool paced = segment_->pacer->engaged() || !pace.is_normal();
  highest_gain_ = paced ? item_gain_.gain() : 0;
  played.frames = paced ? read_paced(offset_frames, space.frames, pace, listener) : read(space);
  played.segment_ended = ended_;
  if (played.frames > 0) feed(offset_frames, played.frames, paced, listener);
  if (halted_) halt();
  return played;
}

}  // namespace periphon::engine
