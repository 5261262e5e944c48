#pragma once

#include "support/audio.hpp"
#include "support/process.hpp"

// Private sound servers with no hardware behind them. A user's own are never touched.
namespace support {

class PulseServer {
 public:
  /// `channel_map` names the sink's channels, as PulseAudio does.
  explicit PulseServer(const Words& channel_map = {"front-left", "front-right"});
  void start();
  void kill();
  void signal(int number) const {
    if (server_) server_->signal(number);
  }
  /// Makes it a program's default ALSA device, and its only one.
  Words environment() const;

  void start_recording();
  Audio recording() const;

 private:
  std::string channel_map_;
  size_t channels_;
  TemporaryFolder home_;
  std::optional<Process> server_;
  std::optional<Process> recorder_;
};

class JackServer {
 public:
  JackServer(size_t sample_rate, size_t period_frames);
  void kill();
  Words environment() const;

 private:
  std::optional<Process> server_;
};

/// An environment in which PortAudio finds nothing.
Words no_sound_devices();

}  // namespace support
