#include "base/destination.hpp"

#include <cmath>

namespace periphon::engine {

std::shared_ptr<const render::SourcePanner> panner_over(
    const std::vector<codecs::Speaker>& speakers) {
  if (speakers.size() == 1 || speakers == std::vector<codecs::Speaker>{{30, 0}, {-30, 0}})
    return render::downmix_panner(speakers.size());
  std::vector<render::LayoutChannel> channels;
  for (const codecs::Speaker& speaker : speakers) {
    const bool placed = !speaker.low_frequency && !std::isnan(speaker.azimuth_degrees);
    channels.push_back(
        {placed ? std::optional(towards(speaker)) : std::nullopt, speaker.low_frequency});
  }
  return render::layout_panner(channels);
}

}  // namespace periphon::engine
