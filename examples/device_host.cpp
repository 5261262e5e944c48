// A VR player's loop. Periphon owns the sound device; each frame gives it a pose and asks which
// picture to show.

#include <chrono>
#include <cmath>
#include <iostream>
#include <periphon/periphon.hpp>
#include <thread>

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: device_host FILE\n";
    return 2;
  }
  try {
    periphon::PlayerOptions options;
    options.device = periphon::DeviceOptions{};
    options.on_notice = [](const std::string& line) { std::cerr << line << '\n'; };
    periphon::Player player(argv[1], options);
    player.play();

    while (player.status().state == periphon::PlayerStatus::State::playing) {
      const double video_seconds = player.position().seconds;
      // Stands in for xrLocateSpace: a slow turn about OpenXR's up axis.
      player.set_pose(periphon::Pose::from_openxr(0, std::sin(video_seconds / 2), 0,
                                                  std::cos(video_seconds / 2)));
      std::this_thread::sleep_for(std::chrono::milliseconds(11));
    }
    player.throw_if_failed();
    std::cout << "played " << player.position().seconds << " s\n";
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
