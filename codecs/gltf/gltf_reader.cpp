#include <algorithm>
#include <cmath>
#include <set>

#include "codecs/scene_reader.hpp"
#include "codecs/units.hpp"
#include "formats.hpp"
#include "gltf/audio_emitters.hpp"
#include "gltf/media.hpp"
#include "gltf/nodes.hpp"
#include "gltf/values.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

using Model = Attenuation::Model;

/// An MPEG_audio_spatial object, and the node that it is on.
struct Holder {
  JsonValue extension;
  std::optional<std::size_t> node;
};

class SceneBuilder {
 public:
  SceneBuilder(GltfDocument& document, const Reporter& reporter)
      : reporter_(reporter), values_{reporter}, nodes_(document), media_(document, reporter) {
    scene.format = "glTF";
    std::vector<Holder> holders{
        {document.root()["extensions"]["MPEG_audio_spatial"], std::nullopt}};
    for (const std::size_t node : nodes_.shown()) {
      if (const JsonValue extension = nodes_[node]["extensions"]["MPEG_audio_spatial"])
        holders.push_back({extension, node});
    }
    for (const Holder& holder : holders) {
      for (const JsonValue& reverb : holder.extension["reverbs"].items())
        add_reverb(reverb, holder);
    }
    for (const Holder& holder : holders) {
      for (const JsonValue& source : holder.extension["sources"].items())
        add_source(source, holder);
    }
    add_audio_emitters(document, nodes_, scene, feeds, reporter);
    note_other_audio_extensions(document.root(), scene, reporter);
    place_listener(holders);
    start_groups_together(scene.media);
    try {
      nodes_.animate(scene.nodes, reporter);
    } catch (const FileError& error) {
      scene.fault = error.what();
    }
  }

  Scene scene;
  std::vector<ObjectFeed> feeds;

 private:
  struct ReverbUnit {
    std::string id;
    std::string holder;
    std::optional<std::size_t> place;  ///< Empty if it is bypassed.
  };

  void add_reverb(const JsonValue& json, const Holder& holder) {
    ReverbUnit& unit =
        units_.emplace_back(ReverbUnit{json["id"].text(), holder.extension.path(), std::nullopt});
    try {
      Reverb reverb{unit.id, {}, json["predelay"].number(0)};
      for (const JsonValue& band : json["properties"].items())
        reverb.bands.push_back(
            {band["frequency"].number(), band["RT60"].number(), band["DSR"].number()});
      check_reverb(reverb);
      if (scene.reverbs.size() == max_reverbs)
        fail("it has over {} reverbs; remove some", max_reverbs);
      unit.place = scene.reverbs.size();
      scene.reverbs.push_back(std::move(reverb));
    } catch (const FileError& error) {
      if (!json["bypass"].flag(true)) throw;
      reporter_.notice(NoticeKind::not_rendered,
                       fmt::format("{}. Reverb {} is bypassed", error.what(), unit.id));
    }
  }

  /// By ID, and first among those beside the source. Some exporters give a place in the list.
  const ReverbUnit& fed_by(const JsonValue& feed, const Holder& holder) const {
    for (const bool beside : {true, false}) {
      for (const ReverbUnit& unit : units_) {
        if (unit.id == feed.text() && (!beside || unit.holder == holder.extension.path()))
          return unit;
      }
    }
    if (feed.is_text() || feed.whole() >= units_.size())
      fail("its {} refers to reverb {}, which does not exist; correct it", feed.path(),
           printable(feed.text()));
    reporter_.notice(
        NoticeKind::value_assumed,
        fmt::format("no reverb has the ID {}, so it is taken as an index into the list of reverbs",
                    feed.whole()));
    return units_[feed.whole()];
  }

