#include "render/mixer.hpp"

#include <utility>

namespace periphon::render {

Mixer::Mixer(std::size_t outputs, std::size_t inputs, std::vector<float> gains,
             const Kernels& kernels)
    : kernels_(&kernels),
      inputs_(inputs),
      outputs_(outputs),
      gains_(std::move(gains)),
      picks_(outputs) {
  for (std::size_t index = 0; index < gains_.size(); ++index) {
    if (gains_[index] == 0) continue;
    Pick& pick = picks_[index / inputs];
    if (pick.gain != 0) {
      picks_.clear();
      return;
    }
    pick = {index % inputs, gains_[index]};
  }
}

void Mixer::process(ConstPlanes in, Planes out) const PERIPHON_NONBLOCKING {
  if (picks_.empty()) {
    kernels_->mix(gains_.data(), in, out.channel_range(0, outputs_));
    return;
  }
  for (std::size_t output = 0; output < outputs_; ++output) {
    const Pick pick = picks_[output];
    const float* from = in[pick.input];
    float* to = out[output];
    if (pick.gain == 0) {
      std::fill_n(to, in.frames, 0.0F);
    } else {
      for (std::size_t frame = 0; frame < in.frames; ++frame) to[frame] = pick.gain * from[frame];
    }
  }
}

}  // namespace periphon::render
