#include "gltf/media.hpp"

#include <algorithm>
#include <set>

#include "io/byte_reader.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

double seconds_of(const JsonValue& value, double usual) {
  const double seconds = value.number(usual);
  if (seconds < 0) fail("its {} is negative; give a time from 0", value.path());
  return seconds;
}

/// From "#track_ID=2".
std::vector<std::uint32_t> track_ids(const JsonValue& alternative, const JsonValue& indices) {
  std::vector<std::uint32_t> ids;
  for (const JsonValue& index :
       alternative["tracks"] ? indices.items() : std::vector<JsonValue>{}) {
    const std::string name = alternative["tracks"].at(index)["track"].text();
    const double id = parse_number(name.substr(name.find('=') + 1)).value_or(0);
    if (id >= 1 && id < 1e9) ids.push_back(static_cast<std::uint32_t>(id));
  }
  return ids;
}

/// The media, then the tracks, that a circular buffer takes.
std::vector<std::size_t> track_key(const JsonValue& circular) {
  std::vector<std::size_t> key{circular["media"].whole()};
  for (const JsonValue& track : circular["tracks"].items()) key.push_back(track.whole());
  return key;
}

}  // namespace

SceneMedia GltfMedia::from_circular_buffer(const JsonValue& circular) const {
  const JsonValue entry =
      document_.root()["extensions"]["MPEG_media"]["media"].at(circular["media"]);
  SceneMedia media;
  media.name = entry.path();

  std::string first_fault;
  for (const JsonValue& alternative : entry["alternatives"].items()) {
    const bool embedded = alternative["uri"].text().starts_with("data:");
    const std::string name =
        embedded ? alternative.path() : alternative["uri"].text().substr(0, 200);
    const auto ids = track_ids(alternative, circular["tracks"]);
    try {
      if (embedded) {
        media.files.push_back({name, {}, ids, document_.embedded_file(alternative)});
        continue;
      }
      const std::filesystem::path path = document_.resolve(alternative["uri"].text());
      if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown))
        fail("is missing; put it beside the scene, or correct its URI");
      media.files.push_back({name, path, ids});
    } catch (const FileError& error) {
      if (!first_fault.empty()) continue;
      first_fault = error.what();
      media.name = name;
    }
  }
  if (!media.files.empty()) {
    media.name = media.files.front().name;
  } else {
    media.fault = first_fault.empty() ? "has no alternatives; give it one" : first_fault;
  }
  media.loop = entry["loop"].flag(false);
  media.from_seconds = seconds_of(entry["startTimeOffset"], 0);
  media.to_seconds = seconds_of(entry["endTimeOffset"], unbounded);
  media.start_seconds = seconds_of(entry["startTime"], 0);
  if (!entry["startTime"] && !entry["autoplay"].flag(true)) media.start_seconds.reset();
  media.autoplay_group = entry["autoplayGroup"].text();
  if (media.autoplay_group == "true" || media.autoplay_group == "false")
    reporter_.notice(
        NoticeKind::value_assumed,
        fmt::format("its {} is not a number; true is taken as one group, and false as none",
                    entry["autoplayGroup"].path()));
  if (media.autoplay_group == "false") media.autoplay_group.clear();
  return media;
}

SceneMedia GltfMedia::from_samples(const JsonValue& accessor, const JsonValue& source) {
  SceneMedia media;
  media.name = accessor.path();
  if (!source["targetSampleRate"])
    reporter_.notice(
        NoticeKind::value_assumed,
        fmt::format("its {} has no targetSampleRate, so its samples are taken to be at 48000 Hz",
                    source.path()));
  media.sample_rate_hz = source["targetSampleRate"].whole(48000);
  try {
    auto numbers = document_.read_accessor(accessor);
    media.sample_channels = numbers.width;
    media.samples = std::make_shared<const std::vector<float>>(std::move(numbers.values));
  } catch (const FileError& error) {
    media.fault = fmt::format("cannot be read, as {}", error.what());
  }
  return media;
}

std::vector<std::size_t> GltfMedia::of_source(const JsonValue& source,
                                              std::vector<SceneMedia>& media) {
  const JsonValue& root = document_.root();
  std::vector<std::size_t> places;
  std::set<std::vector<std::size_t>> tracks;
  for (const JsonValue& index : source["accessors"].items()) {
    const JsonValue accessor = root["accessors"].at(index);
    // The view inside MPEG_accessor_timed describes frame headers. The accessor's own has the
    // samples.
    const auto circular =
        accessor["bufferView"]
            ? std::optional(root["buffers"].at(root["bufferViews"].at(
                  accessor["bufferView"])["buffer"])["extensions"]["MPEG_buffer_circular"])
            : std::nullopt;
    const bool timed = circular && *circular;
    if (!timed && accessor["extensions"]["MPEG_accessor_timed"])
      fail("its {} is timed, but has no bufferView of a circular buffer; give it one",
           accessor.path());
    const auto [place, is_new] =
        places_.emplace(timed ? circular->path() : accessor.path(), media.size());
    if (is_new)
      media.push_back(timed ? from_circular_buffer(*circular) : from_samples(accessor, source));
    // A field may have an accessor for each channel of one track.
    if (!timed || tracks.insert(track_key(*circular)).second) places.push_back(place->second);
  }
  if (places.empty())
    fail("its {} has no accessors; give it the one that holds its audio", source.path());
  return places;
}

void start_groups_together(std::vector<SceneMedia>& media) {
  std::map<std::string, double> starts;
  for (const SceneMedia& one : media) {
    if (one.autoplay_group.empty() || !one.start_seconds) continue;
    double& start = starts.emplace(one.autoplay_group, unbounded).first->second;
    start = std::min(start, *one.start_seconds);
  }
  for (SceneMedia& one : media) {
    if (starts.contains(one.autoplay_group)) one.start_seconds = starts[one.autoplay_group];
  }
}

}  // namespace periphon::codecs
