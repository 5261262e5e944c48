#include "adm/adm.hpp"

#include <cmath>
#include <set>

#include "adm/objects.hpp"
#include "adm/programme.hpp"
#include "adm/tracks.hpp"
#include "adm/xml_text.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/scene_reader.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

class ProgrammeBuilder {
 public:
  /// With no `channels` there is no audio, and tracks are not followed.
  ProgrammeBuilder(const AdmDocument& document, TrackTable tracks, std::size_t channels,
                   const Reporter& reporter)
      : document_(document),
        reporter_(reporter),
        tracks_(document, std::move(tracks), scene_, reporter) {
    scene_.format = "ADM";
    scene_.channels = channels;
    for (const Element& object : document.all("audioObject")) {
      for (const std::string& other : object.references("audioComplementaryObjectIDRef")) {
        document.follow(other, "audioObject", object.id());
        if (!groups_.contains(object.id())) groups_[object.id()] = object.id();
        groups_.emplace(other, groups_[object.id()]);
      }
    }
  }

  Scene build(const std::string& wanted) {
    const Element programme = choose_programme(wanted);
    read_programme(programme, scene_, reporter_);
    std::vector<Element> contents =
        programme ? std::vector<Element>{} : document_.all("audioContent");
    for (const std::string& id : programme.references("audioContentIDRef"))
      contents.push_back(document_.follow(id, "audioContent", programme.id()));
    choose_value_sets(programme);
    for (const Element& content : contents) choose_value_sets(content);
    for (const Element& content : contents) {
      for (const std::string& id : content.references("audioObjectIDRef"))
        add_root(document_.follow(id, "audioObject", content.id()),
                 static_cast<int>(content.child("dialogue").number().value_or(0)));
    }
    if (!programme && contents.empty()) add_loose_objects();
    add_unreached_alternatives();
    if (document_.all("audioObject").empty() && scene_.channels > 0) tracks_.add_bare_tracks();
    tracks_.finish();
    return std::move(scene_);
  }

 private:
  Element choose_programme(const std::string& wanted) {
    Element chosen;
    std::string ids;
    for (const Element& programme : document_.all("audioProgramme")) {
      const auto& listed = scene_.programmes.emplace_back(Scene::Programme{
          programme.text("audioProgrammeID"), programme.text("audioProgrammeName")});
      ids += (ids.empty() ? "use " : " or ") + printable(listed.id);
      if (!chosen &&
          (wanted.empty() || programme.id() == upper_case(wanted) || listed.name == wanted))
        chosen = programme;
    }
    if (!chosen && !wanted.empty())
      fail("it has no programme {}; {}", wanted,
           ids.empty() ? advise("leave --programme out") : ids);
    scene_.programme = chosen.text("audioProgrammeID");
    scene_.max_ducking_db = std::abs(chosen.number("maxDuckingDepth").value_or(unbounded));
    return chosen;
  }

  void choose_value_sets(const Element& xml) {
    for (const std::string& id : xml.references("alternativeValueSetIDRef")) value_sets_.insert(id);
  }

  void add_root(const Element& xml, int dialogue) {
    if (roots_.insert(xml.id()).second) add_object(xml, std::nullopt, dialogue);
  }

  void add_loose_objects() {
    const auto objects = document_.all("audioObject");
    std::set<std::string> nested;
    for (const Element& object : objects) {
      for (const std::string& id : object.references("audioObjectIDRef")) nested.insert(id);
    }
    for (const Element& object : objects) {
      if (!nested.contains(object.id())) add_root(object, 0);
    }
    // Whatever is left can only be on a cycle, which adding it reports.
    for (const Element& object : objects) {
      if (!reached_.contains(object.id())) add_root(object, 0);
    }
  }

