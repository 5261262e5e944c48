#pragma once

#include <atomic>
#include <mutex>
#include <shared_mutex>

#include "periphon/player.hpp"
#include "periphon/tracker.hpp"
#include "viewer/item.hpp"
#include "viewer/menus.hpp"
#include "viewer/notice_log.hpp"
#include "web/server.hpp"

namespace periphon::viewer {

/// From the command line.
struct Setup {
  std::vector<std::filesystem::path> paths;  ///< Files and folders.
  std::filesystem::path sound_file;
  Input sound{"-"};  ///< Only its options count.
  PictureOptions picture;
  PlayerOptions options;
  std::optional<TrackerOptions> tracker;
  std::optional<double> gain_db;
  bool loop = false;
};

/// The ends of a level's slider. Its bottom is silence.
struct LevelRange {
  double min_db = -60;
  double max_db = 12;
};

/// What holds from one file to the next.
struct Choices {
  double volume_db = 0;
  double head_locked_db = 0;
  bool loop = false;
  double speed = 1;
  Focus focus;
  Levels levels;
  bool upmix = false;
  std::string device;
  std::filesystem::path hrtf;
};

/// The page is on this machine, and reads the same clock.
double clock_ms();

/// All of the viewer's state: pages only show it, and send commands. Any thread may call.
/// docs/viewer.md lists the commands and the JSON.
class Session {
 public:
  /// Opens the first file that it can. Throws Error if there are some, and none opens.
  explicit Session(Setup setup);
  ~Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Throws Error, and then nothing has changed.
  void command(const web::Form& form);
  /// Turns the head or, on top of a tracker, the scene.
  void look(const Pose& pose);
  /// Goes on through the playlist, and stores the settings. Call it many times a second.
  void tick();

  // Each is one line of JSON.
  std::string description() const;
  std::string status() const;
  std::string sound_map() const;
  std::string files(const web::Form& form) const;

  web::ServedFile video(const web::Form& form) const;
  /// The floats of one of the picture's meshes.
  std::string mesh(const web::Form& form) const;
  std::uint64_t underruns() const;

 private:
  using Command = std::function<void(const web::Form&)>;
  using Commands = std::map<std::string, Command>;

  // In session.cpp: opening files.
  NoticeHandler notices_about(NoticeLog::About about);
  void take_stored_settings();
  void make_playlist();
  Item item_for(const std::filesystem::path& file, bool takes_options) const;
  /// `index` may be one past the last item.
  void open(std::size_t index, Item item, double seconds, bool playing);
  /// The first that opens of `count` items from `first` on, round the end of the list.
  bool open_first_of(std::size_t first, std::size_t count, bool playing);
  void reopen(Item item);
  void close_player();
  void restore_player();
  void start_player(std::size_t index, Item item, Media media, double seconds);
  std::unique_ptr<Player> make_player(const Input& sound);
  std::unique_ptr<Player> make_player_despite_stored_settings(const Input& sound);
  DeviceOptions device_options(const std::string& device) const;
  void list_devices();
  void apply_choices(Player& player) const;
  bool apply_look(Player& player, const Pose& pose) const;

  // In session_commands.cpp.
  Commands transport_commands();
  Commands output_commands();
  Commands file_commands();
  void play();
  void pause();
  void seek(double seconds);
  void recover();
  void recentre();
  void set_volume(double decibels);
  void change_device(const std::string& device);
  void change_hrtf_set(std::size_t index);
  void change_levels(const Levels& levels);
  void change_object(const ObjectChange& change);
  void change_picture(const PictureOptions& options);
  void change_upmix(bool upmix);
  void open_file(const std::filesystem::path& file);
  void step_through_playlist(bool forward);
  void remove_item(std::size_t index);
  /// Changes one of the choices, and passes them all on to the player.
  template <class Value>
  void choose(Value& choice, Value value) {
    set(choice, std::move(value));
    if (player_) apply_choices(*player_);
  }
  template <class Value>
  void set(Value& member, Value value) {
    const std::unique_lock lock(mutex_);
    member = std::move(value);
  }

  /// These two throw if there is none.
  const Item& item() const;
  Player& player() const;
  PlayerStatus player_status() const;
  bool finished() const { return player_status().state == PlayerStatus::State::finished; }

  const Setup setup_;
  const MediaFolders folders_;
  NoticeLog notices_;
  LevelRange volume_range_;
  std::filesystem::path first_hrtf_;

  std::mutex command_mutex_;  ///< One command at a time; it may take a while. It guards these:
  Commands commands_;
  StoredSettings unstored_;
  bool device_is_stored_ = false;  ///< And has not been opened yet.
  bool hrtf_is_stored_ = false;
  std::optional<TrackerStatus> tracker_at_recentre_;

  /// A command holds it alone while it changes what is below, and reads without it.
  mutable std::shared_mutex mutex_;
  Choices choices_;
  Pose look_;
  std::vector<DeviceInfo> devices_;
  std::vector<std::filesystem::path> hrtf_sets_;
  std::vector<Item> items_;
  std::size_t current_ = 0;
  std::optional<Media> media_;
  std::size_t files_opened_ = 0;
  std::unique_ptr<Player> player_;  ///< Null with no file, while one opens, or after a failure.
  std::optional<Tracker> tracker_;
  double resting_seconds_ = 0;  ///< The position while there is no player.
  std::uint64_t earlier_underruns_ = 0;
  std::string failure_;
  std::atomic<bool> playing_{false};
  std::atomic<bool> map_is_outdated_{false};  ///< By a seek during a pause.
  std::atomic<std::uint64_t> revision_{0};    ///< Of the description.
};

}  // namespace periphon::viewer
