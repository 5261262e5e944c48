#include <arpa/inet.h>
#include <net/if.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <iostream>

#include "rigs/tracked_play.hpp"
#include "support/keyboard.hpp"
#include "support/trackers.hpp"

// The real programs against Monado, whose remote driver takes poses over TCP. PERIPHON_MONADO names
// the folder that .ci/unpack-monado made.
namespace {

using namespace support;

class Monado : public TrackedPlay {
 protected:
  void SetUp() override {
    ASSERT_NE(std::getenv("PERIPHON_MONADO"), nullptr);
    ASSERT_EQ(if_nametoindex("lo"), 1);
    ASSERT_EQ(std::ranges::count(read_file("/proc/net/route"), '\n'), 1)
        << "its driver listens on every interface; run this under unshare -n";
    root_ = std::getenv("PERIPHON_MONADO") + std::string("/root");
    std::filesystem::create_directory(folder / "monado");
    write_file(folder / "monado/config_v0.json",
               R"({"active": "remote", "remote": {"version": 0, "port": 4242, "view_count": 2}})");
    write_file(folder / "runtime.json",
               R"({"file_format_version": "1.0.0", "runtime": {"library_path": ")" + root_ +
                   R"(/usr/lib/x86_64-linux-gnu/libopenxr_monado.so"}})");
  }
  ~Monado() override { stop(); }

  /// Monado's client library needs the C library that came with it.
  Words beside_monado(const Words& command) const {
    const std::string libraries = root_ + "/usr/lib/x86_64-linux-gnu";
    std::string search = libraries;
    for (const char* more : {"/..", "/blas", "/lapack", "/pulseaudio"})
      search += ":" + libraries + more;
    return Words{"XDG_RUNTIME_DIR=" + folder.path.string(),
                 "XDG_CONFIG_HOME=" + folder.path.string(),
                 "XR_RUNTIME_JSON=" + folder / "runtime.json",
                 "XRT_COMPOSITOR_NULL=1",
                 "XRT_NO_STDIN=1",
                 libraries + "/ld-linux-x86-64.so.2",
                 "--library-path",
                 search} +
           command;
  }

  void start() {
    std::filesystem::remove(folder / "monado_comp_ipc");
    service_.emplace(beside_monado({root_ + "/usr/bin/monado-service"}));
    ASSERT_TRUE(eventually([&] {
      close(std::exchange(socket_, socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)));
      const sockaddr_in driver{AF_INET, htons(4242), {htonl(INADDR_LOOPBACK)}, {}};
      return std::filesystem::exists(folder / "monado_comp_ipc") &&
             connect(socket_, reinterpret_cast<const sockaddr*>(&driver), sizeof driver) == 0;
    })) << service_->err();
  }

  void stop() {
    // Ours closes first, or the driver could not have its port again for a minute.
    close(std::exchange(socket_, -1));
    if (service_) service_->signal(SIGKILL);
    service_.reset();
  }

  void set_head(const Direction& angles) const {
    const auto [w, x, y, z] = openxr_axes.head(angles[0], angles[1], angles[2]);
    const Signal pose{static_cast<float>(x),
                      static_cast<float>(y),
                      static_cast<float>(z),
                      static_cast<float>(w),
                      0,
                      1.6F,
                      0};
    std::string packet = "mndrmt3";
    packet.resize(376);
    std::memcpy(&packet[104], pose.data(), sizeof(float) * pose.size());
    EXPECT_EQ(send(socket_, packet.data(), packet.size(), MSG_NOSIGNAL), packet.size());
  }

 private:
  std::string root_;
  std::optional<Process> service_;
  int socket_ = -1;
};

TEST_F(Monado, PosesArriveWithinADegreeAndTurnTheSoundAlsoAfterARestart) {
  Process player(speakers.environment() + beside_monado(play("openxr")));
  ASSERT_TRUE(eventually([&] { return player.err().find("waiting for it") != std::string::npos; }))
      << player.err();
  for (int run = 0; run < 2; ++run) {
    start();
    for (const Direction& head : heads) {
      set_head(head);
      const double error_degrees = heard_error_degrees(head);
      std::cout << "off by " << error_degrees << " degrees\n";
      EXPECT_LT(error_degrees, 1) << player.err();
    }
    stop();
    EXPECT_TRUE(eventually([&] { return player.err().find("has stopped") != std::string::npos; }))
        << player.err();
  }
  player.signal(SIGINT);
  EXPECT_EQ(player.wait(), 0);
}

TEST_F(Monado, TheExamplePlayerFollowsIt) {
  start();
  PulseServer headphones;
  headphones.start_recording();
  Keyboard keyboard;
  const Audio film = plane_wave(tone(3000, 30 * rate, 0.1), 1, direction(0, 0));
  Process player(
      headphones.environment() +
          beside_monado({PERIPHON_VR_PLAYER, save("film.opus", ogg_file(encode_streams(film))),
                         save("shot.wav", Audio{Signal(100)})}),
      keyboard.path());
  for (const size_t near : {0, 1}) {
    set_head({near == 0 ? -90.0 : 90.0, 0, 0});
    EXPECT_TRUE(eventually([&] {
      const Audio ears = last_tenth(headphones);
      return amplitude_at(ears[near], 3000) > 0.02 + 2 * amplitude_at(ears[1 - near], 3000);
    })) << player.err();
  }
  keyboard.type_line("q");
  EXPECT_EQ(player.wait(), 0) << player.err();
}

}  // namespace
