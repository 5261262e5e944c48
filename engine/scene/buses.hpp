#pragma once

#include "base/destination.hpp"
#include "scene/live_scene.hpp"

namespace periphon::engine {

/// The channels that a scene is mixed into: its layout, then the diffuse sound for where sources
/// go, then a feed for each reverb. For binaural output those feeds are part of the layout, since
/// the reverbs go straight to the ears.
struct Buses {
  render::Layout layout;
  std::size_t diffuse_channels = 0;
  std::size_t reverbs = 0;
  /// Set for an ADM programme on loudspeakers.
  std::shared_ptr<const AdmLayout> adm_layout = nullptr;

  /// Sources go to the loudspeakers if there are any, and else to the field.
  std::size_t first_source_channel() const {
    return layout.speaker_channels > 0 ? layout.channels() - layout.speaker_channels : 0;
  }
  std::size_t source_channels() const {
    return layout.speaker_channels > 0 ? layout.speaker_channels : layout.field_channels();
  }
  std::size_t reverbs_in_field() const { return reverbs - layout.reverb_feeds; }
  std::size_t first_reverb_channel() const {
    return layout.reverb_feeds > 0 ? layout.channels() - reverbs
                                   : layout.channels() + diffuse_channels;
  }
  std::size_t channels() const { return layout.channels() + diffuse_channels + reverbs_in_field(); }
};

/// `layout` is the part of the scene's own that is worth rendering.
Buses buses_for(const LiveScene& scene, const render::Layout& layout,
                const Destination& destination);

}  // namespace periphon::engine
