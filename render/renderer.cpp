#include "render/renderer.hpp"

#include <utility>

namespace periphon::render {
namespace {

/// RFC 8486 section 4. It gives no mono downmix that keeps the pair; ours is left plus right,
/// which without a pair is the RFC's W.
Mixer rfc8486_downmix(const Layout& layout, Target target, const Kernels& kernels) {
  const std::size_t inputs = layout.channels();
  const std::size_t field = layout.field_channels();
  const bool mono = target == Target::mono;
  const float field_gain = layout.head_locked_channels > 0 ? 0.25F : 0.5F;
  const float pair_gain = field > 0 || mono ? 0.5F : 1.0F;
  std::vector<float> gains((mono ? 1 : 2) * inputs);
  for (std::size_t side = 0; side < 2; ++side) {
    float* row = &gains[mono ? 0 : side * inputs];
    if (field > 0) row[0] += field_gain;
    if (field > 1) row[1] += side == 0 ? field_gain : -field_gain;
    if (layout.head_locked_channels > 0) row[field + side] += pair_gain;
  }
  for (std::size_t feed = 0; feed < layout.speaker_channels; ++feed)
    gains[feed * inputs + inputs - layout.speaker_channels + feed] = 1;
  return {mono ? 1U : 2U, inputs, gains, kernels};
}

}  // namespace

Renderer::Renderer(const RendererSetup& setup, const Kernels& kernels)
    : layout_(setup.layout),
      target_(setup.target),
      period_frames_(setup.block_frames),
      fade_frames_(gain_fade_frames(setup.sample_rate_hz)),
      field_gain_(1, fade_frames_),
      head_locked_gain_(field_gain_) {
  if (layout_.order)
    rotator_.emplace(setup.filters ? setup.filters->order() : *layout_.order, kernels);
  switch (target_) {
    case Target::binaural:
      latency_frames_ = tail_frames_ = binaural_latency_frames(setup.sample_rate_hz);
      if (layout_.order) {
        convolver_.emplace(setup.filters);
        latency_frames_ = setup.filters->latency_frames();
        tail_frames_ = setup.filters->length_frames();
        period_frames_ = setup.filters->period_frames();
      }
      for (const auto& filters : setup.reverbs) {
        reverbs_.emplace_back(*filters, setup.block_frames);
        tail_frames_ = std::max(tail_frames_, filters->length_frames());
        period_frames_ = std::max(period_frames_, filters->period_frames());
      }
      if (layout_.head_locked_channels > 0) {
        pair_delay_.emplace(2, latency_frames_, setup.block_frames);
      }
      if (setup.headphones) {
        headphones_.emplace(setup.headphones);
        latency_frames_ += setup.headphones->latency_frames();
        tail_frames_ += setup.headphones->length_frames();
        period_frames_ = std::max(period_frames_, setup.headphones->period_frames());
      }
      break;
    case Target::loudspeakers:
      output_channels_ = speakers_
                             .emplace(*setup.speakers, layout_.head_locked_channels > 0,
                                      setup.sample_rate_hz, setup.block_frames, kernels)
                             .channels();
      // The longest delay, and time for a crossover to ring out.
      tail_frames_ = *std::max_element(setup.speakers->delays_frames.begin(),
                                       setup.speakers->delays_frames.end()) +
                     setup.sample_rate_hz / 50;
      rotated_ = Buffer(layout_.channels(), setup.block_frames);
      break;
    case Target::field:
      output_channels_ = layout_.channels();
      break;
    case Target::stereo:
    case Target::mono:
      downmix_ = rfc8486_downmix(layout_, target_, kernels);
      output_channels_ = downmix_->outputs();
      rotated_ = Buffer(layout_.channels(), setup.block_frames);
      break;
  }
}

void Renderer::resume(const std::optional<Quaternion>& head_before) PERIPHON_NONBLOCKING {
  started_ = false;
  if (rotator_) head_before ? rotator_->start_from(*head_before) : rotator_->reset();
}

void Renderer::reset() PERIPHON_NONBLOCKING {
  resume(std::nullopt);
  if (convolver_) convolver_->reset();
  for (Reverb& reverb : reverbs_) reverb.reset();
  if (pair_delay_) pair_delay_->reset();
  if (headphones_) headphones_->reset();
  if (speakers_) speakers_->reset();
}

bool Renderer::can_take_over_from(const Renderer& old) const PERIPHON_NONBLOCKING {
  const auto alike = [](const std::optional<Convolver>& ours, const std::optional<Convolver>& its) {
    return ours && its ? ours->can_take_over_from(*its) : !ours && !its;
  };
  for (std::size_t index = 0; index < reverbs_.size(); ++index) {
    if (!reverbs_[index].can_take_over_from(old.reverbs_[index])) return false;
  }
  return alike(convolver_, old.convolver_) && alike(headphones_, old.headphones_);
}

void Renderer::take_over_from(Renderer& old) PERIPHON_NONBLOCKING {
  started_ = old.started_;
  field_gain_ = old.field_gain_;
  head_locked_gain_ = old.head_locked_gain_;
  // Swapping destroys only what it has just emptied.
  PERIPHON_ASSUME_NONBLOCKING(rotator_.swap(old.rotator_);)
  PERIPHON_ASSUME_NONBLOCKING(pair_delay_.swap(old.pair_delay_);)
  PERIPHON_ASSUME_NONBLOCKING(speakers_.swap(old.speakers_);)
  if (convolver_ && old.convolver_) convolver_->take_over_from(*old.convolver_, fade_frames_);
  for (std::size_t index = 0; index < reverbs_.size(); ++index)
    reverbs_[index].take_over_from(old.reverbs_[index], fade_frames_);
  if (headphones_ && old.headphones_) headphones_->take_over_from(*old.headphones_, fade_frames_);
}

bool Renderer::taking_over() const PERIPHON_NONBLOCKING {
  for (const Reverb& reverb : reverbs_) {
    if (reverb.taking_over()) return true;
  }
  return (convolver_ && convolver_->taking_over()) || (headphones_ && headphones_->taking_over());
}

void Renderer::apply_gains(const Planes& in, const ListenerState& listener) {
  // The sources on loudspeakers come last, and are as much the scene as the field is.
  const std::size_t field = layout_.field_channels();
  const std::size_t pair = layout_.head_locked_channels;
  field_gain_.follow(listener.field_gain, started_);
  head_locked_gain_.follow(listener.head_locked_gain, std::exchange(started_, true));
  if (layout_.speaker_channels > 0)
    Fader(field_gain_).process(in.channel_range(field + pair, layout_.speaker_channels));
  if (reverbs_.empty()) field_gain_.process(in.channel_range(0, field));
  head_locked_gain_.process(in.channel_range(field, pair));
}

void Renderer::rotate(const ConstPlanes& in, const ListenerState& listener, const Planes& out) {
  const std::size_t field = layout_.field_channels();
  if (rotator_) rotator_->process(in.channel_range(0, field), listener.head, out);
  add(out.channel_range(0, std::min(field, listener.field_tap.channels)), listener.field_tap);
  copy(in.channel_range(field, in.channels - field), out.channel_range(field, in.channels - field));
}

void Renderer::render_binaural(const ConstPlanes& in, const ListenerState& listener,
                               const Planes& out) {
  if (convolver_ && rotator_) {
    const Planes rotated = convolver_->input();
    rotator_->process(in.channel_range(0, rotated.channels), listener.head, rotated);
    add(rotated.channel_range(0, std::min(rotated.channels, listener.field_tap.channels)),
        listener.field_tap);
    convolver_->process(out);
  } else {
    silence(out);
    for (std::size_t feed = 0; feed < reverbs_.size(); ++feed)
      reverbs_[feed].process(in[feed], out);
    if (!reverbs_.empty())
      field_gain_.process(out);  // Afterwards, so that it turns the tails down.
  }
  if (pair_delay_) add(pair_delay_->process(in.channel_range(layout_.field_channels(), 2)), out);
  if (headphones_) {
    copy(out, headphones_->input());
    headphones_->process(out);
  }
}

void Renderer::process(const Planes& in, const ListenerState& listener, const Planes& out)
    PERIPHON_NONBLOCKING {
  apply_gains(in, listener);
  if (target_ == Target::field) {
    rotate(in, listener, out);
  } else if (downmix_) {
    rotate(in, listener, rotated_.planes());
    downmix_->process(rotated_.planes(), out);
  } else if (speakers_) {
    rotate(in, listener, rotated_.planes());
    speakers_->process(rotated_.planes(), out);
  } else {
    render_binaural(in, listener, out);
  }
}

}  // namespace periphon::render
