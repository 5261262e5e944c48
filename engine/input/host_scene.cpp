#include "input/host_scene.hpp"

#include "periphon/paths.hpp"
#include "scene/public_scene.hpp"

namespace periphon::engine {

std::unique_ptr<codecs::Reader> open_host_scene(const Scene& given,
                                                const codecs::ReadOptions& options) {
  codecs::Scene scene = without_channels(given);
  std::vector<codecs::ObjectFeed> feeds;
  for (const Scene::Source& source : given.sources) {
    const std::size_t index = feeds.size();
    codecs::SceneMedia& media = scene.media.emplace_back();
    media.name = path_to_utf8(source.media);
    media.files = {{media.name, source.media, {}}};
    media.loop = source.loop;
    media.start_seconds = source.start_seconds;
    scene.objects[index].media = {index};
    feeds.push_back({index, source.order.has_value(), {index}});
  }
  return codecs::open_scene(std::move(scene), feeds, options);
}

}  // namespace periphon::engine
