#include "gltf/audio_emitters.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <set>

#include "codecs/letter_case.hpp"
#include "gltf/values.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr const char* emitter_extension = "KHR_audio_emitter";
/// These give a source the same sound in a better codec than its MP3.
constexpr std::array codec_extensions{"OMI_audio_opus", "OMI_audio_ogg_vorbis"};

class EmitterReader {
 public:
  EmitterReader(GltfDocument& document, Scene& scene, std::vector<ObjectFeed>& feeds,
                const Reporter& reporter)
      : document_(document),
        lists_(document.root()["extensions"][emitter_extension]),
        scene_(scene),
        feeds_(feeds),
        values_{reporter} {}

  std::vector<JsonValue> emitters_on(const JsonValue& holder) const {
    const JsonValue extension = holder["extensions"][emitter_extension];
    std::vector<JsonValue> emitters;
    for (const JsonValue& index : extension["emitters"].items())
      emitters.push_back(lists_["emitters"].at(index));
    // An earlier draft allowed a node only one.
    if (extension["emitter"]) emitters.push_back(lists_["emitters"].at(extension["emitter"]));
    return emitters;
  }

  void add(const JsonValue& emitter, std::optional<std::size_t> node,
           const std::string& node_name) {
    const bool global = values_.choice(emitter["type"], {"positional", "global"}) == 1;
    for (const JsonValue& index : emitter["sources"].items()) {
      const JsonValue source = lists_["sources"].at(index);
      auto media = media_of(source);
      if (!media) continue;
      if (scene_.objects.size() == max_channels)
        fail("it has over {} sources; remove some", max_channels);
      SceneObject object = free_object(unused_id(), global);
      for (const std::string& name : {node_name, emitter["name"].text(), source["name"].text()}) {
        if (object.name.empty()) object.name = name;
      }
      object.gain = values_.within(emitter["gain"], 1, {0, 1000}) *
                    values_.within(source["gain"], 1, {0, 1000});
      if (global) {
        object.kind = "Global";
      } else {
        object.node = node;
        // An earlier draft had these on the emitter itself.
        place(emitter["positional"] ? emitter["positional"] : emitter, object);
      }
      object.media = {scene_.media.size()};
      scene_.media.push_back(std::move(*media));
      feeds_.push_back({scene_.objects.size(), false, object.media,
                        values_.within(source["playbackRate"], 1, {0.25, 4}), global});
      scene_.objects.push_back(std::move(object));
    }
  }

 private:
  std::string unused_id() const {
    std::size_t number = scene_.objects.size();
    while (std::ranges::count(scene_.objects, std::to_string(number), &SceneObject::id) > 0)
      ++number;
    return std::to_string(number);
  }

  void place(const JsonValue& json, SceneObject& object) const {
    using Model = Attenuation::Model;
    constexpr std::array models{Model::inverse, Model::linear, Model::exponential};
    constexpr double web_audio_max_metres = 10000;
    const double max_metres = values_.within(json["maxDistance"], 0, {0, 1e9});
    object.attenuation = {
        models.at(values_.choice(json["distanceModel"], {"inverse", "linear", "exponential"})),
        values_.within(json["refDistance"], 1, {1e-3, 1e9}),
        {max_metres > 0 ? max_metres : web_audio_max_metres,
         values_.within(json["rolloffFactor"], 1, {0, 1e9})},
        unbounded};
    if (max_metres > 0) object.attenuation.held_from_metres = max_metres;
    const bool cone = json["shapeType"]
                          ? values_.choice(json["shapeType"], {"omnidirectional", "cone"}) == 1
                          : static_cast<bool>(json["coneInnerAngle"]);
    constexpr double turn = 2 * std::numbers::pi;
    const auto half_angle = [&](const char* key) {
      return std::clamp(json[key].number(turn), 0.0, turn) / 2;
    };
    if (cone)
      object.cone = {half_angle("coneInnerAngle"), half_angle("coneOuterAngle"),
                     values_.within(json["coneOuterGain"], 0, {0, 1})};
  }

  /// Empty for a source with no audio, which only keeps a place for some.
  std::optional<SceneMedia> media_of(const JsonValue& source) {
    std::vector<JsonValue> choices;
    choices.reserve(codec_extensions.size() + 1);
    for (const char* name : codec_extensions)
      choices.push_back(source["extensions"][name]["audio"]);
    choices.push_back(source["audio"]);
    SceneMedia media;
    for (const JsonValue& index : choices) {
      if (!index) continue;
      const JsonValue audio = lists_["audio"].at(index);
      const std::string uri = audio["uri"].text();
      const bool embedded = audio["bufferView"] || uri.starts_with("data:");
      const std::string name = embedded || uri.empty() ? audio.path() : uri.substr(0, 200);
      if (media.files.empty()) media.name = name;
      try {
        if (!embedded && uri.empty()) fail("has no uri or bufferView; give it one");
        media.files.push_back(embedded
                                  ? SceneMedia::File{name, {}, {}, document_.embedded_file(audio)}
                                  : SceneMedia::File{name, document_.resolve(uri), {}});
      } catch (const FileError& error) {
        media.fault = error.what();
      }
    }
    if (media.name.empty()) return std::nullopt;
    if (!media.files.empty()) media.fault.clear();
    media.loop = source["loop"].flag(false);
    if (!source["autoplay"].flag(source["autoPlay"].flag(false))) media.start_seconds.reset();
    return media;
  }

  GltfDocument& document_;
  JsonValue lists_;
  Scene& scene_;
  std::vector<ObjectFeed>& feeds_;
  GltfValues values_;
};

bool is_other_audio_extension(const std::string& name) {
  const std::string word = lower_case(name);
  return (word.find("audio") != std::string::npos || word.find("sound") != std::string::npos) &&
         name != emitter_extension && name != "MPEG_audio_spatial" &&
         std::ranges::count(codec_extensions, name) == 0;
}

}  // namespace

void add_audio_emitters(GltfDocument& document, GltfNodes& nodes, Scene& scene,
                        std::vector<ObjectFeed>& feeds, const Reporter& reporter) {
  const JsonValue& root = document.root();
  EmitterReader reader(document, scene, feeds, reporter);
  if (const auto scenes = root["scenes"].items(); !scenes.empty()) {
    for (const JsonValue& emitter :
         reader.emitters_on(root["scene"] ? root["scenes"].at(root["scene"]) : scenes.front()))
      reader.add(emitter, std::nullopt, "");
  }
  for (const std::size_t node : nodes.shown()) {
    for (const JsonValue& emitter : reader.emitters_on(nodes[node]))
      reader.add(emitter, nodes.take(node, scene.nodes), nodes[node]["name"].text());
  }
}

void note_other_audio_extensions(const JsonValue& root, Scene& scene, const Reporter& reporter) {
  std::set<std::string> required;
  for (const JsonValue& name : root["extensionsRequired"].items()) required.insert(name.text());
  std::set<std::string> names = required;
  for (const JsonValue& name : root["extensionsUsed"].items()) names.insert(name.text());
  for (const std::string& name : root["extensions"].keys()) names.insert(name);
  for (const std::string& name : names) {
    if (!is_other_audio_extension(name)) continue;
    const std::string text = fmt::format(
        "uses the audio extension {}, which Periphon does not read", printable(name.substr(0, 60)));
    if (!scene.objects.empty() && !required.contains(name)) {
      reporter.notice(NoticeKind::not_rendered, "it " + text);
    } else if (scene.fault.empty()) {
      scene.fault = text + "; export it with KHR_audio_emitter or MPEG_audio_spatial";
    }
  }
}

}  // namespace periphon::codecs
