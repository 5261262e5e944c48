#include "support/sound_servers.hpp"

#include <csignal>
#include <cstring>

namespace support {

Words no_sound_devices() {
  // PortAudio aborts if ALSA lists nothing at all, so it lists a device that cannot open.
  static const TemporaryFolder folder;
  write_file(folder / "alsa.conf", "pcm.default { type hw card 31 }\n");
  return {"ALSA_CONFIG_PATH=" + folder / "alsa.conf", "JACK_DEFAULT_SERVER=periphon-none",
          "JACK_NO_START_SERVER=1"};
}

PulseServer::PulseServer(const Words& channel_map) : channels_(channel_map.size()) {
  for (const std::string& name : channel_map)
    channel_map_ += (channel_map_.empty() ? "" : ",") + name;
  write_file(home_ / "alsa.conf", "pcm.default { type pulse }\nctl.default { type pulse }\n");
  write_file(home_ / "client.conf", "autospawn = no\n");
  start();
}

Words PulseServer::environment() const {
  return no_sound_devices() + Words{"ALSA_CONFIG_PATH=" + home_ / "alsa.conf",
                                    "PULSE_SERVER=unix:" + home_ / "socket",
                                    "PULSE_CLIENTCONFIG=" + home_ / "client.conf",
                                    "HOME=" + home_.path.string(),
                                    "XDG_RUNTIME_DIR=" + home_.path.string(),
                                    "XDG_CONFIG_HOME=" + home_.path.string()};
}

void PulseServer::start() {
  server_.emplace(
      environment() +
      Words{"pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
            "--disable-shm=yes", "-L",
            "module-null-sink sink_name=test format=float32le rate=48000 norewinds=1 channel_map=" +
                channel_map_,
            "-L", "module-native-protocol-unix auth-anonymous=1 socket=" + home_ / "socket"});
  if (!eventually([this] { return run(environment() + Words{"pactl", "info"}).code == 0; })) {
    throw std::runtime_error("PulseAudio did not start: " + server_->err());
  }
}

void PulseServer::kill() {
  if (server_) server_->signal(SIGKILL);
  server_.reset();
  recorder_.reset();
}

void PulseServer::start_recording() {
  recorder_.emplace(environment() + Words{"parec", "-d", "test.monitor", "--format=float32le",
                                          "--rate=48000", "--channels=" + std::to_string(channels_),
                                          "--channel-map=" + channel_map_, "--latency-msec=20"});
  if (!eventually([this] { return !recorder_->out().empty(); }))
    throw std::runtime_error("parec did not start: " + recorder_->err());
}

Audio PulseServer::recording() const {
  const std::string bytes = recorder_ ? recorder_->out() : "";
  Signal samples(bytes.size() / sizeof(float) / channels_ * channels_);
  std::memcpy(samples.data(), bytes.data(), samples.size() * sizeof(float));
  return deinterleave(samples, channels_);
}

// JACK has eight slots for server names, and frees a killed server's only for the same name.
JackServer::JackServer(size_t sample_rate, size_t period_frames) {
  server_.emplace(environment() + Words{"jackd", "-n", "periphon-test", "-d", "dummy", "-r",
                                        std::to_string(sample_rate), "-p",
                                        std::to_string(period_frames)});
  if (!eventually([this] {
        return run(environment() + Words{"jack_lsp"}).out.find("playback") != std::string::npos;
      })) {
    throw std::runtime_error("JACK did not start: " + server_->err());
  }
}

Words JackServer::environment() const {
  return no_sound_devices() +
         Words{"JACK_DEFAULT_SERVER=periphon-test", "JACK_NO_AUDIO_RESERVATION=1"};
}

void JackServer::kill() {
  if (server_) server_->signal(SIGKILL);
  server_.reset();
}

}  // namespace support
