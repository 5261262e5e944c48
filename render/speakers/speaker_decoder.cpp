#include "render/speaker_decoder.hpp"

namespace periphon::render {
namespace {

Mixer stacked(const SpeakerPlan& plan, bool head_locked, const Kernels& kernels) {
  const std::size_t rows = plan.delays_frames.size();
  std::vector<float> gains;
  const auto append_row = [&](const std::vector<float>& matrix, std::size_t row) {
    const std::size_t columns = matrix.size() / rows;
    gains.insert(gains.end(), matrix.data() + row * columns, matrix.data() + (row + 1) * columns);
  };
  for (std::size_t row = 0; row < rows; ++row) {
    append_row(plan.field.gains, row);
    if (head_locked) append_row(plan.pair_gains, row);
    append_row(plan.low_gains, row);
  }
  return {rows, gains.size() / rows, gains, kernels};
}

}  // namespace

SpeakerDecoder::SpeakerDecoder(const SpeakerPlan& plan, bool head_locked,
                               std::size_t sample_rate_hz, std::size_t block_frames,
                               const Kernels& kernels)
    : field_channels_(plan.field.gains.size() / plan.delays_frames.size()),
      decoded_channels_(field_channels_ + (head_locked ? 2 : 0)),
      trims_(plan.trims),
      mixer_(stacked(plan, head_locked, kernels)) {
  for (const std::size_t frames : plan.delays_frames) delays_.emplace_back(1, frames, block_frames);
  if (plan.low_gains.empty()) return;
  const double warped = std::tan(
      std::numbers::pi * std::min(0.45, plan.crossover_hz / static_cast<double>(sample_rate_hz)));
  pole_ = static_cast<float>(warped / (1 + warped));
  states_.resize(field_channels_);
  bands_ = Buffer(2 * field_channels_ + (head_locked ? 2 : 0), block_frames);
}

void SpeakerDecoder::reset() PERIPHON_NONBLOCKING {
  for (Delay& delay : delays_) delay.reset();
  for (auto& state : states_) state = {};
}

void SpeakerDecoder::process(ConstPlanes in, Planes out) PERIPHON_NONBLOCKING {
  const ConstPlanes feeds = in.channel_range(decoded_channels_, in.channels - decoded_channels_);
  in.channels = decoded_channels_;
  if (!states_.empty()) copy(in, bands_.planes());
  // Two one-pole low-passes, and what is left of an all-pass: both bands have the same phase.
  for (std::size_t channel = 0; channel < states_.size(); ++channel) {
    const auto low_pass = [this](float sample, float& state) {
      const float step = (sample - state) * pole_;
      const float low = state + step;
      state = std::isfinite(low) ? low + step : 0;
      return low;
    };
    for (std::size_t frame = 0; frame < in.frames; ++frame) {
      const float once = low_pass(in[channel][frame], states_[channel][0]);
      const float twice = low_pass(once, states_[channel][1]);
      bands_[channel][frame] = 2 * once - in[channel][frame] - twice;
      bands_[in.channels + channel][frame] = twice;
    }
  }
  mixer_.process(states_.empty() ? in : ConstPlanes(bands_.planes()), out);
  for (std::size_t channel = 0; channel < feeds.channels; ++channel) {
    for (std::size_t frame = 0; frame < feeds.frames; ++frame)
      out[channel][frame] += trims_[channel] * feeds[channel][frame];
  }
  for (std::size_t channel = 0; channel < delays_.size(); ++channel) {
    const Planes feed = out.channel_range(channel, 1);
    copy(delays_[channel].process(feed), feed);
  }
}

}  // namespace periphon::render
