#pragma once

#include <memory>
#include <vector>

#include "base/adm_layout.hpp"
#include "codecs/labels.hpp"
#include "periphon/options.hpp"
#include "render/source_panner.hpp"

namespace periphon::engine {

/// Where sound goes. Only stereo, mono and loudspeakers have speakers, and a panner over them.
struct Destination {
  Target target = Target::binaural;
  std::vector<codecs::Speaker> speakers;
  bool standard = false;  ///< A named layout, to which a larger one is mixed channel by channel.
  std::shared_ptr<const render::SourcePanner> panner;
  std::shared_ptr<const AdmLayout> adm_layout = nullptr;  ///< With the panner, for loudspeakers.

  bool is_bs2051() const { return adm_layout && adm_layout->is_bs2051(); }
};

/// How near two layouts' loudspeakers must be to count as the same. Standards put the upper front
/// pair at 30 degrees or at 45, and at a height of 30 or 35.
inline constexpr double same_layout_degrees = 20;

inline render::Vector towards(const codecs::Speaker& speaker) {
  return render::direction(speaker.azimuth_degrees, speaker.elevation_degrees);
}

/// A speaker whose azimuth is NaN is a channel with nothing on it.
std::shared_ptr<const render::SourcePanner> panner_over(
    const std::vector<codecs::Speaker>& speakers);

}  // namespace periphon::engine
