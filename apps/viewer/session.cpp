#include "viewer/session.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace periphon::viewer {
namespace {

namespace fs = std::filesystem;

bool names_folder(const fs::path& path) {
  std::error_code error;
  return fs::is_directory(path, error);
}

MediaFolders folders_in(const Setup& setup) {
  std::vector<fs::path> folders;
  std::vector<fs::path> files;
  for (const fs::path& path : setup.paths) (names_folder(path) ? folders : files).push_back(path);
  if (!setup.sound_file.empty()) files.push_back(setup.sound_file);
  return {folders, files};
}

double heard_db(double decibels, const LevelRange& range) {
  return decibels <= range.min_db ? -std::numeric_limits<double>::infinity() : decibels;
}

}  // namespace

Session::Session(Setup setup) : setup_(std::move(setup)), folders_(folders_in(setup_)) {
  for (Commands group : {transport_commands(), output_commands(), file_commands()})
    commands_.merge(group);
  const DeviceOptions device = setup_.options.device.value_or(DeviceOptions{});
  devices_ = output_devices(device.verbose, setup_.options.keep_going);
  choices_.volume_db = setup_.gain_db.value_or(0);
  volume_range_ = {std::min(volume_range_.min_db, std::ceil(choices_.volume_db) - 1),
                   std::max(volume_range_.max_db, std::ceil(choices_.volume_db))};
  choices_.loop = setup_.loop;
  choices_.levels = setup_.options.levels;
  choices_.upmix = setup_.options.upmix;
  choices_.device = device.device;
  choices_.hrtf = setup_.options.hrtf.sofa;
  take_stored_settings();
  first_hrtf_ = choices_.hrtf;
  hrtf_sets_ = find_hrtf_sets(first_hrtf_, choices_.hrtf, {}, folders_);
  if (setup_.tracker) {
    const NoticeHandler say = notices_about(NoticeLog::About::the_run);
    say("listening on " + tracker_.emplace(*setup_.tracker, nullptr, say).description());
  }
  make_playlist();
  if (items_.size() == 1 && folders_.was_named(items_.front().file)) {
    open(0, items_.front(), 0, false);
  } else if (!open_first_of(0, items_.size(), false) && !items_.empty() &&
             std::ranges::none_of(setup_.paths, names_folder)) {
    throw InputError("none of the files can be played");
  }
}

Session::~Session() { store_settings(unstored_, notices_about(NoticeLog::About::the_run)); }

NoticeHandler Session::notices_about(NoticeLog::About about) {
  return [this, about](const std::string& line) {
    notices_.add(line, about);
    if (setup_.options.on_notice) setup_.options.on_notice(line);
  };
}

void Session::take_stored_settings() {
  const NoticeHandler say = notices_about(NoticeLog::About::the_run);
  const StoredSettings stored = load_settings(say);
  if (stored.volume_db && !setup_.gain_db)
    choices_.volume_db = std::clamp(*stored.volume_db, volume_range_.min_db, volume_range_.max_db);
  if (stored.device && choices_.device.empty()) {
    const auto found = find_device(devices_, *stored.device);
    choices_.device = found.value_or("");
    device_is_stored_ = !choices_.device.empty();
    if (!found)
      say("sound device \"" + stored.device->name +
          "\": was chosen last time, and is not there; the system's default is used");
  }
  if (stored.hrtf && choices_.hrtf.empty() && setup_.options.target == Target::binaural) {
    choices_.hrtf = *stored.hrtf;
    hrtf_is_stored_ = !choices_.hrtf.empty();
  }
}

void Session::make_playlist() {
  for (const fs::path& path : setup_.paths) {
    if (!names_folder(path)) {
      items_.push_back(item_for(path, true));
      continue;
    }
    const MediaFolders::Listing listing = folders_.list(text_for_page(real_path(path)));
    for (const fs::path& file : listing.files) items_.push_back(item_for(file, true));
    if (listing.cut_short)
      notices_about(NoticeLog::About::the_run)(
          path_to_utf8(path) +
          ": has too many files, and only some are in the playlist; divide it");
  }
}

Item Session::item_for(const fs::path& file, bool takes_options) const {
  if (!takes_options) return {file, Input(file)};
  const fs::path& sound_file = setup_.sound_file.empty() ? file : setup_.sound_file;
  Item item{file, setup_.sound, setup_.picture};
  item.sound.bytes = sound_file;
  item.sound.name = path_to_utf8(sound_file);
  return item;
}

const Item& Session::item() const {
  if (!media_) throw UsageError("no file is open; choose one under Files");
  return items_[current_];
}

Player& Session::player() const {
  item();
  if (!player_) throw DeviceError("no sound device is open; press Play, or choose one in Settings");
  return *player_;
}

