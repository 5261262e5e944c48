#include "render/channel_stage.hpp"

namespace periphon::render {
namespace {

class ChannelStage final : public Stage {
 public:
  ChannelStage(ChannelPlan plan, std::size_t sample_rate_hz, std::size_t block_frames,
               const Kernels& kernels)
      : kernels_(&kernels),
        plan_(std::move(plan)),
        sample_rate_hz_(sample_rate_hz),
        mixed_(plan_.downmix ? plan_.downmix->outputs() : 0, block_frames),
        gains_(plan_.placed.size(), plan_.room ? plan_.room->channels() : 0),
        last_gains_(gains_) {
    for (const CompressorSetup& setup : plan_.before) before_.emplace_back(setup, sample_rate_hz);
    for (const CompressorSetup& setup : plan_.after) after_.emplace_back(setup, sample_rate_hz);
  }

  void process(Planes in, ListenerState& listener, Planes out) override {
    for (Compressor& compressor : before_) compressor.process(in);
    if (plan_.downmix) {
      plan_.downmix->process(in, mixed_.planes());
      in = mixed_.planes();
    }
    for (Compressor& compressor : after_) compressor.process(in);
    plan_.routing.process(in, out);
    place(in, listener.head, out.channel_range(out.channels - gains_.frames(), gains_.frames()));
  }

  /// Long enough for a crossover to ring out, and for a new compressor to find its gain.
  std::size_t tail_frames() const override { return compresses() ? sample_rate_hz_ / 20 : 0; }
  std::size_t memory_frames() const override { return compresses() ? 3 * sample_rate_hz_ : 0; }

 private:
  bool compresses() const { return !before_.empty() || !after_.empty(); }

  void place(ConstPlanes in, const Quaternion& head, Planes room) {
    const bool turned = head_ != head;
    if (turned) std::swap(gains_, last_gains_);
    for (std::size_t index = 0; index < plan_.placed.size(); ++index) {
      const ChannelPlan::Placed& placed = plan_.placed[index];
      if (turned) plan_.room->pan(rotate(inverse(head), placed.towards), gains_[index]);
      kernels_->spread(in[placed.channel], turned && head_ ? last_gains_[index] : gains_[index],
                       gains_[index], room);
    }
    head_ = head;
  }

  const Kernels* kernels_;
  ChannelPlan plan_;
  std::size_t sample_rate_hz_;
  std::vector<Compressor> before_;
  std::vector<Compressor> after_;
  Buffer mixed_;
  Buffer gains_;  ///< [placed channel][loudspeaker].
  Buffer last_gains_;
  std::optional<Quaternion> head_;
};

}  // namespace

std::unique_ptr<Stage> make_channel_stage(ChannelPlan plan, std::size_t sample_rate_hz,
                                          std::size_t block_frames, const Kernels& kernels) {
  return std::make_unique<ChannelStage>(std::move(plan), sample_rate_hz, block_frames, kernels);
}

}  // namespace periphon::render
