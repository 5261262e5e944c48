#include "codecs/scene_schedule.hpp"

#include <map>

namespace periphon::codecs {

ChannelSharing own_channels(const Scene& scene) {
  ChannelSharing sharing{std::vector<std::size_t>(scene.channels), scene.channels};
  std::iota(sharing.carriers.begin(), sharing.carriers.end(), std::size_t{0});
  return sharing;
}

ChannelSharing shared_channels(const Scene& scene, const MediaStarts& starts, bool triggers) {
  if (scene.media.empty()) return own_channels(scene);
  /// An object's channels, which stay side by side.
  struct Claim {
    TimeSpan span;
    std::size_t first_channel = 0;
    std::size_t channels = 0;
  };
  std::vector<Claim> claims(scene.objects.size());
  for (const Emitter& emitter : scene.emitters) {
    Claim& claim = claims[emitter.object];
    if (claim.channels++ > 0) continue;
    const SceneObject& object = scene.objects[emitter.object];
    const bool waits = std::ranges::any_of(
        object.media, [&](std::size_t media) { return starts.seconds[media] == unbounded; });
    claim.span = waits && triggers ? TimeSpan{} : sounding_span(object, starts);
    claim.first_channel = emitter.channel;
  }
  std::ranges::stable_sort(claims, {}, [](const Claim& claim) { return claim.span.start_seconds; });

  ChannelSharing sharing{std::vector<std::size_t>(scene.channels), 0};
  // For each count of channels: when such a run of carriers comes free, and its first.
  std::map<std::size_t, std::multimap<double, std::size_t>> runs;
  for (const Claim& claim : claims) {
    auto& taken = runs[claim.channels];
    const bool reused = !taken.empty() && taken.begin()->first <= claim.span.start_seconds;
    const std::size_t first = reused ? taken.extract(taken.begin()).mapped() : sharing.channels;
    if (!reused) sharing.channels += claim.channels;
    taken.emplace(claim.span.end_seconds, first);
    for (std::size_t index = 0; index < claim.channels; ++index)
      sharing.carriers[claim.first_channel + index] = first + index;
  }
  return sharing;
}

}  // namespace periphon::codecs
