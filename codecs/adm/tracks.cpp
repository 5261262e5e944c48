#include "adm/tracks.hpp"

#include <algorithm>
#include <set>

#include "adm/common_definitions.hpp"
#include "adm/matrix.hpp"
#include "adm/xml_text.hpp"
#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {

/// An object's packs. Tracks name their own channels, so these give only the settings.
struct TrackReader::Packs {
  std::map<std::string, PackSettings> channels;
  /// Those that list no channels, as the common definitions do, in order and by their own IDs.
  std::vector<std::pair<std::string, PackSettings>> unlisted;
  std::set<std::string> visited;

  PackSettings of(const std::string& channel, const std::string& pack) const {
    if (const auto found = channels.find(channel); found != channels.end()) return found->second;
    for (const auto& [id, settings] : unlisted) {
      if (id == pack) return settings;
    }
    return unlisted.empty() ? PackSettings{pack, 10, ""} : unlisted.front().second;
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

void TrackReader::read_pack(const std::string& id, const std::string& from, PackSettings settings,
                            Packs& packs, std::size_t depth) const {
  const Element pack =
      parts_of(id).common() ? document_.find(id) : document_.follow(id, "audioPackFormat", from);
  if (depth > max_adm_depth)
    fail("its packs refer to each other in a cycle, through {}; remove one of the references",
         printable(id));
  if (packs.visited.contains(id)) return;
  if (depth == 0) settings.root = id;
  settings.importance =
      std::min(settings.importance,
               static_cast<int>(std::clamp(pack.number("importance").value_or(10), 0.0, 10.0)));
  if (settings.normalization.empty())
    settings.normalization = pack.child("normalization") ? pack.child("normalization").text()
                                                         : pack.text("normalization");
  const auto channels = pack.references("audioChannelFormatIDRef");
  const auto inner_packs = pack.references("audioPackFormatIDRef");
  for (const std::string& channel : channels) packs.channels.emplace(channel, settings);
  if (channels.empty() && inner_packs.empty()) packs.unlisted.emplace_back(id, settings);
  for (const std::string& inner : inner_packs) read_pack(inner, id, settings, packs, depth + 1);
  packs.visited.insert(id);
}

/// Empty for a stream that is coded, and so holds a whole pack.
std::string TrackReader::channel_of(const std::string& uid, const TrackRow& row) const {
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

TrackReader::Use TrackReader::use_of(const std::string& uid, std::size_t object,
                                     double clock_seconds, const Packs& packs) const {
  const auto row = tracks_.find(uid);
  if (row == tracks_.end() || row->second.channel >= scene_.channels)
    fail(
        "{} refers to the track {}, which its chna chunk does not put in one of its {} channels; "
        "export it again",
        printable(scene_.objects[object].id), printable(uid), scene_.channels);
  const std::string id = channel_of(uid, row->second);
  const auto own_packs = document_.find(uid).references("audioPackFormatIDRef");
  const std::string pack = own_packs.empty() ? row->second.pack : own_packs.front();
  const PackSettings settings = packs.of(id, pack);
  return {{id, uid, pack, settings.normalization},
          object,
          row->second.channel,
          settings,
          clock_seconds};
}

void TrackReader::add_object(const Element& xml, std::size_t object, double clock_seconds) {
  Packs packs;
  std::vector<Element> matrices;
  for (const std::string& id : xml.references("audioPackFormatIDRef")) {
    read_pack(id, xml.id(), {}, packs, 0);
    const Element pack = document_.find(id);
    if (scene_.objects[object].kind.empty()) scene_.objects[object].kind = type_of(pack, id);
    if (pack && type_of(pack, id) == "Matrix") matrices.push_back(pack);
  }
  std::vector<Use> matrix_inputs;
  for (const std::string& uid : xml.references("audioTrackUIDRef")) {
    if (uid == "ATU_00000000" || scene_.channels == 0) continue;
    Use use = use_of(uid, object, clock_seconds, packs);
    const bool in_plain_pack =
        packs.visited.contains(use.channel.pack) &&
        type_of(document_.find(use.channel.pack), use.channel.pack) != "Matrix";
    if (matrices.empty() || in_plain_pack) {
      add_use(std::move(use));
    } else {
      matrix_inputs.push_back(std::move(use));
    }
  }
  for (const Element& pack : matrices) add_matrix(pack, matrix_inputs);
}

void TrackReader::add_matrix(const Element& pack, const std::vector<Use>& inputs) {
  if (inputs.empty()) return;
  std::map<std::string, std::size_t> tracks;
  // Two matrices may take the same kinds of channel, each from the tracks that name it.
  for (const Use& input : inputs) {
    if (input.channel.pack == pack.id()) tracks.emplace(input.channel.id, input.track);
  }
  for (const Use& input : inputs) tracks.emplace(input.channel.id, input.track);
  const MatrixPack matrix = read_matrix_pack(document_, pack, tracks, reporter_);
  Packs outputs;
  read_pack(matrix.output_pack, pack.id(), {}, outputs, 0);
  for (const MatrixTerm& term : matrix.terms) {
    const PackSettings settings = outputs.of(term.output, matrix.output_pack);
    add_use({{term.output, pack.id(), matrix.output_pack, settings.normalization},
             inputs.front().object,
             term.track,
             settings,
             inputs.front().clock_seconds,
             term.gain,
             term.delay_seconds});
  }
}

void TrackReader::add_bare_tracks() {
  std::map<std::string, std::size_t> objects;
  std::map<std::string, std::vector<Use>> matrix_inputs;
  for (const auto& [uid, row] : tracks_) {
    const auto [object, is_new] = objects.emplace(row.pack, scene_.objects.size());
    if (is_new) scene_.objects.emplace_back().id = row.pack;
    Use use = use_of(uid, object->second, 0, {});
    if (const Element pack = document_.find(row.pack);
        pack && type_of(pack, row.pack) == "Matrix") {
      matrix_inputs[row.pack].push_back(std::move(use));
    } else {
      add_use(std::move(use));
    }
  }
  for (const auto& [pack, inputs] : matrix_inputs) add_matrix(document_.find(pack), inputs);
}

void TrackReader::add_use(Use use) {
  const auto [count, is_new] = block_counts_.emplace(use.channel.id, 0);
  if (is_new) count->second = document_.find(use.channel.id).children("audioBlockFormat").size();
  blocks_ += count->second;
  if (blocks_ > max_adm_blocks) refuse_too_many_blocks();
  if (uses_.size() == max_scene_objects)
    fail("it has over {} channels of objects; split it", max_scene_objects);
  uses_.push_back(std::move(use));
}

/// A decoder is designed for a whole pack, with the components whose tracks are silent.
std::size_t TrackReader::field_pack_of(const Use& use, std::size_t acn) {
  const auto [entry, is_new] =
      field_packs_.emplace(std::pair{use.object, use.settings.root}, scene_.field_packs.size());
  if (is_new) scene_.field_packs.emplace_back();
  std::set<std::size_t> components(scene_.field_packs[entry->second].begin(),
                                   scene_.field_packs[entry->second].end());
  components.insert(acn);
  if (is_new && (document_.find(use.settings.root) || parts_of(use.settings.root).common())) {
    Packs packs;
    read_pack(use.settings.root, "", {}, packs, 0);
    for (const auto& channel : packs.channels) {
      if (const auto listed = component_of(document_, channel.first)) components.insert(*listed);
    }
    for (const auto& pack : packs.unlisted) {
      const auto order = order_of_common_pack(pack.first);
      for (std::size_t one = 0; order && one < (*order + 1) * (*order + 1); ++one)
        components.insert(one);
    }
  }
  scene_.field_packs[entry->second].assign(components.begin(), components.end());
  return entry->second;
}

void TrackReader::add_emitter(const Use& use) {
  SceneObject& object = scene_.objects[use.object];
  AdmChannel channel = use.channel.id.empty()
                           ? AdmChannel{"coded audio", std::nullopt}
                           : read_channel(document_, use.channel, scene_.details, reporter_);
  if (object.kind.empty()) object.kind = channel.type;
  if (!channel.emitter)
    return reporter_.notice(
        NoticeKind::channels_left_out,
        fmt::format("{} is {}, which is not rendered", printable(object.id), channel.type));
  Emitter& emitter = *channel.emitter;
  emitter.object = use.object;
  emitter.channel = use.track;
  emitter.delay_seconds = use.delay_seconds;
  if (emitter.kind == Emitter::Kind::component)
    emitter.field_pack = field_pack_of(use, emitter.index);
  for (SceneBlock& block : emitter.blocks) {
    block.gain *= use.gain;
    block.importance = std::min(block.importance, use.settings.importance);
    for (double* seconds : {&block.start_seconds, &block.settled_seconds, &block.end_seconds})
      *seconds += use.clock_seconds;
  }
  scene_.emitters.push_back(std::move(emitter));
}

void TrackReader::finish() {
  for (const Use& use : uses_) add_emitter(use);
}

}  // namespace periphon::codecs
