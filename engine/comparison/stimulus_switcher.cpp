#include "comparison/stimulus_switcher.hpp"

#include "base/frames.hpp"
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

StimulusSwitcher::StimulusSwitcher(std::size_t sample_rate_hz, double fade_seconds,
                                   std::shared_ptr<const Clock> device_clock)
    : sample_rate_hz_(sample_rate_hz),
      switch_curve_(raised_cosine(frames_in(fade_seconds, sample_rate_hz))),
      seam_curve_(raised_cosine(frames_in(seam_seconds, sample_rate_hz))),
      device_clock_(std::move(device_clock)),
      pipeline_({sample_rate_hz, comparison_block_frames, {.channels = 2, .limit = true}}, controls,
                *this),
      listeners_(blocks_in(max_tracker_delay_seconds, sample_rate_hz) + 1) {}

/// Jumps are faded ahead of the filters, so that nothing abrupt rings in them.
void StimulusSwitcher::advance(Choice wanted_choice) PERIPHON_NONBLOCKING {
  const bool once = !repeating;
  // A single pass waits for the switch, which would otherwise cut into its start.
  const bool running = once ? heard_.stimulus != nothing && heard_ == wanted_choice
                            : wanted_choice.stimulus != nothing || heard_.stimulus != nothing;
  const std::size_t seam_frames = seam_curve_.size() - 1;
  const Loop wanted = loop.try_load().value_or(loop_);
  const bool fits = wanted.first_frame < wanted.end_frame && wanted.end_frame <= set_->frames;
  const bool moved = fits && std::exchange(loop_, wanted) != wanted;
  if (moved || !running) run_.end_frame = std::min(run_.end_frame, position_ + seam_frames);
  for (std::size_t frame = 0; frame < comparison_block_frames; ++frame) {
    if (position_ == run_.end_frame || position_ == run_.first_frame) {
      if (position_ != run_.first_frame) finished_choice_ = run_choice_;
      run_choice_ = heard_;
      run_ = loop_;
      position_ = run_.first_frame;
      now_.runs.begin({0, seconds_in(position_, sample_rate_hz_)});
    }
    positions_[frame] = position_;
    seam_gains_[frame] = seam_curve_[std::min(
        {seam_frames, position_ - run_.first_frame, run_.end_frame - position_})];
    if ((!running || (once && finished_choice_ == heard_)) && position_ == run_.first_frame) {
      ++frames_since_sound_;
      continue;
    }
    if (std::exchange(frames_since_sound_, 0) > 0) now_.runs.forget_past();
    ++position_;
    now_.runs.advance(1);
  }
}

void StimulusSwitcher::render_stimulus(StimulusSet::Stimulus& stimulus) PERIPHON_NONBLOCKING {
  for (std::size_t channel = 0; channel < stimulus.in.channels(); ++channel) {
    const float* from = (*stimulus.audio)[channel];
    float* to = stimulus.in[channel];
    for (std::size_t frame = 0; frame < comparison_block_frames; ++frame)
      to[frame] = seam_gains_[frame] * from[positions_[frame]];
  }
  render::ListenerState listener = listeners_[newest_listener_];
  const render::ListenerState then =
      stimulus.head_delay_blocks
          ? listeners_[(newest_listener_ + listeners_.size() - *stimulus.head_delay_blocks) %
                       listeners_.size()]
          : render::ListenerState{};
  listener.head = then.head;
  listener.head_before = then.head_before;
  listener.place = then.place;
  stimulus.graph.feed(
      stimulus.inlet,
      {stimulus.in.planes(), stimulus.first_frame + static_cast<std::int64_t>(positions_[0])},
      listener);
  stimulus.graph.render(listener, stimulus.out.planes());
  if (stimulus.alignment)
    copy(stimulus.alignment->process(stimulus.out.planes()), stimulus.out.planes());
}

/// A fade always runs to its end, since turning back would put a corner in it.
void StimulusSwitcher::switch_towards(Choice wanted, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  for (std::size_t frame = 0; frame < comparison_block_frames; ++frame) {
    if (fade_step_ == 0) heard_ = wanted;
    if (heard_.stimulus == nothing) return;
    if (fade_step_ == 0 || fade_step_ == switch_curve_.size() - 1) rising_ = heard_ == wanted;
    fade_step_ = rising_ ? std::min(fade_step_ + 1, switch_curve_.size() - 1) : fade_step_ - 1;
    const StimulusSet::Stimulus& stimulus = set_->stimuli[heard_.stimulus];
    for (std::size_t ear = 0; ear < 2; ++ear)
      out[ear][frame] = stimulus.gain * switch_curve_[fade_step_] * stimulus.out[ear][frame];
  }
}

bool StimulusSwitcher::render(const render::ListenerState& listener, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  // Read first: a choice that was made for a new set then finds that set on offer.
  Choice wanted = chosen_;
  if (auto newest = sets.take()) sets.give_back(std::exchange(next_set_, std::move(newest)));

  if (next_set_ && heard_.stimulus == nothing) {
    sets.give_back(std::exchange(set_, std::move(next_set_)));
    run_ = loop_ = {0, set_->frames};
    position_ = 0;
    now_.runs = {};
    wanted = chosen_;
  }
  if (next_set_ || sets.has_offer() || !set_ || wanted.stimulus >= set_->stimuli.size())
    wanted = silent;
  newest_listener_ = (newest_listener_ + 1) % listeners_.size();
  listeners_[newest_listener_] = listener;
  now_.head = listener.head;
  silence(out);
  if (set_) {
    advance(wanted);
    for (StimulusSet::Stimulus& stimulus : set_->stimuli) render_stimulus(stimulus);
    switch_towards(wanted, out);
  }
  return heard_.stimulus != nothing;
}

void StimulusSwitcher::pull(HostAudio<float> out, std::size_t frames, double output_latency_seconds)
    PERIPHON_NONBLOCKING {
  const double pull_end_heard_seconds =
      device_clock_
          ? device_clock_->seconds() + output_latency_seconds + seconds_in(frames, sample_rate_hz_)
          : 0;
  pipeline_.pull(out, frames);
  const std::size_t behind_frames =
      pipeline_.unread_frames() + pipeline_.latency_frames() + (set_ ? set_->latency_frames : 0);
  now_.heard_at_seconds = pull_end_heard_seconds + seconds_in(behind_frames, sample_rate_hz_) -
                          seconds_in(frames_since_sound_, sample_rate_hz_);
  now_.limited_blocks = pipeline_.output().meters().limited_blocks;
  published_.store(now_);
}

bool StimulusSwitcher::choose(std::optional<std::size_t> stimulus) PERIPHON_NONBLOCKING {
  const auto index =
      static_cast<std::uint32_t>(std::min<std::size_t>(stimulus.value_or(nothing), nothing));
  return chosen_.exchange({index, ++choice_count_}).stimulus != nothing;
}

ComparisonStatus StimulusSwitcher::status() const PERIPHON_NONBLOCKING {
  const Snapshot snapshot = published_.load();
  const double unheard_seconds =
      snapshot.heard_at_seconds - (device_clock_ ? device_clock_->seconds() : 0);
  return {snapshot.runs.back_by(std::max(0.0, unheard_seconds), sample_rate_hz_).seconds,
          to_pose(snapshot.head), underruns(), snapshot.limited_blocks};
}

}  // namespace periphon::engine
