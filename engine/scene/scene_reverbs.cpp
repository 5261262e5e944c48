#include "scene/scene_reverbs.hpp"

#include "base/kernels.hpp"

namespace periphon::engine {

SceneReverbs::SceneReverbs(LiveScene& scene, const Buses& buses, std::size_t sample_rate_hz,
                           std::size_t block_frames)
    : buses_(buses),
      decorrelator_(buses.diffuse_channels, sample_rate_hz),
      tail_frames_(buses.diffuse_channels > 0 ? decorrelator_.tail_frames() : 0) {
  if (buses.diffuse_channels > 0 && buses.adm_layout && buses.adm_layout->is_bs2051()) {
    adm_diffusion_.emplace(AdmDiffusion{
        {buses.adm_layout->diffuse_filter_seeds(), block_frames, kernels()},
        {buses.layout.channels(), render::DiffuseFilters::latency_frames, block_frames}});
    tail_frames_ = render::DiffuseFilters::taps;
  }
  for (std::size_t reverb = 0; reverb < buses.reverbs_in_field(); ++reverb) {
    const auto filters =
        scene.reverb(reverb, buses.layout.order.value_or(0), sample_rate_hz, block_frames)
            .to_field();
    reverbs_.emplace_back(*filters, block_frames);
    tail_frames_ = std::max(tail_frames_, filters->length_frames());
  }
}

render::Planes SceneReverbs::process(render::Planes buses) PERIPHON_NONBLOCKING {
  const std::size_t channels = buses_.layout.channels();
  const render::Planes diffuse = buses.channel_range(channels, buses_.diffuse_channels);
  if (adm_diffusion_) {
    const render::Planes direct = buses.channel_range(0, channels);
    copy(adm_diffusion_->direct.process(direct), direct);
    adm_diffusion_->filters.process(diffuse);
  } else {
    decorrelator_.process(diffuse);
  }
  add(diffuse, buses.channel_range(buses_.first_source_channel(), diffuse.channels));
  for (std::size_t reverb = 0; reverb < reverbs_.size(); ++reverb)
    reverbs_[reverb].process(buses[buses_.first_reverb_channel() + reverb], buses);
  return buses.channel_range(0, channels);
}

void SceneReverbs::reset() PERIPHON_NONBLOCKING {
  decorrelator_.reset();
  if (adm_diffusion_) {
    adm_diffusion_->filters.reset();
    adm_diffusion_->direct.reset();
  }
  for (render::Reverb& reverb : reverbs_) reverb.reset();
}

}  // namespace periphon::engine
