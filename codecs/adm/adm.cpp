#include "adm/adm.hpp"

#include <cmath>
#include <set>

#include "adm/channels.hpp"
#include "adm/objects.hpp"
#include "codecs/letter_case.hpp"
#include "codecs/scene_reader.hpp"
#include "codecs/text_file.hpp"
#include "formats.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_depth = 64;
constexpr std::size_t max_blocks = 4'000'000;
constexpr std::string_view silent_track = "ATU_00000000";

struct TrackRow {
  std::size_t channel = 0;
  std::string format;
  std::string pack;
};
using TrackTable = std::map<std::string, TrackRow>;

/// What the packs above a channel say of it.
struct PackSettings {
  int importance = 10;
  std::string normalization;
};

/// An object's packs. Tracks name their own channels, so these give only the settings.
struct Packs {
  std::map<std::string, PackSettings> channels;
  /// For a channel that none lists, as in a common definition: those of the first such pack.
  std::optional<PackSettings> unlisted;
  std::set<std::string> visited;

  PackSettings of(const std::string& channel) const {
    const auto found = channels.find(channel);
    return found != channels.end() ? found->second : unlisted.value_or(PackSettings{});
  }
};

TrackTable parse_chna(ByteView payload) {
  TrackTable table;
  ByteReader fields(payload.subspan(std::min<std::size_t>(4, payload.size())), Endian::little,
                    "its chna chunk");
  const auto id = [&](std::size_t size) {
    const std::string_view text = fields.text(size);
    return upper_case(std::string(text.substr(0, text.find_first_of(std::string_view("\0 ", 2)))));
  };
  while (fields.remaining() >= 40) {
    const std::size_t track = fields.u16();
    const std::string uid = id(12);
    const TrackRow row{track - 1, id(14), id(11)};
    fields.skip(1);
    if (track > 0) table.emplace(uid, row);
  }
  return table;
}

class ProgrammeBuilder {
 public:
  /// With no `channels` there is no audio, and tracks are not followed.
  ProgrammeBuilder(const AdmDocument& document, TrackTable tracks, std::size_t channels,
                   const Reporter& reporter)
      : document_(document), tracks_(std::move(tracks)), reporter_(reporter) {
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
    std::vector<Element> contents =
        programme ? std::vector<Element>{} : document_.all("audioContent");
    for (const std::string& id : programme.references("audioContentIDRef"))
      contents.push_back(document_.follow(id, "audioContent", programme.id()));
    for (const Element& content : contents) {
      for (const std::string& id : content.references("audioObjectIDRef"))
        add_root(document_.follow(id, "audioObject", content.id()),
                 static_cast<int>(content.child("dialogue").number().value_or(0)));
    }
    if (!programme && contents.empty()) add_loose_objects();
    add_unreached_alternatives();
    if (document_.all("audioObject").empty() && scene_.channels > 0) add_bare_tracks();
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
    if (depth > max_depth || scene_.objects.size() == max_scene_objects)
      fail("it has over {} objects, or they nest over {} deep; simplify it", max_scene_objects,
           max_depth);
    SceneObject object = read_object(xml, dialogue, reporter_);
    const double clock_seconds = object.start_seconds;
    object.parent = parent;
    if (parent) {
      object.start_seconds = std::max(object.start_seconds, scene_.objects[*parent].start_seconds);
      object.end_seconds = std::min(object.end_seconds, scene_.objects[*parent].end_seconds);
    }
    const std::size_t index = scene_.objects.size();
    reached_.emplace(xml.id(), index);
    scene_.objects.push_back(object);

    Packs packs;
    for (const std::string& pack : xml.references("audioPackFormatIDRef"))
      read_pack(pack, xml.id(), scene_.objects[index], {}, packs, 0);
    for (const std::string& uid : xml.references("audioTrackUIDRef")) {
      if (uid != silent_track && scene_.channels > 0) add_track(uid, index, clock_seconds, packs);
    }
    for (const std::string& id : xml.references("audioObjectIDRef"))
      add_object(document_.follow(id, "audioObject", xml.id()), index, object.dialogue);
  }

  void read_pack(const std::string& id, const std::string& from, SceneObject& object,
                 PackSettings settings, Packs& packs, std::size_t depth) {
    const Element pack =
        parts_of(id).common() ? document_.find(id) : document_.follow(id, "audioPackFormat", from);
    if (depth > max_depth)
      fail("its packs refer to each other in a cycle, through {}; remove one of the references",
           printable(id));
    if (packs.visited.contains(id)) return;
    if (object.kind.empty()) object.kind = type_of(pack, id);
    settings.importance =
        std::min(settings.importance,
                 static_cast<int>(std::clamp(pack.number("importance").value_or(10), 0.0, 10.0)));
    if (settings.normalization.empty())
      settings.normalization = pack.child("normalization") ? pack.child("normalization").text()
                                                           : pack.text("normalization");
    const auto channels = pack.references("audioChannelFormatIDRef");
    const auto inner_packs = pack.references("audioPackFormatIDRef");
    for (const std::string& channel : channels) packs.channels.emplace(channel, settings);
    if (channels.empty() && inner_packs.empty() && !packs.unlisted) packs.unlisted = settings;
    for (const std::string& inner : inner_packs)
      read_pack(inner, id, object, settings, packs, depth + 1);
    packs.visited.insert(id);
  }