  void add_reverb_feeds(const JsonValue& source, const Holder& holder, SceneObject& object) const {
    const auto targets = source["reverbFeed"].items();
    const auto gains = source["reverbFeedGain"].items();
    if (!gains.empty() && gains.size() != targets.size())
      reporter_.notice(
          NoticeKind::value_assumed,
          fmt::format("its {} does not have a gain for each feed; missing ones are 0 dB",
                      source["reverbFeedGain"].path()));
    for (std::size_t index = 0; index < targets.size(); ++index) {
      const double gain_db =
          index < gains.size() ? values_.within(gains[index], 0, {-unbounded, 60}) : 0;
      if (const auto place = fed_by(targets[index], holder).place)
        object.reverb_gains.emplace_back(*place, decibels_to_gain(gain_db));
    }
  }

  std::string unique_id(const JsonValue& id) {
    const std::string given = id ? id.text() : std::to_string(scene.objects.size());
    std::string unique = given;
    for (std::size_t& count = id_counts_[given]; !ids_.insert(unique).second;)
      unique = fmt::format("{}.{}", given, ++count + 1);
    if (unique != given)
      reporter_.notice(NoticeKind::value_assumed,
                       fmt::format("the source ID {} comes again, so the later source is called {}",
                                   printable(given), printable(unique)));
    return unique;
  }

  void add_source(const JsonValue& source, const Holder& holder) {
    if (scene.objects.size() == max_channels)
      fail("it has over {} sources; remove some", max_channels);
    const bool field = values_.choice(source["type"], {"Object", "HOA"}) == 1;
    SceneObject object = free_object(unique_id(source["id"]), field);
    object.gain = decibels_to_gain(values_.within(source["pregain"], 0, {-unbounded, 60}));
    if (holder.node) {
      object.node = nodes_.take(*holder.node, scene.nodes);
      object.name = nodes_[*holder.node]["name"].text();
    }
    if (!field) {
      constexpr std::array models{Model::linear, Model::none, Model::inverse, Model::exponential,
                                  Model::custom};
      object.attenuation = {
          models.at(values_.choice(source["attenuation"],
                                   {"linearDistance", "noAttenuation", "inverseDistance",
                                    "exponentialDistance", "custom"})),
          values_.within(source["referenceDistance"], 1, {1e-3, 1e9}),
          source["attenuationParameters"].numbers()};
    }
    add_reverb_feeds(source, holder, object);
    feeds.push_back({scene.objects.size(), field, media_.of_source(source, scene.media),
                     values_.within(source["playbackSpeed"], 1, {0.5, 2})});
    object.media = feeds.back().media;
    scene.objects.push_back(std::move(object));
  }

  void place_listener(const std::vector<Holder>& holders) {
    std::vector<std::size_t> candidates;
    for (const Holder& holder : holders) {
      if (holder.node && holder.extension["listener"]) candidates.push_back(*holder.node);
    }
    if (candidates.size() > 1)
      reporter_.notice(NoticeKind::value_assumed, "it has several listeners; the first is used");
    const bool declared = !candidates.empty();
    std::ranges::copy_if(nodes_.shown(), std::back_inserter(candidates), [&](std::size_t node) {
      return static_cast<bool>(nodes_[node]["camera"]);
    });
    scene.listener = "at the origin";
    if (candidates.empty()) return;
    scene.listener_node = nodes_.take(candidates.front(), scene.nodes);
    const std::string name = nodes_[candidates.front()]["name"].text();
    scene.listener = fmt::format("on {} {}", declared ? "node" : "the camera",
                                 name.empty() ? std::to_string(candidates.front()) : name);
  }

  const Reporter& reporter_;
  GltfValues values_;
  GltfNodes nodes_;
  GltfMedia media_;
  std::vector<ReverbUnit> units_;
  std::set<std::string> ids_;
  std::map<std::string, std::size_t> id_counts_;
};

}  // namespace

std::unique_ptr<Reader> open_gltf(const std::shared_ptr<ByteSource>& source,
                                  const ReadOptions& options) {
  GltfDocument document(source, options.scene.value_or(SceneRequest{}));
  SceneBuilder builder(document, options.reporter);
  builder.scene.buffer_files = document.buffer_files();
  return open_scene(std::move(builder.scene), builder.feeds, options);
}

}  // namespace periphon::codecs