PlayerStatus Session::player_status() const {
  if (player_) return player_->status();
  PlayerStatus status;
  status.state = failure_.empty() ? PlayerStatus::State::paused : PlayerStatus::State::failed;
  status.position.seconds = resting_seconds_;
  return status;
}

DeviceOptions Session::device_options(const std::string& device) const {
  DeviceOptions options = setup_.options.device.value_or(DeviceOptions{});
  // Opening one numbers them all afresh, so the name is safer, if it is the only one.
  const std::string name = device_named(devices_, device).name;
  options.device = std::ranges::count(devices_, name, &DeviceInfo::name) == 1 ? name : device;
  return options;
}

/// Devices that have come or gone are seen only while none is open.
void Session::list_devices() {
  const StoredSettings::Device chosen = device_named(devices_, choices_.device);
  auto devices = output_devices(device_options("").verbose, setup_.options.keep_going);
  const std::unique_lock lock(mutex_);
  devices_ = std::move(devices);
  choices_.device = find_device(devices_, chosen).value_or(chosen.name);
}

std::unique_ptr<Player> Session::make_player(const Input& sound) {
  PlayerOptions options = setup_.options;
  options.on_notice = notices_about(NoticeLog::About::the_file);
  options.sound_map = true;
  options.device = device_options(choices_.device);
  options.hrtf.sofa = choices_.hrtf;
  options.levels = choices_.levels;
  options.upmix = choices_.upmix;
  return std::make_unique<Player>(sound, options);
}

/// What was chosen in an earlier run must not keep this one from starting.
std::unique_ptr<Player> Session::make_player_despite_stored_settings(const Input& sound) {
  const Choices stored = choices_;
  try {
    auto player = make_player(sound);
    device_is_stored_ = hrtf_is_stored_ = false;
    return player;
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    const bool of_device = dynamic_cast<const DeviceError*>(&error) != nullptr;
    bool& suspected = of_device ? device_is_stored_ : hrtf_is_stored_;
    if (!std::exchange(suspected, false)) throw;
    of_device ? set(choices_.device, {}) : set(choices_.hrtf, {});
    try {
      auto player = make_player_despite_stored_settings(sound);
      notices_about(NoticeLog::About::the_run)(
          std::string(error.what()) + ". It was chosen last time; the default is used instead");
      return player;
    } catch (const Error&) {
      suspected = true;
      set(choices_, stored);
      throw;
    }
  }
}

void Session::apply_choices(Player& player) const {
  player.set_gain(Listener::Gain::master, heard_db(choices_.volume_db, volume_range_));
  player.set_gain(Listener::Gain::head_locked, heard_db(choices_.head_locked_db, {}));
  player.set_loop(choices_.loop && items_.size() <= 1);
  player.set_speed(choices_.speed);
  player.set_focus(choices_.focus);
}

bool Session::apply_look(Player& player, const Pose& pose) const {
  return tracker_ ? player.set_scene_offset({pose.w, -pose.x, -pose.y, -pose.z})
                  : player.set_pose(pose);
}

void Session::look(const Pose& pose) {
  const double length = std::hypot(std::hypot(pose.w, pose.x), std::hypot(pose.y, pose.z));
  const std::unique_lock lock(mutex_);
  if (!std::isnormal(length) || (player_ && !apply_look(*player_, pose)))
    throw UsageError("the pose is not a usable quaternion");
  look_ = {pose.w / length, pose.x / length, pose.y / length, pose.z / length};
}

void Session::close_player() {
  if (tracker_) tracker_->set_listener(nullptr);
  std::unique_ptr<Player> closing;  // It fades out after the lock is released.
  const std::unique_lock lock(mutex_);
  const PlayerStatus last = player_status();
  resting_seconds_ = last.position.seconds;
  earlier_underruns_ += last.ring_underruns + last.device_underruns;
  failure_.clear();
  closing = std::move(player_);
}

void Session::start_player(std::size_t index, Item item, Media media, double seconds) {
  auto player = make_player_despite_stored_settings(media.sound);
  media.info = player->info();
  for (const ObjectChange& change : item.changes) player->scene(0).set(change);
  if (seconds > 0) player->seek(seconds);
  if (tracker_at_recentre_) {
    player->set_pose(tracker_at_recentre_->head);
    player->set_place(tracker_at_recentre_->place.value_or(Place{}));
    player->recentre();
  }
  if (tracker_) tracker_->set_listener(player.get());
  auto hrtf_sets = find_hrtf_sets(first_hrtf_, choices_.hrtf, item.file, folders_);
  const std::unique_lock lock(mutex_);
  if (!media_ || index != current_) {
    ++files_opened_;
    look_ = Pose::from_angles(media.picture ? media.picture->initial_view : Angles{});
  }
  item.fault.clear();
  if (index == items_.size()) items_.push_back(item);
  items_[current_ = index] = std::move(item);
  hrtf_sets_ = std::move(hrtf_sets);
  media_ = std::move(media);
  player_ = std::move(player);
  apply_look(*player_, look_);
  apply_choices(*player_);
}

