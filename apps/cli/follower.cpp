#include "follower.hpp"

#include <utility>

#include "terminal.hpp"

namespace periphon::cli {

Follower::Follower(Player& player) : player_(player) {
  const MediaInfo info = player.info();
  if (!info.frames)
    throw UsageError("following mpv needs a file that can seek; save the pipe as one");
  length_seconds_ = static_cast<double>(*info.frames) / static_cast<double>(info.sample_rate_hz);
}

void Follower::follow(const MpvConnection::Report& leader) {
  const bool keeps_pace = player_.set_speed(leader.speed);
  if (!keeps_pace && !std::exchange(said_speed_, true))
    notice("mpv's speed is not from 0.5 to 2, so the sound waits until it is");
  if (!leader.seconds || !leader.running || !keeps_pace || *leader.seconds >= length_seconds_) {
    player_.pause();
    running_ = false;
  } else if (std::exchange(running_, true)) {
    player_.follow_clock(*leader.seconds);
  } else {
    // The sound is heard only after the device's latency, by when the picture has gone on.
    player_.seek(*leader.seconds + player_.status().latency_seconds * leader.speed);
    player_.play();
  }
}

}  // namespace periphon::cli
