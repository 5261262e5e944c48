#include "comparison/stimulus_switcher.hpp"

#include "base/frames.hpp"
#include "render/denormals.hpp"
#include "tracking/pose_conversions.hpp"

namespace periphon::engine {
namespace {

constexpr double seam_seconds = 0.005;

/// From 0 to 1.
std::vector<float> raised_cosine(std::size_t frames) {
  std::vector<float> curve(frames + 1);
  for (std::size_t step = 0; step <= frames; ++step)
    curve[step] =
        static_cast<float>(0.5 - 0.5 * std::cos(std::numbers::pi * static_cast<double>(step) /
                                                static_cast<double>(frames)));
  return curve;
}

}  // namespace

StimulusSet::StimulusSet(const std::vector<Stimulus>& stimuli,
                         const std::vector<LoadedStimulus>& loaded, std::size_t sample_rate_hz) {
  std::size_t latency_frames = 0;
  for (std::size_t index = 0; index < loaded.size(); ++index) {
    const LoadedStimulus& one = loaded[index];
    Strand& strand = strands.emplace_back();
    strand.audio = one.audio;
    strand.renderer = one.factory->make(one.content);
    strand.gain = one.gain;
    strand.first_frame =
        static_cast<std::int64_t>(frames_in(stimuli[index].input.start_seconds, sample_rate_hz));
    if (stimuli[index].tracked)
      strand.head_delay_blocks = blocks_in(stimuli[index].tracker_delay_seconds, sample_rate_hz);
    strand.in = render::Buffer(one.audio->channels(), comparison_block_frames);
    strand.ears = render::Buffer(2, comparison_block_frames);

    latency_frames = std::max(latency_frames, strand.renderer->latency_frames());
    frames = std::min(frames, one.audio->frames());
    if (seconds_in(frames, sample_rate_hz) < Comparison::shortest_loop_seconds)
      throw InputError(one.content.name +
                       ": is under half a second long, too short to loop; give a longer sound");
  }
  for (Strand& strand : strands) {
    if (const std::size_t early = latency_frames - strand.renderer->latency_frames(); early > 0)
      strand.alignment.emplace(2, early, comparison_block_frames);
  }
}

StimulusSwitcher::StimulusSwitcher(std::size_t sample_rate_hz, double fade_seconds)
    : sample_rate_hz_(sample_rate_hz),
      switch_curve_(raised_cosine(frames_in(fade_seconds, sample_rate_hz))),
      seam_curve_(raised_cosine(frames_in(seam_seconds, sample_rate_hz))),
      motion_(controls, seconds_in(comparison_block_frames, sample_rate_hz)),
      heads_(blocks_in(max_tracker_delay_seconds, sample_rate_hz) + 1),
      master_(1, render::gain_fade_frames(sample_rate_hz)),
      limiter_(2, sample_rate_hz, comparison_block_frames),
      block_(2, comparison_block_frames) {}

/// Jumps are faded ahead of the filters, so that nothing abrupt rings in them.
void StimulusSwitcher::advance(bool running) noexcept {
  const std::size_t seam_frames = seam_curve_.size() - 1;
  const Loop wanted = loop.try_load().value_or(loop_);
  const bool fits = wanted.first_frame < wanted.end_frame && wanted.end_frame <= bank_->frames;
  const bool moved = fits && std::exchange(loop_, wanted) != wanted;
  if (moved || !running) run_.end_frame = std::min(run_.end_frame, position_ + seam_frames);
  for (std::size_t frame = 0; frame < comparison_block_frames; ++frame) {
    if (position_ == run_.end_frame || position_ == run_.first_frame) {
      run_ = loop_;
      position_ = run_.first_frame;
    }
    positions_[frame] = position_;
    seam_gains_[frame] = seam_curve_[std::min(
        {seam_frames, position_ - run_.first_frame, run_.end_frame - position_})];
    if (running || position_ != run_.first_frame) ++position_;
  }
}

void StimulusSwitcher::render_strand(StimulusSet::Strand& strand) noexcept {
  for (std::size_t channel = 0; channel < strand.in.channels(); ++channel) {
    const float* from = (*strand.audio)[channel];
    float* to = strand.in[channel];
    for (std::size_t frame = 0; frame < comparison_block_frames; ++frame)
      to[frame] = seam_gains_[frame] * from[positions_[frame]];
  }
  const Head head =
      strand.head_delay_blocks
          ? heads_[(newest_head_ + heads_.size() - *strand.head_delay_blocks) % heads_.size()]
          : Head{};
  strand.renderer->process(strand.in.planes(),
                           {.head = head.facing,
                            .field_gain = controls.gain(Listener::Gain::field),
                            .head_locked_gain = controls.gain(Listener::Gain::head_locked),
                            .place = head.place,
                            .frame = strand.first_frame + static_cast<std::int64_t>(positions_[0])},
                           strand.ears.planes());
  if (strand.alignment) copy(strand.alignment->process(strand.ears.planes()), strand.ears.planes());
}

/// A fade always runs to its end, since turning back would put a corner in it.
void StimulusSwitcher::switch_towards(Choice wanted) noexcept {
  for (std::size_t frame = 0; frame < comparison_block_frames; ++frame) {
    if (fade_step_ == 0) heard_ = wanted;
    if (heard_.strand == nothing) return;
    if (fade_step_ == 0 || fade_step_ == switch_curve_.size() - 1) rising_ = heard_ == wanted;
    fade_step_ = rising_ ? std::min(fade_step_ + 1, switch_curve_.size() - 1) : fade_step_ - 1;
    const StimulusSet::Strand& strand = bank_->strands[heard_.strand];
    for (std::size_t ear = 0; ear < 2; ++ear)
      block_[ear][frame] = strand.gain * switch_curve_[fade_step_] * strand.ears[ear][frame];
  }
}

void StimulusSwitcher::render_block() noexcept {
  // Read first: a choice that was made for a new bank then finds that bank on offer.
  Choice wanted = chosen_;
  if (!next_bank_) next_bank_ = banks.take();
  if (interrupted_.exchange(false)) fade_step_ = 0;

  if (next_bank_ && heard_.strand == nothing) {
    banks.give_back(std::exchange(bank_, std::move(next_bank_)));
    run_ = loop_ = {0, bank_->frames};
    position_ = 0;
    wanted = chosen_;
  }
  if (next_bank_ || !bank_ || wanted.strand >= bank_->strands.size()) wanted = silent;
  newest_head_ = (newest_head_ + 1) % heads_.size();
  heads_[newest_head_] = {motion_.next_block(), motion_.place()};
  master_.follow(controls.gain(Listener::Gain::master), heard_.strand != nothing);
  silence(block_.planes());
  if (bank_) {
    advance(wanted.strand != nothing || heard_.strand != nothing);
    for (StimulusSet::Strand& strand : bank_->strands) render_strand(strand);
    switch_towards(wanted);
  }
  master_.process(block_.planes());
  now_.limited_blocks += limiter_.process(block_.planes()) < 1 ? 1U : 0U;
  now_.seconds = seconds_in(position_, sample_rate_hz_);
  now_.head = to_pose(heads_[newest_head_].facing);
  published_.store(now_);
}

void StimulusSwitcher::pull(HostAudio<float> out, std::size_t frames,
                            double /*output_latency_seconds*/) noexcept {
  const render::FlushDenormals flush;
  for (std::size_t done = 0; done < frames;) {
    if (unread_frames_ == 0) {
      render_block();
      unread_frames_ = block_.frames();
    }
    const std::size_t count = std::min(frames - done, unread_frames_);
    out.write(done, block_.planes().frame_range(block_.frames() - unread_frames_, count));
    unread_frames_ -= count;
    done += count;
  }
}

bool StimulusSwitcher::choose(std::optional<std::size_t> strand) noexcept {
  const auto index =
      static_cast<std::uint32_t>(std::min<std::size_t>(strand.value_or(nothing), nothing));
  return chosen_.exchange({index, ++choice_count_}).strand != nothing;
}

ComparisonStatus StimulusSwitcher::status() const noexcept {
  ComparisonStatus status = published_.load();
  status.underruns = underruns_;
  return status;
}

}  // namespace periphon::engine
