// periphon_live_bench [SECONDS]: plays through a private JACK server (dummy driver, 128 frames).
// It measures the time from an OSC packet to the output, then plays order 3 with a core kept busy.

#include <fmt/format.h>
#include <jack/jack.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <fstream>
#include <random>
#include <thread>

#include "periphon/periphon.hpp"
#include "support/osc.hpp"
#include "support/sound_servers.hpp"

namespace {

using namespace support;
using namespace std::chrono_literals;

constexpr size_t period_frames = 128;

periphon::PlayerOptions through_jack() {
  periphon::PlayerOptions options;
  options.device = periphon::DeviceOptions{};
  return options;
}

/// A JACK client after ours, which notes when a steady output first changes.
struct Probe {
  Probe() {
    jack_set_process_callback(client, process, this);
    jack_activate(client);
    if (jack_connect(client, "PortAudio:out_0", jack_port_name(port)) != 0)
      throw std::runtime_error("cannot connect to the player");
  }
  ~Probe() { jack_client_close(client); }

  static int process(jack_nframes_t frames, void* self) {
    Probe& probe = *static_cast<Probe*>(self);
    const auto* samples = static_cast<const float*>(jack_port_get_buffer(probe.port, frames));
    for (jack_nframes_t frame = 0; frame < frames; ++frame) {
      if (probe.armed && std::abs(samples[frame] - probe.steady) > 0.01) {
        // A period's samples start to play when the next period begins.
        probe.changed_at_us = jack_get_time() + (frames + frame) * 1'000'000 / rate;
        probe.armed = false;
      }
    }
    if (!probe.armed) probe.steady = samples[frames - 1];
    return 0;
  }

  jack_client_t* client = jack_client_open("probe", JackNoStartServer, nullptr);
  jack_port_t* port = jack_port_register(client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
  std::atomic<bool> armed = false;
  std::atomic<jack_time_t> changed_at_us = 0;
  float steady = 0;
};

void measure_latency(const TemporaryFolder& folder) {
  // A constant in Y alone: the ears hear it only when it points to a side.
  Audio field(16, Signal(rate));
  field[1].assign(rate, 0.9F);
  write_sound(folder / "constant.wav", field);
  periphon::Player player(folder / "constant.wav", through_jack());
  const periphon::Tracker tracker({"osc:0"}, &player);
  player.set_loop(true);
  player.play();
  Probe probe;
  std::mt19937 random(1);
  std::vector<double> delays_ms;
  for (int trial = 0; trial < 100; ++trial) {
    std::this_thread::sleep_for(130ms + std::chrono::microseconds(random() % 3000));
    probe.armed = true;
    const jack_time_t sent_at_us = jack_get_time();
    send_to_loopback(tracker.port(), osc("/ypr", "fff", {trial % 2 == 0 ? 90.0 : 0.0, 0, 0}));
    if (!eventually([&] { return !probe.armed; }, 1))
      throw std::runtime_error("the output never changed");
    delays_ms.push_back(
        (static_cast<double>(probe.changed_at_us) - static_cast<double>(sent_at_us)) / 1000);
  }
  std::sort(delays_ms.begin(), delays_ms.end());
  fmt::print("OSC packet to output: least {:.1f} ms, median {:.1f} ms, worst of 100 {:.1f} ms\n",
             delays_ms[0], delays_ms[50], delays_ms[99]);
}

/// A JACK client that only watches the clock for 20 microseconds in each period. Whatever it takes
/// beyond that is the machine's doing.
struct Control {
  explicit Control(double seconds) {
    spans_us.resize(static_cast<size_t>(2 * (seconds + 1) * rate / period_frames));
    spans_us.clear();  // Its pages are resident now, and will not look like a leak.
    jack_set_process_callback(client, process, this);
    jack_activate(client);
  }

  static int process(jack_nframes_t /*frames*/, void* self) {
    const jack_time_t start = jack_get_time();
    jack_time_t span = 0;
    while ((span = jack_get_time() - start) < 20) {
    }
    static_cast<Control*>(self)->spans_us.push_back(span);
    return 0;
  }

  double stop_for_percent_of_block() {
    jack_client_close(client);
    std::sort(spans_us.begin(), spans_us.end());
    return 100e-6 * spans_us[spans_us.size() * 999 / 1000] * rate / period_frames;
  }

  jack_client_t* client = jack_client_open("control", JackNoStartServer, nullptr);
  std::vector<jack_time_t> spans_us;
};

double resident_megabytes() {
  double total_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

void soak(const TemporaryFolder& folder, double seconds) {
  Audio field;
  for (size_t channel = 0; channel < 18; ++channel)
    field.push_back(noise(10 * rate, channel, 0.02F));
  write_file(folder / "scene.opus", ogg_file(encode_projection(field)));
  const Process busy_core({"sha256sum", "/dev/zero"});
  periphon::Player player(folder / "scene.opus", through_jack());
  player.set_loop(true);
  player.play();
  Control control(seconds);
  double settled_megabytes = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int report = 0; report < seconds * 50; ++report) {
    std::this_thread::sleep_until(start + report * 20ms);
    player.set_pose(periphon::Pose::from_angles({3.0 * report, 10, 5}));
    if (report <= seconds * 5) settled_megabytes = resident_megabytes();
  }
  player.throw_if_failed();
  const periphon::PlayerStatus status = player.status();
  fmt::print("{} s of order 3: the ring starved {} times, the device {}\n", seconds,
             status.ring_underruns, status.device_underruns);
  fmt::print("callback: {:.2f}% of the block at the 99.9th percentile, {:.1f}% at worst\n",
             100 * status.load_p999, 100 * status.load_worst);
  const double final_megabytes = resident_megabytes();
  fmt::print("control, a fixed 0.75% of the block: {:.2f}% at the 99.9th percentile\n",
             control.stop_for_percent_of_block());
  fmt::print("resident memory: {:.2f} MB a tenth of the way in, {:.2f} MB at the end\n",
             settled_megabytes, final_megabytes);
}

}  // namespace

int main(int count, char** words) try {
  const JackServer server(rate, period_frames);
  for (const std::string& setting : server.environment()) {
    const size_t equals = setting.find('=');
    setenv(setting.substr(0, equals).c_str(), setting.substr(equals + 1).c_str(), 1);
  }
  const TemporaryFolder folder;
  measure_latency(folder);
  soak(folder, count > 1 ? std::stod(words[1]) : 600);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
