#include "render/channel_stage.hpp"

namespace periphon::render {
namespace {

/// One DRC set may be applied twice, so equal setups are paired off in order.
void continue_matching(std::vector<Compressor>& ours, const std::vector<Compressor>& theirs) {
  auto unmatched = theirs.begin();
  for (Compressor& compressor : ours) {
    const auto match = std::find_if(unmatched, theirs.end(), [&](const Compressor& other) {
      return other.setup() == compressor.setup();
    });
    if (match == theirs.end()) continue;
    compressor.continue_from(*match);
    unmatched = match + 1;
  }
}

}  // namespace

ChannelStage::ChannelStage(ChannelPlan plan, std::size_t sample_rate_hz, std::size_t block_frames,
                           const Kernels& kernels)
    : kernels_(&kernels),
      plan_(std::move(plan)),
      sample_rate_hz_(sample_rate_hz),
      mixed_(plan_.downmix ? plan_.downmix->outputs() : 0, block_frames),
      routed_(plan_.routing ? plan_.routing->outputs() : 0, block_frames),
      gains_(plan_.placed.size(), plan_.speaker_panner ? plan_.speaker_panner->channels() : 0),
      last_gains_(gains_) {
  for (const CompressorSetup& setup : plan_.before) before_.emplace_back(setup, sample_rate_hz);
  for (const CompressorSetup& setup : plan_.after) after_.emplace_back(setup, sample_rate_hz);
}

Planes ChannelStage::process(Planes in, const Quaternion& head, float applied_gain)
    PERIPHON_NONBLOCKING {
  for (Compressor& compressor : before_) compressor.process(in, applied_gain);
  if (plan_.downmix) {
    plan_.downmix->process(in, mixed_.planes());
    in = mixed_.planes();
  }
  for (Compressor& compressor : after_) compressor.process(in, applied_gain);
  if (!plan_.routing) return in;
  const Planes out = routed_.planes();
  plan_.routing->process(in, out);
  place(in, head, out.channel_range(plan_.layout.channels() - gains_.frames(), gains_.frames()));
  return out;
}

void ChannelStage::reset() PERIPHON_NONBLOCKING {
  for (Compressor& compressor : before_) compressor.reset();
  for (Compressor& compressor : after_) compressor.reset();
  head_.reset();
}

void ChannelStage::continue_from(const ChannelStage& other) PERIPHON_NONBLOCKING {
  continue_matching(before_, other.before_);
  continue_matching(after_, other.after_);
}

void ChannelStage::place(ConstPlanes in, const Quaternion& head, Planes speakers) {
  const bool turned = head_ != head;
  if (turned) gains_.swap(last_gains_);
  for (std::size_t index = 0; index < plan_.placed.size(); ++index) {
    const ChannelPlan::Placed& placed = plan_.placed[index];
    if (turned) plan_.speaker_panner->pan(rotate(inverse(head), placed.towards), gains_[index]);
    kernels_->spread(in[placed.channel], turned && head_ ? last_gains_[index] : gains_[index],
                     gains_[index], speakers);
  }
  head_ = head;
}

}  // namespace periphon::render
