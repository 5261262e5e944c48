#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "periphon/paths.hpp"
#include "viewer/names.hpp"
#include "viewer/session.hpp"
#include "viewer/sound_peaks.hpp"
#include "web/json_line.hpp"

// What the page is told. page/engine.js has the same shapes.
namespace periphon::viewer {
namespace {

using Json = nlohmann::json;

constexpr std::size_t map_width = 72;

template <class Value, std::size_t Count>
const char* name_of(Value value, const std::array<const char*, Count>& names) {
  return names.at(static_cast<std::size_t>(value));
}

Json to_json(const Pose& pose) { return {pose.w, pose.x, pose.y, pose.z}; }

/// One choice in a menu.
Json entry(const std::string& value, const std::string& name) {
  return {{"value", value}, {"name", name}};
}

Json picture_of(const Media& media, const PictureInfo& picture, const PictureOptions& chosen) {
  const bool by_meshes =
      picture.packing == PictureInfo::Packing::mono && picture.meshes.size() == 2;
  return {{"projection", picture.projection},
          {"packing", by_meshes ? "custom" : name_of(picture.packing, packing_names)},
          {"rightEyeFirst", picture.right_eye_first},
          {"centre", to_json(Pose::from_angles(picture.centre))},
          {"initialView", to_json(Pose::from_angles(picture.initial_view))},
          {"crop", picture.crop},
          {"paddingPixels", picture.cube_padding_pixels},
          {"meshes", picture.meshes.size()},
          {"zeroSeconds", media.zero_seconds},
          {"startSeconds", picture.start_seconds},
          {"words", picture_in_words(picture)},
          {"evidence", picture.evidence},
          {"guessed", picture.guessed},
          {"chosenProjection", name_of(chosen.projection, projection_names)},
          {"chosenPacking", chosen.packing ? name_of(*chosen.packing, packing_names) : ""}};
}

Json objects_of(const SceneInfo& scene, SceneControls& now) {
  Json objects = Json::array();
  for (const SceneInfo::Object& object : scene.objects) {
    Json controls = Json::array();
    for (const SceneInfo::Control& control : object.controls)
      controls.push_back({{"key", control.key},
                          {"min", control.min},
                          {"max", control.max},
                          {"value", now.get(object.id, control.key)}});
    if (!controls.empty())
      objects.push_back({{"id", object.id},
                         {"name", object.name},
                         {"group", object.group},
                         {"metres", scene.format != "ADM"},
                         {"controls", controls}});
  }
  return objects;
}

Json sound_of(const Item& item, const MediaInfo& info) {
  Json json{
      {"file", item.sound_file() == item.file ? "" : path_to_utf8(item.sound_file().filename())},
      {"format", name_of(item.sound.format, input_format_names)},
      {"track", fmt::format("{}", fmt::join(item.sound.tracks, ","))},
      {"mix", item.sound.mix ? std::to_string(*item.sound.mix) : ""},
      {"tracks", Json::array()},
      {"mixes", Json::array()},
      {"drcSets", Json::array()}};
  for (const MediaInfo::Track& track : info.tracks)
    json["tracks"].push_back(entry(
        std::to_string(track.number),
        fmt::format("{}: {}, {} {}{}{}{}", track.number, track.codec, track.channels,
                    track.channels == 1 ? "channel" : "channels", track.role.empty() ? "" : ", ",
                    track.role, track.played ? " (playing)" : "")));
  for (const MediaInfo::Mix& mix : info.mixes) {
    if (!mix.fault.empty()) continue;
    json["mixes"].push_back(entry(
        std::to_string(mix.id),
        fmt::format("{}: {}{}", mix.id, mix.labels.empty() ? "no label" : mix.labels.front().second,
                    mix.played ? " (playing)" : "")));
  }
  if (!info.levels.stream_drc.empty())
    json["drcSets"].push_back(entry("stream", "The gains stored in the stream"));
  for (const LevelInfo::DrcSet& set : info.levels.drc_sets)
    json["drcSets"].push_back(
        entry(std::to_string(set.id),
              fmt::format("The file's DRC set {}: {}", set.id, fmt::join(set.effects, ", "))));
  return json;
}

/// Which controls would change anything, with this file and this output.
Json offers_for(const std::optional<Media>& media, const RenderOptions& options) {
  const Target target = options.target;
  const MediaInfo::Link link = media ? media->info.links.front() : MediaInfo::Link{};
  const bool sounds = media && !media->silent;
  const bool is_field = link.order && link.convention != "scene";
  const bool has_directions = target != Target::decoded && (link.order || !link.speakers.empty());
  const bool keeps_field = target == Target::binaural || target == Target::field;
  // On loudspeakers, objects are panned straight to them.
  const bool scene_on_field =
      media && media->info.scene &&
      (target != Target::loudspeakers ||
       std::ranges::count(media->info.scene->objects, "HOA", &SceneInfo::Object::kind) > 0);
  return {{"ears", target == Target::binaural && (!media || has_directions)},
          {"headLocked", sounds && target != Target::decoded && link.head_locked && has_directions},
          {"map", has_directions && (is_field || keeps_field || scene_on_field)},
          {"look", (media && media->picture) || (has_directions && target != Target::mono)},
          {"focus", has_directions},
          {"upmix", is_field && link.order == 1U && options.max_order.value_or(2) > 1 &&
                        (keeps_field || target == Target::loudspeakers)},
          {"format", (media && media->needs_format) ||
                         (sounds && target != Target::decoded && media->info.mixes.empty() &&
                          !media->info.scene && link.channels > 2)},
          {"levels", sounds},
          {"loudness", sounds && !media->info.levels.loudness.empty()},
          {"rightMeter", target != Target::mono}};
}

void describe_media(const Item& item, const Media& media, Json& json) {
  const MediaInfo::Link& link = media.info.links.front();
  json.update(
      {{"name", path_to_utf8(item.file.filename())},
       {"seconds", media.seconds},
       {"endless", media.endless},
       {"convention", media.silent ? "silence" : link.convention},
       {"evidence", media.silent ? "" : link.evidence},
       {"channels", link.channels},
       {"order", link.order ? Json(*link.order) : Json()},
       {"headLocked", link.head_locked},
       {"picture", media.picture ? picture_of(media, *media.picture, item.picture) : Json()},
       {"sound", sound_of(item, media.info)}});
  for (const auto& [name, value] : media.info.tags) {
    if (name == "TITLE" || name == "title") json["title"] = value;
  }
}

std::string failure_of(const Player& player) {
  try {
    player.throw_if_failed();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

std::vector<int> in_bytes(const std::vector<float>& values, float full) {
  std::vector<int> bytes;
  bytes.reserve(values.size());
  for (const float value : values)
    bytes.push_back(full > 0 ? static_cast<int>(255 * value / full) : 0);
  return bytes;
}

}  // namespace

double clock_ms() {
  return std::chrono::duration<double, std::milli>(
             std::chrono::system_clock::now().time_since_epoch())
      .count();
}

std::string Session::description() const {
  const std::uint64_t revision = revision_;  // First, so that it is never newer than the rest.
  const std::shared_lock lock(mutex_);
  const auto& loudness_lufs = choices_.levels.loudness_lufs;
  Json json{{"revision", revision},
            {"opened", files_opened_},
            {"name", ""},
            {"title", ""},
            {"seconds", 0},
            {"endless", false},
            {"convention", ""},
            {"evidence", ""},
            {"channels", 0},
            {"order", nullptr},
            {"headLocked", false},
            {"picture", nullptr},
            {"sound", nullptr},
            {"objects", Json::array()},
            {"playlist", Json::array()},
            {"item", media_ ? Json(current_) : Json()},
            {"offers", offers_for(media_, setup_.options)},
            {"tracked", tracker_.has_value()},
            {"look", to_json(look_)},
            {"volumeDb", choices_.volume_db},
            {"volumeRangeDb", {volume_range_.min_db, volume_range_.max_db}},
            {"headLockedDb", choices_.head_locked_db},
            {"focusDb", choices_.focus.outside_db},
            {"focusWidthDegrees", choices_.focus.width_degrees},
            {"speed", choices_.speed},
            {"upmix", choices_.upmix},
            {"drc", choices_.levels.drc},
            {"loudnessLufs", loudness_lufs ? Json(*loudness_lufs) : Json()},
            {"device", choices_.device},
            {"devices", Json::array()},
            {"chosenEars", std::ranges::find(hrtf_sets_, choices_.hrtf) - hrtf_sets_.begin()}};
  if (media_) describe_media(item(), *media_, json);
  if (media_ && media_->endless)
    json["seconds"] = std::max(media_->seconds, player_status().position.seconds);
  if (media_ && media_->info.scene && player_)
    json["objects"] = objects_of(*media_->info.scene, player_->scene(0));
  for (const Item& one : items_)
    json["playlist"].push_back({{"name", path_to_utf8(one.file.filename())}, {"fault", one.fault}});
  for (const DeviceInfo& device : devices_)
    json["devices"].push_back(
        entry(std::to_string(device.number), device.name + " (" + device.system + ")"));
  for (const auto& path : hrtf_sets_)
    json["ears"].push_back(path.empty() ? "MIT KEMAR" : path_to_utf8(path.stem()));
  return web::json_line(json);
}

std::string Session::status() const {
  constexpr std::array states{"paused", "playing", "finished", "failed"};
  const NoticeLog::Snapshot notices = notices_.snapshot();
  const std::shared_lock lock(mutex_);
  const PlayerStatus now = player_status();
  Json json{{"revision", revision_.load()},
            {"opened", files_opened_},
            {"state", name_of(now.state, states)},
            {"opening", media_ && !player_ && failure_.empty()},
            {"seconds", now.position.seconds},
            {"clockMs", clock_ms()},
            {"speed", now.buffering ? 0 : choices_.speed},
            {"head", to_json(player_ ? now.head : look_)},
            {"look", to_json(look_)},
            {"peaks", now.first_peaks},
            {"underruns", earlier_underruns_ + now.ring_underruns + now.device_underruns},
            {"loop", choices_.loop},
            {"failure", player_ ? failure_of(*player_) : failure_},
            {"noticeCount", notices.changes},
            {"notices", notices.lines},
            {"tracker", nullptr}};
  if (tracker_) {
    const TrackerStatus tracker = tracker_->status();
    json["tracker"] = {
        {"port", tracker_->port()},
        {"rateHz", tracker.rate_hz},
        {"silentSeconds", tracker.silent_seconds ? Json(*tracker.silent_seconds) : Json()}};
  }
  return web::json_line(json);
}

std::string Session::sound_map() const {
  SoundMap map{map_width, map_width / 2, std::vector<float>(map_width * map_width / 2)};
  if (const std::shared_lock lock(mutex_); player_ && !map_is_outdated_)
    map = player_->sound_map(map_width);
  const float loudest = std::ranges::max(map.power);
  const SoundPeaks peaks = find_sound_peaks(map);
  return web::json_line({{"width", map.width},
                         {"height", map.height},
                         {"shares", in_bytes(map.power, loudest)},
                         {"glow", in_bytes(peaks.glow, 1)},
                         {"levelDb", 10 * std::log10(loudest + 1e-15)},
                         {"azimuth", peaks.azimuth_degrees},
                         {"elevation", peaks.elevation_degrees}});
}

std::string Session::files(const web::Form& form) const {
  const MediaFolders::Listing listing =
      folders_.list(form.has("folder") ? form.text("folder") : "");
  const auto entries = [](const std::vector<std::filesystem::path>& paths) {
    Json list = Json::array();
    for (const auto& path : paths)
      list.push_back(
          entry(text_for_page(path), path_to_utf8(path.has_filename() ? path.filename() : path)));
    return list;
  };
  return web::json_line({{"folder", path_to_utf8(listing.folder)},
                         {"parent", listing.parent ? Json(text_for_page(*listing.parent)) : Json()},
                         {"folders", entries(listing.folders)},
                         {"files", entries(listing.files)},
                         {"cutShort", listing.cut_short},
                         {"linksLeftOut", listing.links_left_out}});
}

}  // namespace periphon::viewer
