#include "scene/buses.hpp"

namespace periphon::engine {
namespace {

bool has_diffuse(const codecs::Scene& scene) {
  return std::ranges::any_of(scene.emitters, [](const codecs::Emitter& emitter) {
    return std::ranges::any_of(emitter.blocks,
                               [](const codecs::SceneBlock& block) { return block.diffuse > 0; });
  });
}

}  // namespace

Buses buses_for(const LiveScene& scene, const render::Layout& layout,
                const Destination& destination) {
  Buses buses{layout};
  if (destination.target == Target::loudspeakers && destination.panner) {
    buses.layout.speaker_channels = destination.panner->channels();
    if (!scene.has_field()) buses.layout.order.reset();
    if (scene.model().is_adm()) buses.adm_layout = destination.adm_layout;
    buses.layout.adm_decoder = buses.adm_layout && destination.is_bs2051() && buses.layout.order;
  }
  if (has_diffuse(scene.model())) buses.diffuse_channels = buses.source_channels();
  if (buses.layout.order) buses.reverbs = scene.model().reverbs.size();
  if (destination.target == Target::binaural) buses.layout.reverb_feeds = buses.reverbs;
  return buses;
}

}  // namespace periphon::engine
