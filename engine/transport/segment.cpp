#include "transport/segment.hpp"

#include "base/frames.hpp"

namespace periphon::engine {
namespace {

/// How far the decoder runs ahead. The head is applied after the ring, so this never delays it.
constexpr double ring_seconds = 0.5;

}  // namespace

Segment::Segment(std::uint64_t epoch_number, const Content& content, RendererFactory& factory,
                 const Controls& controls)
    : epoch(epoch_number),
      renderer(content, factory, controls),
      ring(content.channels(),
           frames_in(ring_seconds, factory.sample_rate_hz()) + 4 * factory.options().block_frames),
      sample_rate_hz_(factory.sample_rate_hz()),
      fade_frames_(frames_in(transport_fade_seconds, sample_rate_hz_)),
      presence_(0, fade_frames_),
      item_gain_(1, render::gain_fade_frames(sample_rate_hz_)),
      in_(content.channels(), factory.options().block_frames),
      out_(renderer.output_channels(), in_.frames()) {}

double Segment::media_seconds() noexcept {
  return marker_.media_seconds +
         seconds_in(ring.reader().position() - marker_.ring_frame, sample_rate_hz_);
}

void Segment::dip_at_seam(render::Planes audio, std::uint64_t first_frame,
                          const Marker& seam) const noexcept {
  if (!seam.rough_seam || first_frame >= seam.ring_frame + fade_frames_ ||
      first_frame + audio.frames + fade_frames_ <= seam.ring_frame) {
    return;
  }
  for (std::size_t frame = 0; frame < audio.frames; ++frame) {
    const double away =
        std::abs(static_cast<double>(first_frame + frame) - static_cast<double>(seam.ring_frame));
    const auto progress =
        static_cast<float>(std::min(1.0, away / static_cast<double>(fade_frames_)));
    for (std::size_t channel = 0; channel < audio.channels; ++channel)
      audio[channel][frame] *= render::s_curve(progress);
  }
}

void Segment::take_from_ring(render::Planes space, bool loop, Played& played) noexcept {
  const auto samples = ring.reader();
  const auto seams = markers.reader();
  for (;;) {
    // In this order, so that no frame is seen without the markers and the end that come before it.
    const bool nothing_to_come = complete;
    const std::size_t ready = samples.ready_frames();
    const std::uint64_t position = samples.position();
    const Marker* next = seams.front();
    if (next != nullptr && next->ring_frame <= position) {
      played.declined_loop = played.ended = next->starts_loop && !loop;
      if (played.ended) return;
      marker_ = *next;
      seams.pop();
      continue;
    }
    std::size_t count = std::min(space.frames - played.frames, ready);
    if (next != nullptr) count = std::min<std::uint64_t>(count, next->ring_frame - position);
    if (count == 0) {
      played.ended = nothing_to_come && ready == 0;
      return;
    }
    const render::Planes piece = space.frame_range(played.frames, count);
    samples.read(piece);
    dip_at_seam(piece, position, marker_);
    if (next != nullptr) dip_at_seam(piece, position, *next);
    played.frames += count;
  }
}

Segment::Played Segment::play(std::size_t offset_frames, bool audible, bool loop,
                              render::ListenerState listener, render::Planes out) noexcept {
  Played played;
  // It gives up while there is still enough to fade out on, and waits for a good supply.
  if (starved_) {
    starved_ = !complete && ring.reader().ready_frames() < ring.capacity_frames() / 4;
  } else if (audible && !supplied()) {
    played.starved_now = starved_ = true;
  }
  presence_.fade_to(audible && !starved_ ? 1 : 0);
  render::Planes space = in_.planes().frame_range(offset_frames, in_.frames() - offset_frames);
  if (presence_.target() == 0) space.frames = std::min(space.frames, presence_.frames_left());
  if (!ended_) take_from_ring(space, loop, played);
  ended_ = played.ended = ended_ || played.ended;
  presence_.process(space.frame_range(0, played.frames));

  const std::size_t end = offset_frames + played.frames;
  if (offset_frames > 0) silence(in_.planes().frame_range(0, offset_frames));
  if (end < in_.frames()) silence(in_.planes().frame_range(end, in_.frames() - end));
  quiet_frames_ = played.frames > 0 ? 0 : quiet_frames_ + in_.frames();
  listener.frame = static_cast<std::int64_t>(frames_in(media_seconds(), sample_rate_hz_)) -
                   static_cast<std::int64_t>(end);
  renderer.process(in_.planes(), listener, out_.planes());
  if (marker_.gain != nullptr) item_gain_.follow(*marker_.gain, sounded_);
  sounded_ = sounded_ || played.frames > 0;
  item_gain_.process(out_.planes());
  add(out_.planes(), out);
  return played;
}

}  // namespace periphon::engine