  /// Empty for a stream that is coded, and so holds a whole pack.
  std::string channel_of(const std::string& uid, const TrackRow& row) const {
    const Element xml = document_.find(uid);
    for (const std::string& id : xml.references("audioChannelFormatIDRef")) return id;
    const auto formats = xml.references("audioTrackFormatIDRef");
    const std::string format = formats.empty() ? row.format : formats.front();
    if (format.starts_with("AC_") || (!document_.find(format) && parts_of(format).common()))
      return "AC" + format.substr(2, 9);
    const auto streams =
        document_.follow(format, "audioTrackFormat", uid).references("audioStreamFormatIDRef");
    const std::string stream = streams.empty() ? "AS" + format.substr(2, 9) : streams.front();
    if (!document_.find(stream) && parts_of(stream).common()) return "AC" + stream.substr(2, 9);
    const auto channels =
        document_.follow(stream, "audioStreamFormat", format).references("audioChannelFormatIDRef");
    return channels.empty() ? "" : channels.front();
  }

  void add_track(const std::string& uid, std::size_t index, double clock_seconds,
                 const Packs& packs) {
    SceneObject& object = scene_.objects[index];
    const auto row = tracks_.find(uid);
    if (row == tracks_.end() || row->second.channel >= scene_.channels)
      fail(
          "{} refers to the track {}, which its chna chunk does not put in one of its {} channels; "
          "export it again",
          printable(object.id), printable(uid), scene_.channels);
    const std::string id = channel_of(uid, row->second);
    const PackSettings settings = packs.of(id);
    AdmChannel channel = id.empty()
                             ? AdmChannel{"coded audio", std::nullopt}
                             : read_channel(document_, id, uid, settings.normalization, reporter_);
    if (object.kind.empty()) object.kind = channel.type;
    if (!channel.emitter)
      return reporter_.notice(
          NoticeKind::channels_left_out,
          fmt::format("{} is {}, which is not rendered", printable(object.id), channel.type));
    Emitter& emitter = *channel.emitter;
    emitter.object = index;
    emitter.channel = row->second.channel;
    for (SceneBlock& block : emitter.blocks) {
      block.importance = std::min(block.importance, settings.importance);
      for (double* seconds : {&block.start_seconds, &block.settled_seconds, &block.end_seconds})
        *seconds += clock_seconds;
    }
    if (emitter.kind == Emitter::Kind::component && object.head_locked)
      reporter_.notice(
          NoticeKind::not_rendered,
          fmt::format("{} is a head-locked field, which is not rendered so; it stays in the room",
                      printable(object.id)));
    blocks_ += emitter.blocks.size();
    if (blocks_ > max_blocks || scene_.emitters.size() == max_scene_objects)
      fail("it has over {} blocks or {} channels of objects; split it", max_blocks,
           max_scene_objects);
    scene_.emitters.push_back(std::move(emitter));
  }

  /// With no objects, each pack in the chna chunk is one.
  void add_bare_tracks() {
    std::map<std::string, std::size_t> objects;
    for (const auto& [uid, row] : tracks_) {
      const auto [object, is_new] = objects.emplace(row.pack, scene_.objects.size());
      if (is_new) scene_.objects.emplace_back().id = row.pack;
      add_track(uid, object->second, 0, {});
    }
  }

  const AdmDocument& document_;
  TrackTable tracks_;
  const Reporter& reporter_;
  Scene scene_;
  std::map<std::string, std::string> groups_;   ///< From each complementary object to its default.
  std::map<std::string, std::size_t> reached_;  ///< Where each object first came.
  std::set<std::string> roots_;
  std::size_t blocks_ = 0;
};

}  // namespace

std::shared_ptr<const Scene> read_adm(ByteView chna, const std::string& xml, std::size_t channels,
                                      const ReadOptions& options) {
  if (chna.empty() && xml.find("audioFormatExtended") == std::string::npos) return nullptr;
  const AdmDocument document(xml);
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
  const AdmDocument document(read_text(*source, 0, source->size().value_or(0)));
  if (!document.has_adm())
    fail("is XML with no audioFormatExtended in it; give an audio file, or ADM");
  Scene scene = ProgrammeBuilder(document, {}, 0, options.reporter)
                    .build(options.scene ? options.scene->programme : "");
  scene.fault = "is ADM metadata with no audio; give the WAV or BW64 file that carries it";
  return open_scene(std::move(scene), {}, options);
}

}  // namespace periphon::codecs
