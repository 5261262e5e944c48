#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "periphon/paths.hpp"
#include "viewer/session.hpp"

// What the page is told. page/engine.js has the same shapes.
namespace periphon::viewer {
namespace {

using Json = nlohmann::json;

constexpr std::size_t map_width = 72;

std::string line(const Json& json) {
  return json.dump(-1, ' ', true, Json::error_handler_t::replace);
}

Json to_json(const Pose& pose) { return {pose.w, pose.x, pose.y, pose.z}; }

Json to_json(const PictureInfo& picture) {
  constexpr std::array packings{"mono", "top-bottom", "left-right"};
  return {{"projection", picture.projection},
          {"packing", packings.at(static_cast<std::size_t>(picture.packing))},
          {"centre", to_json(Pose::from_angles(picture.centre))},
          {"crop", picture.crop}};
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

std::string failure_of(const Player& player) {
  try {
    player.throw_if_failed();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

}  // namespace

double clock_ms() {
  return std::chrono::duration<double, std::milli>(
             std::chrono::system_clock::now().time_since_epoch())
      .count();
}

std::string Session::description() const {
  const std::shared_lock lock(mutex_);
  const MediaInfo::Link& link = media_.links.front();
  Json json{
      {"name", path_to_utf8(setup_.file.filename())},
      {"title", ""},
      {"seconds",
       static_cast<double>(media_.frames.value_or(0)) / static_cast<double>(media_.sample_rate_hz)},
      {"convention", link.convention},
      {"order", link.order ? Json(*link.order) : Json()},
      {"headLocked", link.head_locked},
      {"picture", setup_.picture ? to_json(*setup_.picture) : Json()},
      {"tracked", setup_.tracker.has_value()},
      {"look", to_json(look_)},
      {"volumeDb", choices_.volume_db},
      {"headLockedDb", choices_.head_locked_db},
      {"device", choices_.device},
      {"devices", Json::array()},
      {"chosenEars", choices_.hrtf_set},
      {"objects", media_.scene && playback_ ? objects_of(*media_.scene, playback_->player.scene(0))
                                            : Json::array()}};
  for (const auto& [name, value] : media_.tags) {
    if (name == "TITLE" || name == "title") json["title"] = value;
  }
  for (const DeviceInfo& device : devices_)
    json["devices"].push_back({{"value", std::to_string(device.number)},
                               {"name", device.name + " (" + device.system + ")"}});
  for (const auto& path : hrtf_sets_)
    json["ears"].push_back(path.empty() ? "MIT KEMAR" : path_to_utf8(path.stem()));
  return line(json);
}

std::string Session::status() const {
  constexpr std::array states{"paused", "playing", "finished", "failed"};
  const std::shared_lock lock(mutex_);
  const PlayerStatus now = playback_ ? playback_->player.status() : PlayerStatus{};

  Json json{{"state", states.at(static_cast<std::size_t>(now.state))},
            {"seconds", now.position.seconds},
            {"clockMs", clock_ms()},
            {"head", to_json(now.head)},
            {"peaks", now.first_peaks},
            {"underruns", now.ring_underruns + now.device_underruns},
            {"loop", choices_.loop},
            {"failure", playback_ ? failure_of(playback_->player) : "No sound device is open."},
            {"tracker", nullptr}};
  if (playback_ && playback_->tracker) {
    const TrackerStatus tracker = playback_->tracker->status();
    json["tracker"] = {
        {"port", playback_->tracker->port()},
        {"rateHz", tracker.rate_hz},
        {"silentSeconds", tracker.silent_seconds ? Json(*tracker.silent_seconds) : Json()}};
  }
  const std::lock_guard notice_lock(notice_mutex_);
  json["noticeCount"] = notice_count_;
  json["notices"] = notices_;
  return line(json);
}

std::string Session::sound_map() const {
  const std::shared_lock lock(mutex_);
  const SoundMap map = player().sound_map(map_width);
  const auto loudest = std::max_element(map.power.begin(), map.power.end());
  const auto cell = static_cast<std::size_t>(loudest - map.power.begin());
  std::vector<int> shares;
  shares.reserve(map.power.size());
  for (const float power : map.power)
    shares.push_back(*loudest > 0 ? static_cast<int>(255 * power / *loudest) : 0);
  return line({{"width", map.width},
               {"height", map.height},
               {"shares", shares},
               {"levelDb", 10 * std::log10(*loudest + 1e-15)},
               {"azimuth", map.azimuth_degrees(cell % map.width)},
               {"elevation", map.elevation_degrees(cell / map.width)}});
}

}  // namespace periphon::viewer
