#include "render/reverb.hpp"

#include "render/denormals.hpp"
#include "render/filter_design.hpp"

namespace periphon::render {

Buffer tails_at_ears(const Buffer& tails, std::shared_ptr<const PartitionedFilters> hrtf,
                     std::size_t sample_rate_hz) {
  const FlushDenormals flush;
  // The same length for any set that is not a room's, so that one can take over from another.
  const auto usual_frames =
      static_cast<std::size_t>(2 * max_design_seconds * static_cast<double>(sample_rate_hz));
  const std::size_t frames = tails.frames() + std::max(hrtf->length_frames(), usual_frames);
  Convolver convolver(std::move(hrtf));
  const Planes in = convolver.input();
  const ConstPlanes field =
      tails.planes().channel_range(0, std::min(tails.channels(), in.channels));
  Buffer ears(2, round_up(frames, in.frames));
  for (std::size_t frame = 0; frame < ears.frames(); frame += in.frames) {
    silence(in);
    if (frame < field.frames)
      copy(field.frame_range(frame, std::min(in.frames, field.frames - frame)), in);
    convolver.process(ears.planes().frame_range(frame, in.frames));
  }
  return ears;
}

ReverbFilters::ReverbFilters(const Buffer& tails, std::size_t block_frames, const Kernels& kernels)
    : channels_(tails.channels()), half_frames_(round_up((tails.frames() + 1) / 2, block_frames)) {
  const std::size_t outputs = round_up(channels_, 2);
  BinauralFilters halves{Buffer(2 * outputs, half_frames_), 0, outputs};
  const std::size_t early = std::min(half_frames_, tails.frames());
  copy(tails.planes().frame_range(0, early), halves.taps.planes());
  copy(tails.planes().frame_range(early, tails.frames() - early),
       halves.taps.planes().channel_range(outputs, outputs));
  halves_ = std::make_shared<PartitionedFilters>(halves, block_frames, kernels);
}

Reverb::Reverb(const ReverbFilters& filters, std::size_t block_frames)
    : channels_(filters.channels_),
      convolver_(std::make_unique<Convolver>(filters.halves_)),
      tails_(filters.halves_->outputs(), block_frames),
      history_(1, filters.half_frames_ + block_frames) {}

void Reverb::reset() PERIPHON_NONBLOCKING {
  convolver_->reset();
  silence(history_.planes());
}

bool Reverb::can_take_over_from(const Reverb& old) const PERIPHON_NONBLOCKING {
  return history_.frames() == old.history_.frames() &&
         convolver_->can_take_over_from(*old.convolver_);
}

void Reverb::take_over_from(Reverb& old, std::size_t fade_frames) PERIPHON_NONBLOCKING {
  history_.swap(old.history_);
  at_ = old.at_;
  convolver_->take_over_from(*old.convolver_, fade_frames);
}

void Reverb::process(const float* feed, Planes out) PERIPHON_NONBLOCKING {
  float* now = history_[0] + at_;
  at_ = (at_ + out.frames) % history_.frames();
  // One sample that is no number would stay in the tail for its whole length.
  std::transform(feed, feed + out.frames, now,
                 [](float sample) { return std::abs(sample) < max_sample ? sample : 0; });
  std::copy_n(now, out.frames, convolver_->input()[0]);
  std::copy_n(history_[0] + at_, out.frames, convolver_->input()[1]);
  convolver_->process(tails_.planes());
  add(tails_.planes().channel_range(0, channels_), out);
}

}  // namespace periphon::render