void Session::open(std::size_t index, Item item, double seconds, bool playing) {
  // Either may have become a link since it was listed.
  for (const fs::path& file : {item.file, item.sound_file()}) folders_.file(text_for_page(file));
  Media media = inspect_item(item);
  const bool another_file = !media_ || index != current_;
  const Levels levels = choices_.levels;
  // The old player goes first, as it may hold the very hardware.
  close_player();
  notices_.forget_the_file();
  const bool names_drc_set = levels.drc.find_first_of("0123456789") == 0 || levels.drc == "stream";
  if (media_ && another_file && names_drc_set) set(choices_.levels.drc, setup_.options.levels.drc);
  const std::vector<std::string> notices = media.notices;
  try {
    if (media_) list_devices();
    start_player(index, std::move(item), std::move(media), seconds);
  } catch (const Error&) {
    set(choices_.levels, levels);
    restore_player();
    throw;
  }
  for (const std::string& line : notices) notices_about(NoticeLog::About::the_file)(line);
  playing_ = playing;
  map_is_outdated_ = false;
  if (playing) player_->play();
}

/// After another has failed to take its place.
void Session::restore_player() {
  if (!media_) return;
  try {
    start_player(current_, item(), *media_, resting_seconds_);
    for (const auto& line : media_->notices) notices_about(NoticeLog::About::the_file)(line);
    if (playing_) player_->play();
  } catch (const Error& error) {
    set(failure_, std::string(error.what()));
  }
}

void Session::reopen(Item item) {
  open(current_, std::move(item), player_status().position.seconds, playing_ && !finished());
}

bool Session::open_first_of(std::size_t first, std::size_t count, bool playing) {
  for (std::size_t tried = 0; tried < count; ++tried) {
    const std::size_t index = (first + tried) % items_.size();
    try {
      open(index, items_[index], 0, playing);
      return true;
    } catch (const DeviceError&) {
      throw;
    } catch (const Cancelled&) {
      throw;
    } catch (const Error& error) {
      set(items_[index].fault, std::string(error.what()));
      notices_about(NoticeLog::About::the_run)(items_[index].fault + ". It is skipped");
    }
  }
  return false;
}

void Session::tick() {
  const std::unique_lock between_commands(command_mutex_, std::try_to_lock);
  if (!between_commands) return;
  store_settings(std::exchange(unstored_, {}), notices_about(NoticeLog::About::the_run));
  // The map must be up to date when a page first asks for it, even during a pause.
  if (player_) player_->sound_map(4);
  if (!playing_ || !finished()) return;
  pause();
  try {
    open_first_of(current_ + 1, choices_.loop ? items_.size() : items_.size() - current_ - 1, true);
  } catch (const Error& error) {
    notices_about(NoticeLog::About::the_file)(error.what());
  }
  ++revision_;
}

web::ServedFile Session::video(const web::Form& form) const {
  constexpr std::size_t page_range_bytes = 1 << 20;
  const std::shared_lock lock(mutex_);
  if (!media_ || !media_->picture) throw UsageError("there is no video");
  if (form.has("opened") && form.number("opened") != static_cast<double>(files_opened_))
    throw UsageError("another file has been opened since");
  if (real_path(media_->real_file) != media_->real_file)
    throw web::Forbidden("the video has gone, or has become a link");
  // A browser has six connections for all of its tabs, and holds one until a range has been read.
  web::ServedFile served{media_->real_file,
                         media_->picture->media_type,
                         {},
                         form.has("opened") ? page_range_bytes : 0};
  for (const std::uint64_t offset : media_->picture->sound_track_offsets)
    served.patches[offset] = "free";
  for (const std::uint64_t offset : media_->picture->sound_type_offsets)
    served.patches[offset] = std::string(1, 0x20);
  return served;
}

std::string Session::mesh(const web::Form& form) const {
  const std::shared_lock lock(mutex_);
  if (!media_ || !media_->picture) throw UsageError("there is no video");
  const auto& meshes = media_->picture->meshes;
  const PictureInfo::Mesh& mesh = meshes[form.index("index", meshes.size())];
  return {reinterpret_cast<const char*>(mesh.data()), mesh.size() * sizeof(mesh.front())};
}

std::uint64_t Session::underruns() const {
  const std::shared_lock lock(mutex_);
  const PlayerStatus now = player_status();
  return earlier_underruns_ + now.ring_underruns + now.device_underruns;
}

}  // namespace periphon::viewer
