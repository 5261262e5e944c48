#include "transport/gapless_stream.hpp"

#include "base/blocks.hpp"
#include "base/frames.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t programme_piece_frames = 1024;
constexpr std::size_t seam_frames = 128;

/// Whether the waveform bends far more at the join than it does on either side: a click that is in
/// neither item. Gapless albums and well-cut loops have none, and are joined sample for sample.
bool is_rough(render::ConstPlanes before, render::ConstPlanes after) {
  if (after.frames < 3) return false;
  const auto bend = [](float a, float b, float c) { return std::abs(a - 2 * b + c); };
  float at_seam = 0;
  float nearby = 0;
  for (std::size_t channel = 0; channel < before.channels; ++channel) {
    const float* end = before[channel] + before.frames;
    const float* start = after[channel];
    at_seam =
        std::max({at_seam, bend(end[-2], end[-1], start[0]), bend(end[-1], start[0], start[1])});
    for (const render::ConstPlanes& side : {before, after}) {
      for (std::size_t frame = 2; frame < std::min(side.frames, seam_frames); ++frame) {
        nearby = std::max(
            nearby, bend(side[channel][frame - 2], side[channel][frame - 1], side[channel][frame]));
      }
    }
  }
  return at_seam > 3 * nearby + 1e-4F;
}

}  // namespace

std::optional<Cue> cue_after(std::size_t item, const Playlist& playlist, bool loop) {
  const bool last = item + 1 >= playlist.size();
  if (last && !(loop && playlist.can_loop())) return std::nullopt;
  const Playlist::Item& before = playlist.at(item);
  const Playlist::Item& next = playlist.at(last ? 0 : item + 1);
  return Cue{last ? 0 : item + 1, next.start_frame, last,
             *before.gain != *next.gain || before.content.scene || next.content.scene};
}

GaplessStream::GaplessStream(Playlist& playlist, const std::atomic<bool>& loop, const Cue& start,
                             std::size_t output_rate_hz)
    : playlist_(playlist),
      loop_(loop),
      content_(playlist.at(start.item).content),
      rate_hz_(playlist.at(start.item).info.sample_rate_hz),
      output_rate_hz_(output_rate_hz),
      tail_(content_.channels(), seam_frames) {
  open(start);
  mark(start.dips || (start.frame > 0 && start.frame == source_->start_frame()));
}

void GaplessStream::open(const Cue& cue) {
  cue_ = cue;
  source_ = &playlist_.source_of(cue.item);
  source_->seek(cue.frame);
}

bool GaplessStream::about_to_end() const {
  constexpr std::int64_t resampler_reach_frames = 8192;
  const auto end = source_->end_frame();
  return end && *end - cue_.frame < resampler_reach_frames &&
         !cue_after(cue_.item, playlist_, loop_);
}

void GaplessStream::mark(bool rough_seam) {
  markers.push_back(
      {static_cast<std::uint64_t>(codecs::rescale(frames_read_, rate_hz_, output_rate_hz_)),
       cue_.item, seconds_in(cue_.frame, rate_hz_), std::exchange(cue_.starts_loop, false),
       rough_seam, playlist_.at(cue_.item).gain.get()});
}

void GaplessStream::read_piece() {
  const std::int64_t left = source_->ends_early() ? source_->end_frame().value_or(0) - cue_.frame
                                                  : std::int64_t{programme_piece_frames};
  pending_ = left > 0 ? source_->read(static_cast<std::size_t>(left)) : codecs::Block{};
}

void GaplessStream::remember_tail() {
  const std::size_t fresh = std::min(pending_.frames, seam_frames);
  for (std::size_t channel = 0; fresh > 0 && channel < tail_.channels(); ++channel) {
    float* tail = tail_[channel];
    std::copy(tail + fresh, tail + seam_frames, tail);
    std::copy_n(pending_[channel] + pending_.frames - fresh, fresh, tail + seam_frames - fresh);
  }
}

codecs::Block GaplessStream::read(std::size_t max_frames) {
  if (pending_.frames > 0 || ended_) return pending_.take(max_frames);
  read_piece();
  while (pending_.frames == 0) {
    const auto next = cue_after(cue_.item, playlist_, loop_);
    const bool circling = next && next->starts_loop &&
                          std::exchange(frames_at_last_loop_, frames_read_) == frames_read_;
    ended_ = !next || circling || next->dips || !playlist_.at(next->item).content.joins(content_) ||
             playlist_.at(next->item).info.sample_rate_hz != rate_hz_;
    if (ended_) {
      if (source_->ends_early() || (next && next->dips)) mark(true);  // Cut off in mid-sound.
      return {};
    }
    open(*next);
    read_piece();
    mark(is_rough(tail_.planes(), to_planes(pending_, content_.channels())));
  }
  remember_tail();
  cue_.frame += static_cast<std::int64_t>(pending_.frames);
  frames_read_ += static_cast<std::int64_t>(pending_.frames);
  return pending_.take(max_frames);
}

void GaplessStream::seek(std::int64_t /*frame*/) {
  throw std::logic_error("a programme only goes forward");
}

}  // namespace periphon::engine
