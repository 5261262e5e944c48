#include "viewer/session.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace periphon::viewer {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kept_notices = 20;
constexpr std::size_t max_hrtf_sets = 50;
/// The bottom of a slider is silence.
constexpr double mute_db = -60;

/// The page never names a path. It chooses among the default, the set given, and those beside that
/// or the media.
std::vector<fs::path> find_hrtf_sets(const fs::path& given, const fs::path& media) {
  std::vector<fs::path> sets;
  for (const fs::path& beside : {given, media}) {
    std::error_code error;
    for (fs::directory_iterator entry(fs::absolute(beside, error).parent_path(), error);
         !beside.empty() && !error && entry != fs::directory_iterator(); entry.increment(error)) {
      const auto known = [&](const fs::path& other) {
        return fs::equivalent(other, entry->path(), error);
      };
      if (entry->path().extension() == ".sofa" && sets.size() < max_hrtf_sets && !known(given) &&
          std::ranges::none_of(sets, known))
        sets.push_back(entry->path());
      error.clear();
    }
  }
  std::ranges::sort(sets);
  if (!given.empty()) sets.insert(sets.begin(), given);
  sets.insert(sets.begin(), fs::path());
  return sets;
}

double slider_db(double decibels) {
  return decibels <= mute_db ? -std::numeric_limits<double>::infinity() : decibels;
}

}  // namespace

Session::Session(Setup setup)
    : setup_(std::move(setup)), hrtf_sets_(find_hrtf_sets(setup_.options.hrtf.sofa, setup_.file)) {
  setup_.options.on_notice = [this, also = setup_.options.on_notice](const std::string& line) {
    say(line);
    if (also) also(line);
  };
  setup_.options.sound_map = true;
  const DeviceOptions device = setup_.options.device.value_or(DeviceOptions{});
  choices_ = {setup_.gain_db,
              0,
              setup_.loop,
              device.device,
              setup_.options.hrtf.sofa.empty() ? 0U : 1U,
              {}};
  devices_ = output_devices(device.verbose, setup_.options.keep_going);
  open(device.device, 0, false);
  media_ = player().info();
}

void Session::say(const std::string& line) {
  const std::lock_guard lock(notice_mutex_);
  if (std::ranges::count(notices_, line) > 0) return;
  notices_.push_back(line);
  if (notices_.size() > kept_notices) notices_.pop_front();
  ++notice_count_;
}

Player& Session::player() const {
  if (!playback_) throw DeviceError("no sound device is open; choose one in the settings");
  return playback_->player;
}

void Session::open(const std::string& device, double seconds, bool playing) {
  PlayerOptions options = setup_.options;
  options.device = options.device.value_or(DeviceOptions{});
  options.device->device = device;
  options.hrtf.sofa = hrtf_sets_[choices_.hrtf_set];
  auto playback = std::make_unique<Playback>(setup_.sound, options);
  if (setup_.tracker)
    options.on_notice(
        "listening on " +
        playback->tracker.emplace(*setup_.tracker, &playback->player, options.on_notice)
            .description());
  for (const auto& [key, value] : choices_.objects)
    playback->player.scene(0).set({key.first, key.second, value});
  if (seconds > 0) playback->player.seek(seconds);
  Pose pose;
  {
    const std::unique_lock lock(mutex_);
    playback_ = std::move(playback);
    choices_.device = device;
    pose = look_;
  }
  apply_levels_and_loop();
  look(pose);
  if (playing) player().play();
}

void Session::change_device(const std::string& device) {
  const PlayerStatus before = playback_ ? playback_->player.status() : PlayerStatus{};
  const bool playing = before.state == PlayerStatus::State::playing;
  // The old one goes first, as it holds the tracker's port and perhaps the very hardware.
  std::unique_lock lock(mutex_);
  auto old = std::move(playback_);
  lock.unlock();
  old.reset();
  try {
    open(device, before.position.seconds, playing);
  } catch (const Error&) {
    open(choices_.device, before.position.seconds, playing);
    throw;
  }
}

void Session::change_hrtf_set(double index) {
  if (!(index >= 0 && index < static_cast<double>(hrtf_sets_.size())))
    throw UsageError("there is no such HRTF set");
  Hrtf hrtf = setup_.options.hrtf;
  hrtf.sofa = hrtf_sets_[static_cast<std::size_t>(index)];
  player().set_hrtf(hrtf);
  const std::unique_lock lock(mutex_);
  choices_.hrtf_set = static_cast<std::size_t>(index);
}

void Session::change_object(const web::Form& form) {
  SceneControls& scene = player().scene(0);
  const double value = scene.set({form.text("id"), form.text("key"), form.number("value")});
  const std::unique_lock lock(mutex_);
  choices_.objects[{form.text("id"), form.text("key")}] = value;
  // Choosing one of a group has turned the others off, and repeating those would undo it.
  std::erase_if(choices_.objects, [&](const auto& entry) {
    return entry.first.second == "on" && entry.second != scene.get(entry.first.first, "on");
  });
}

void Session::apply_levels_and_loop() {
  player().set_gain(Listener::Gain::master, slider_db(choices_.volume_db));
  player().set_gain(Listener::Gain::head_locked, slider_db(choices_.head_locked_db));
  player().set_loop(choices_.loop);
}

void Session::look(const Pose& pose) {
  const std::unique_lock lock(mutex_);
  const bool accepted = setup_.tracker
                            ? player().set_scene_offset({pose.w, -pose.x, -pose.y, -pose.z})
                            : player().set_pose(pose);
  if (!accepted) throw UsageError("that is not a pose");
  look_ = pose;
}

void Session::command(const web::Form& form) {
  const std::lock_guard one_at_a_time(command_mutex_);
  const std::string& name = form.text("do");
  if (name == "device") return change_device(form.text("value"));
  if (name == "ears") return change_hrtf_set(form.number("value"));
  if (name == "object") return change_object(form);
  if (name == "pause") return player().pause();
  if (name == "seek") return player().seek(form.number("value"));
  if (name == "play") {
    if (player().status().state == PlayerStatus::State::finished) player().seek(0);
    return player().play();
  }
  if (name == "recentre") {
    if (setup_.tracker) player().recentre();
    return look({});
  }
  if (name != "volume" && name != "head-locked" && name != "loop")
    throw UsageError("there is no such command");
  const double value = std::clamp(form.number("value"), mute_db, 12.0);
  {
    const std::unique_lock lock(mutex_);
    if (name == "loop") choices_.loop = value != 0;
    if (name == "volume") choices_.volume_db = value;
    if (name == "head-locked") choices_.head_locked_db = value;
  }
  apply_levels_and_loop();
}

std::uint64_t Session::underruns() const {
  const std::shared_lock lock(mutex_);
  const PlayerStatus now = playback_ ? playback_->player.status() : PlayerStatus{};
  return now.ring_underruns + now.device_underruns;
}

}  // namespace periphon::viewer
