#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <thread>

#include "arguments.hpp"
#include "follower.hpp"
#include "interrupts.hpp"
#include "keyboard.hpp"
#include "terminal.hpp"

namespace periphon::cli {
namespace {

constexpr int refresh_ms = 50;
constexpr double seek_step_seconds = 5;
constexpr double turn_step_degrees = 15;

std::string status_line(const PlayerStatus& status) {
  const double level_db = 20 * std::log10(std::max(status.peak, 1e-5));
  return fmt::format("{} {}  {}  {:4.0f} dB  load {:.1f}%  underruns {}",
                     status.state == PlayerStatus::State::paused ? "||"
                     : status.buffering                          ? ".."
                                                                 : "> ",
                     clock_time(status.position.seconds), angles_text(status.head), level_db,
                     100 * status.load, status.ring_underruns + status.device_underruns);
}

class KeyControls {
 public:
  KeyControls(Player& player, const Pose& fixed_head) : player_(player), fixed_head_(fixed_head) {}

  /// Returns false to quit.
  bool press(int key) {
    switch (key) {
      case 'q':
        return false;
      case ' ':
        player_.status().state == PlayerStatus::State::paused ? player_.play() : player_.pause();
        break;
      case Keyboard::left_arrow:
        seek_by(-seek_step_seconds);
        break;
      case Keyboard::right_arrow:
        seek_by(seek_step_seconds);
        break;
      case 'a':
        turn_to(turned_degrees_ + turn_step_degrees);
        break;
      case 'd':
        turn_to(turned_degrees_ - turn_step_degrees);
        break;
      case 'r':
        player_.recentre();
        turn_to(0);
        break;
      default:
        break;
    }
    return true;
  }

 private:
  void seek_by(double seconds) {
    try {
      player_.seek(player_.position().seconds + seconds);
    } catch (const UsageError& error) {
      notice(error.what());
    }
  }

  /// About the head's own vertical, as a tracker turns it. With --roll 180 that points down.
  void turn_to(double degrees) {
    turned_degrees_ = degrees;
    const auto [w, x, y, z] = fixed_head_;
    const Pose turn = Pose::from_angles({.yaw = -degrees});
    player_.set_scene_offset({turn.w, turn.z * 2 * (x * z + w * y), turn.z * 2 * (y * z - w * x),
                              turn.z * (1 - 2 * (x * x + y * y))});
  }

  Player& player_;
  Pose fixed_head_;
  double turned_degrees_ = 0;
};

/// mpv has the keys, and the sound ends when it does.
void follow_mpv(Player& player, const std::string& socket_path) {
  Follower follower(player);
  MpvConnection mpv(socket_path);
  notice("following mpv; mute its own sound");
  while (!interrupted() && player.status().state != PlayerStatus::State::failed) {
    const auto report = mpv.ask();
    if (!report) break;
    follower.follow(*report);
    show_status(status_line(player.status()));
    std::this_thread::sleep_for(std::chrono::milliseconds(9));
  }
  show_status("");
}

void attend(Player& player, const Arguments& arguments) {
  Keyboard keyboard(std::count(arguments.files.begin(), arguments.files.end(), "-") == 0);
  if (keyboard.active()) notice("keys: space pause, arrows seek, a and d turn, r recentre, q quit");
  KeyControls keys(player, Pose::from_angles(arguments.fixed_head.value_or(Angles{})));
  bool said_limiting = false;
  std::optional<std::size_t> item;
  while (!interrupted()) {
    const PlayerStatus status = player.status();
    if (status.state == PlayerStatus::State::finished ||
        status.state == PlayerStatus::State::failed)
      break;
    if (arguments.files.size() > 1 && item != status.position.item)
      notice("playing " + arguments.files[status.position.item]);
    item = status.position.item;
    if (status.limited_blocks > 0 && !std::exchange(said_limiting, true))
      notice("the limiter is acting; lower --gain to avoid it");
    show_status(status_line(status));
    if (const auto key = keyboard.wait_for_key(refresh_ms); key && !keys.press(*key)) break;
  }
  show_status("");
}

}  // namespace

int play_with_head(const Arguments& arguments, const Trajectory& head) {
  if (!arguments.device.verbose) hide_library_chatter();
  if (!arguments.mpv_socket.empty() && arguments.files.size() > 1)
    throw UsageError("--follow-mpv goes with one file; leave the others out");
  PlayerOptions options = arguments.player_options();
  options.head = head;
  Player player(arguments.input(arguments.files.front()), options);
  for (std::size_t index = 1; index < arguments.files.size(); ++index)
    player.enqueue(arguments.input(arguments.files[index]));
  player.set_gain(Listener::Gain::master, arguments.gain_db.value_or(0));
  player.set_loop(arguments.loop);
  std::optional<Tracker> tracker;
  if (!arguments.tracker.source.empty()) {
    notice("listening on " + tracker.emplace(arguments.tracker, &player, notice).description());
  }
  if (arguments.mpv_socket.empty()) {
    player.play();
    attend(player, arguments);
  } else {
    follow_mpv(player, arguments.mpv_socket);
  }
  tracker.reset();
  player.throw_if_failed();
  const PlayerStatus status = player.status();
  player.close();
  if (status.limited_blocks > 0)
    notice(fmt::format("peaks were limited by up to {:.1f} dB", -status.deepest_limiting_db));
  result(fmt::format("callback load: {:.2f}% at the 99.9th percentile, {:.2f}% at worst",
                     100 * status.load_p999, 100 * status.load_worst));
  const auto underruns = status.ring_underruns + status.device_underruns;
  result(underruns == 0 ? "underruns: 0"
                        : fmt::format("underruns: {} (decoder {}, device {})", underruns,
                                      status.ring_underruns, status.device_underruns));
  return 0;
}

int play(const Arguments& arguments) { return play_with_head(arguments, arguments.head()); }

}  // namespace periphon::cli
