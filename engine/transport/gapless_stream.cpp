#include "transport/gapless_stream.hpp"

#include <numeric>

#include "base/blocks.hpp"
#include "base/file_errors.hpp"
#include "base/frames.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t piece_frames = 1024;
constexpr std::size_t seam_frames = 128;
/// A resampled frame depends on fewer than this many to each side, at the lower of the two rates.
constexpr std::size_t resampler_reach_frames = 512;
/// A very short loop is marked only this often, and can be left only at some of those seams, which
/// each keep some samples. Together they fit a segment's queue of markers.
constexpr std::size_t markers_per_ring = 160;
constexpr std::size_t loop_seams_per_ring = 64;

/// For an exact join the resampler starts 50 ms ahead of the lead, when both clocks tick together.
std::size_t frames_to_keep(std::size_t lead_frames, std::size_t rate_hz,
                           std::size_t output_rate_hz) {
  if (lead_frames == 0) return seam_frames;
  return seam_frames + rate_hz / 20 + rate_hz / std::gcd(rate_hz, output_rate_hz) +
         lead_frames * rate_hz / output_rate_hz;
}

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

GaplessStream::GaplessStream(Playlist& playlist, const std::atomic<bool>& loop, Setup setup)
    : playlist_(playlist),
      loop_(loop),
      content_(playlist.at(setup.start.item).content),
      rate_hz_(playlist.at(setup.start.item).info.sample_rate_hz),
      output_rate_hz_(setup.output_rate_hz),
      longest_lead_frames_(rate_hz_ == output_rate_hz_ ? 0
                                                       : resampler_reach_frames * output_rate_hz_ /
                                                             std::min(rate_hz_, output_rate_hz_)),
      recent_(content_.channels(), frames_to_keep(longest_lead_frames_, rate_hz_, output_rate_hz_)),
      loop_seam_spacing_frames_(
          static_cast<std::int64_t>(std::max(setup.ring_frames / loop_seams_per_ring,
                                             recent_.frames() * output_rate_hz_ / rate_hz_ / 8))),
      marker_spacing_frames_(static_cast<std::int64_t>(setup.ring_frames / markers_per_ring)) {
  const Cue& start = setup.start;
  const bool joined = setup.before && !start.dips && joins(setup.before->item);
  if (joined) follow(*setup.before);
  open(start);
  const bool rough =
      joined ? starts_roughly() || (rate_hz_ != output_rate_hz_ && lead_frames_ == 0) : start.dips;
  const bool after_cut = !joined && setup.before && setup.before->cut_off;
  const bool in_mid_sound = !joined && start.frame > 0 && start.frame == source_->start_frame();
  mark(rough || after_cut, rough || in_mid_sound,
       start.starts_loop ? std::move(setup.before) : std::nullopt);
}

bool GaplessStream::joins(ItemId item) const {
  const Playlist::Item& other = playlist_.at(item);
  return other.content.joins(content_) && other.info.sample_rate_hz == rate_hz_;
}

std::int64_t GaplessStream::output_frame() const {
  return codecs::rescale(stream_frame_, rate_hz_, output_rate_hz_);
}

void GaplessStream::follow(const StreamEnd& before) {
  recent_.append(before.last_samples.planes());
  const std::int64_t seam_frame = codecs::rescale(before.stream_frame, rate_hz_, output_rate_hz_);
  lead_frames_ = std::min(longest_lead_frames_,
                          static_cast<std::size_t>(seam_frame - before.last_marker_frame));
  if (lead_frames_ == 0) return;
  stream_frame_ = before.stream_frame;
  first_output_frame_ = seam_frame - static_cast<std::int64_t>(lead_frames_);
}

void GaplessStream::seek(std::int64_t frame) {
  const auto count = static_cast<std::size_t>(stream_frame_ - frame);
  if (read_anything_ || count > recent_.frames())
    throw std::logic_error("a gapless stream goes back only into what it follows");
  replayed_ = to_block(recent_.last(count));
}

void GaplessStream::open(const Cue& cue) {
  cue_ = cue;
  source_ = &playlist_.source_of(cue);
  cue_.frame = source_->seek_near(cue.frame);
  read_piece();
  playlist_.note_started();
  ends_early_ = source_->ends_early();
}

void GaplessStream::read_piece() {
  const std::int64_t left = source_->ends_early() ? source_->end_frame().value_or(0) - cue_.frame
                                                  : std::int64_t{piece_frames};
  piece_ = left > 0 ? source_->read(static_cast<std::size_t>(left)) : codecs::Block{};
  ends_early_ = ends_early_ || source_->broke_off();
}

bool GaplessStream::starts_roughly() const {
  // The step into the stream's first frame is not part of the sound, and would hide one at the
  // seam.
  const std::size_t known = recent_.real_frames();
  if (known == 1) return true;
  return is_rough(recent_.last(known == 0 ? seam_frames : std::min(known, seam_frames)),
                  to_planes(piece_, content_.channels()));
}

StreamEnd GaplessStream::end() const {
  return {cue_.item, stream_frame_, last_marker_frame_, ends_early_, recent_.copy_of_real()};
}

void GaplessStream::mark(bool fades_out, bool fades_in, std::optional<StreamEnd> end_without_loop) {
  last_marker_frame_ = output_frame();
  if (end_without_loop) next_loop_seam_frame_ = last_marker_frame_ + loop_seam_spacing_frames_;
  seams.push_back(
      {{static_cast<std::uint64_t>(last_marker_frame_ - first_output_frame_), cue_.item,
        seconds_in(cue_.frame, rate_hz_), cue_.starts_loop, cue_.edits, fades_out, fades_in},
       std::move(end_without_loop)});
}

bool GaplessStream::go_on_to_next() {
  const auto next = playlist_.cue_after(cue_.item, loop_);
  if (!next || next->dips || !joins(next->item)) return false;
  if ((next->starts_loop || next->repeats) &&
      std::exchange(frame_at_last_loop_, stream_frame_) == stream_frame_)
    return false;
  std::optional<StreamEnd> end_without_loop;
  if (next->starts_loop && output_frame() >= next_loop_seam_frame_) end_without_loop = end();
  const Cue ended_at = cue_;
  try {
    open(*next);
  } catch (const Interrupted&) {
    throw;
  } catch (const Error&) {
    // One that has been removed is passed over when the next segment starts.
    if (!playlist_.states()[next->item].removed) next_item_failure_ = std::current_exception();
    cue_ = ended_at;
    return false;
  }
  const std::int64_t item_frames =
      codecs::rescale(source_->end_frame().value_or(0) - cue_.frame, rate_hz_, output_rate_hz_);
  if (!end_without_loop && frame_at_last_loop_ >= 0 && source_->end_frame() &&
      output_frame() + item_frames < last_marker_frame_ + marker_spacing_frames_)
    return true;
  const bool rough = starts_roughly();
  mark(rough, rough, std::move(end_without_loop));
  return true;
}

codecs::Block GaplessStream::read(std::size_t max_frames) {
  if (replayed_.frames > 0) return replayed_.take(max_frames);
  if (pending_.frames > 0 || ended_) return pending_.take(max_frames);
  if (read_anything_) read_piece();
  while (piece_.frames == 0) {
    ended_ = !go_on_to_next();
    if (ended_) return {};
  }
  pending_ = std::exchange(piece_, {});
  recent_.append(to_planes(pending_, content_.channels()));
  read_anything_ = true;
  cue_.frame += static_cast<std::int64_t>(pending_.frames);
  stream_frame_ += static_cast<std::int64_t>(pending_.frames);
  return pending_.take(max_frames);
}

}  // namespace periphon::engine
