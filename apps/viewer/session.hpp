#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>
#include <shared_mutex>

#include "periphon/picture.hpp"
#include "periphon/player.hpp"
#include "periphon/tracker.hpp"
#include "web/server.hpp"

namespace periphon::viewer {

struct Setup {
  std::filesystem::path file;
  std::optional<PictureInfo> picture;
  Input sound;
  PlayerOptions options;
  std::optional<TrackerOptions> tracker;
  double gain_db = 0;
  bool loop = false;
};

/// What the page has chosen. It outlives a player, which a change of device replaces.
struct Choices {
  double volume_db = 0;
  double head_locked_db = 0;
  bool loop = false;
  std::string device;
  std::size_t hrtf_set = 0;
  std::map<std::pair<std::string, std::string>, double> objects;
};

/// The page is on this machine, and reads the same clock.
double clock_ms();

/// One file on show. Any thread may call. Commands throw Error, and then nothing has changed.
class Session {
 public:
  explicit Session(Setup setup);

  /// `do` names it: see docs/viewer.md.
  void command(const web::Form& form);
  /// Turns the head or, on top of a tracker, the scene.
  void look(const Pose& pose);

  // Each is one line of JSON.
  std::string description() const;
  std::string status() const;
  std::string sound_map() const;

  std::uint64_t underruns() const;

 private:
  struct Playback {
    Playback(const Input& sound, const PlayerOptions& options) : player(sound, options) {}

    Player player;
    std::optional<Tracker> tracker;
  };

  void say(const std::string& line);
  void open(const std::string& device, double seconds, bool playing);
  void change_device(const std::string& device);
  void change_hrtf_set(double index);
  void change_object(const web::Form& form);
  void apply_levels_and_loop();
  /// Throws DeviceError if the device has gone.
  Player& player() const;

  Setup setup_;
  std::vector<std::filesystem::path> hrtf_sets_;
  std::vector<DeviceInfo> devices_;
  MediaInfo media_;

  mutable std::mutex notice_mutex_;
  std::deque<std::string> notices_;
  std::size_t notice_count_ = 0;

  std::mutex command_mutex_;         ///< One command at a time; it may take a while.
  mutable std::shared_mutex mutex_;  ///< Held alone only to change what is below.
  Choices choices_;
  Pose look_;
  std::unique_ptr<Playback> playback_;
};

}  // namespace periphon::viewer