  /// An alternative that only its default refers to stands beside that. A group whose default is
  /// not in the programme starts on its first member that is.
  void add_unreached_alternatives() {
    for (const auto& [id, group] : groups_) {
      if (reached_.contains(id) || !reached_.contains(group)) continue;
      const SceneObject beside = scene_.objects[reached_[group]];
      add_object(document_.find(id), beside.parent, beside.dialogue);
    }
    std::map<std::string, std::string> defaults;
    for (SceneObject& object : scene_.objects) {
      const auto group = groups_.find(upper_case(object.id));
      if (group == groups_.end()) continue;
      const auto first = reached_.find(group->second);
      object.group =
          defaults
              .emplace(group->second,
                       first != reached_.end() ? scene_.objects[first->second].id : object.id)
              .first->second;
      object.on = object.on && object.group == object.id;
    }
  }

  void add_object(const Element& xml, std::optional<std::size_t> parent, int dialogue) {
    std::size_t depth = 0;
    for (auto above = parent; above; above = scene_.objects[*above].parent, ++depth) {
      if (upper_case(scene_.objects[*above].id) == xml.id())
        fail("its objects refer to each other in a cycle, through {}; remove one of the references",
             printable(xml.id()));
    }
    if (depth > max_adm_depth || scene_.objects.size() == max_scene_objects)
      fail("it has over {} objects, or they nest over {} deep; simplify it", max_scene_objects,
           max_adm_depth);
    SceneObject object = read_object(xml, dialogue, value_sets_, reporter_);
    const double clock_seconds = object.start_seconds;
    object.parent = parent;
    if (scene_.end_seconds)
      object.end_seconds =
          std::min(object.end_seconds, *scene_.end_seconds - scene_.start_seconds.value_or(0));
    if (parent) {
      object.start_seconds = std::max(object.start_seconds, scene_.objects[*parent].start_seconds);
      object.end_seconds = std::min(object.end_seconds, scene_.objects[*parent].end_seconds);
    }
    const std::size_t index = scene_.objects.size();
    reached_.emplace(xml.id(), index);
    scene_.objects.push_back(object);
    tracks_.add_object(xml, index, clock_seconds);
    for (const std::string& id : xml.references("audioObjectIDRef"))
      add_object(document_.follow(id, "audioObject", xml.id()), index, object.dialogue);
  }

  const AdmDocument& document_;
  const Reporter& reporter_;
  Scene scene_;
  TrackReader tracks_;
  std::set<std::string> value_sets_;  ///< The alternativeValueSets that the programme chooses.
  std::map<std::string, std::string> groups_;   ///< From each complementary object to its default.
  std::map<std::string, std::size_t> reached_;  ///< Where each object first came.
  std::set<std::string> roots_;
};

}  // namespace

std::shared_ptr<const Scene> read_adm(ByteView chna, std::string xml, std::size_t channels,
                                      const ReadOptions& options) {
  if (chna.empty() && xml.find("audioFormatExtended") == std::string::npos) return nullptr;
  const AdmDocument document(std::move(xml));
  if (document.has_adm() && chna.empty()) {
    options.reporter.notice(
        NoticeKind::metadata_ignored,
        "it has ADM metadata but no chna chunk to tie it to the tracks; the metadata is ignored");
    return nullptr;
  }
  try {
    Scene scene = ProgrammeBuilder(document, parse_chna(chna), channels, options.reporter)
                      .build(options.scene ? options.scene->programme : "");
    return scene.objects.empty() && !document.has_adm()
               ? nullptr
               : std::make_shared<const Scene>(std::move(scene));
  } catch (const FileError&) {
    if (document.has_adm()) throw;
    options.reporter.notice(
        NoticeKind::metadata_ignored,
        "its chna chunk names tracks or formats that are not in the file; the chunk is ignored");
    return nullptr;
  }
}

std::unique_ptr<Reader> open_adm_xml(const std::shared_ptr<ByteSource>& source,
                                     const ReadOptions& options) {
  const AdmDocument document(read_adm_text(*source, {0, source->size().value_or(0)}));
  if (!document.has_adm())
    fail("is XML with no audioFormatExtended in it; give an audio file, or ADM");
  Scene scene = ProgrammeBuilder(document, {}, 0, options.reporter)
                    .build(options.scene ? options.scene->programme : "");
  scene.fault = "is ADM metadata with no audio; give the WAV or BW64 file that carries it";
  return open_scene(std::move(scene), {}, options);
}

}  // namespace periphon::codecs
