#pragma once

#include "mpv.hpp"
#include "periphon/player.hpp"

namespace periphon::cli {

/// Keeps a player in step with mpv: its pauses, its speed and its clock.
class Follower {
 public:
  explicit Follower(Player& player);

  /// Takes a fresh report, about every 10 ms.
  void follow(const MpvConnection::Report& leader);

 private:
  Player& player_;
  double length_seconds_;
  bool running_ = false;
  bool said_speed_ = false;
};

}  // namespace periphon::cli
