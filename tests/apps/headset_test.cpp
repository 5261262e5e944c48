#include <csignal>
#include <thread>

#include "support/fixture.hpp"
#include "support/keyboard.hpp"
#include "support/sound_servers.hpp"
#include "support/trackers.hpp"

// The real programs and the real OpenXR loader, with a runtime of the test's own.
namespace {

using namespace support;

class Headset : public Fixture {
 protected:
  void set(const std::string& state, double yaw = 0, double pitch = 0, double roll = 0) const {
    const auto [w, x, y, z] = openxr_axes.head(yaw, pitch, roll);
    std::ostringstream script;
    script << state << ' ' << clock_rate << ' ' << x << ' ' << y << ' ' << z << ' ' << w;
    write_file(folder / "next", script.str());
    std::filesystem::rename(folder / "next", folder / "script");
  }

  double clock_rate = 1;
  const Words environment{
      "PERIPHON_FAKE_XR=" + folder / "script",
      "XR_RUNTIME_JSON=" +
          save(
              "runtime.json",
              R"({"file_format_version": "1.0.0", "runtime": {"library_path": ")" PERIPHON_FAKE_OPENXR
              R"("}})")};
  const Words track{PERIPHON_PROGRAM, "track", "--tracker", "openxr"};
};

TEST_F(Headset, IsWaitedForAndFollowedThroughARestartOfItsRuntime) {
  set("stopped");
  Process tracker(environment + track);
  const auto says = [&](const std::string& words) {
    return eventually(
        [&] { return (tracker.out() + tracker.err()).find(words) != std::string::npos; });
  };
  EXPECT_TRUE(says("is not running")) << tracker.err();
  set("running", 31, 22, -13);
  EXPECT_TRUE(says("yaw   31 pitch  22 roll  -13")) << tracker.out() << tracker.err();
  set("stopped", 31, 22, -13);
  EXPECT_TRUE(says("has stopped")) << tracker.err();
  set("running", -77);
  EXPECT_TRUE(says("yaw  -77")) << tracker.out();
  tracker.signal(SIGINT);
  EXPECT_EQ(tracker.wait(), 0);
}

TEST_F(Headset, ARuntimeThatCannotServeIsAnErrorThatNamesTheAlternatives) {
  set("graphical");
  const Finished refused = run(environment + track);
  EXPECT_EQ(refused.code, 1);
  EXPECT_THAT(refused.err, testing::AllOf(HasSubstr("no headless sessions"), HasSubstr("SteamVR"),
                                          HasSubstr("OpenTrack"), HasSubstr("set_pose")));
  const Finished missing = run(Words{"XR_RUNTIME_JSON=" + folder / "none.json"} + track);
  EXPECT_EQ(missing.code, 1);
  EXPECT_THAT(missing.err, HasSubstr("no runtime is installed"));
  EXPECT_THAT(run({"readelf", "-d", PERIPHON_PROGRAM}).out, testing::Not(HasSubstr("openxr")));
}

TEST_F(Headset, TheExamplePlayerNeedsNoneToPlayFamily3FromEachContainer) {
  constexpr double hz = 3000;
  const std::string ogg =
      save("film.opus",
           ogg_file(encode_projection(plane_wave(tone(hz, rate, 0.1), 1, direction(0, 90)))));
  const std::string shot = save("shot.wav", Audio{Signal(100)});
  periphon::encode_file(ogg, folder / "film.mp4");
  for (const std::string& film :
       {ogg, ffmpeg({"-i", ogg, "-c", "copy"}, "film.webm"), folder / "film.mp4"}) {
    PulseServer server;
    server.start_recording();
    const Finished played =
        run(server.environment() + Words{PERIPHON_VR_PLAYER, film, shot, "--no-headset"});
    EXPECT_EQ(played.code, 0) << played.err;
    const Signal left = server.recording()[0];
    EXPECT_GT(std::ranges::count_if(left, [](float sample) { return std::abs(sample) > 0.005; }),
              rate / 2)
        << film;
  }
}

/// When each stretch of that tone begins, in seconds.
std::vector<double> onsets(const Signal& signal, double hz) {
  std::vector<double> found;
  for (size_t at = 0; at + 480 < signal.size(); at += 96) {
    const double seconds = 1.0 * at / rate;
    if (amplitude_at(slice(signal, at, 480), hz) > 0.04 &&
        (found.empty() || seconds > found.back() + 0.5))
      found.push_back(seconds);
  }
  return found;
}

TEST_F(Headset, TheExamplePlayerPlaysPacketsTurnsFiresFocusesAndFollowsItsClock) {
  constexpr double film_hz = 3000;
  constexpr double shot_hz = 5000;
  constexpr double beep_hz = 700;
  constexpr size_t seconds = 10;
  Signal beeps(seconds * rate);
  for (size_t second = 1; second < seconds; ++second)
    std::ranges::copy(tone(beep_hz, rate / 10, 0.1), &beeps[second * rate]);
  const Audio film =
      joined(plane_wave(tone(film_hz, seconds * rate, 0.1), 3, direction(90, 0)), {beeps, beeps});
  clock_rate = 1.03;
  set("running");
  PulseServer server;
  server.start_recording();
  Keyboard keyboard;
  Process player(server.environment() + environment +
                     Words{PERIPHON_VR_PLAYER, save("film.opus", ogg_file(encode_projection(film))),
                           save("shot.wav", Audio{tone(shot_hz, rate / 2, 0.1)})},
                 keyboard.path());
  std::array<double, 2> ears{};
  const auto comes_to = [&](double hz, const std::function<bool()>& wanted) {
    return eventually(
        [&] {
          const Audio all = server.recording();
          for (size_t ear = 0; ear < 2 && all[0].size() >= 4800; ++ear)
            ears[ear] = amplitude_at(slice(all[ear], all[0].size() - 4800, 4800), hz);
          return wanted();
        },
        8);
  };
  const auto on_the_left = [&] { return ears[0] > 0.03 && ears[0] > 2.5 * ears[1]; };
  const auto on_the_right = [&] { return ears[1] > 0.03 && ears[1] > 2.5 * ears[0]; };
  ASSERT_TRUE(comes_to(film_hz, on_the_left)) << player.err();
  keyboard.type_line("s");
  EXPECT_TRUE(comes_to(shot_hz, on_the_left));
  set("running", 180);
  EXPECT_TRUE(comes_to(film_hz, on_the_right));
  keyboard.type_line("s");
  EXPECT_TRUE(comes_to(shot_hz, on_the_right));

  set("running", -70);
  EXPECT_TRUE(comes_to(film_hz, [&] { return ears[0] > 0.02 && ears[1] > 0.02; }));
  keyboard.type_line("f");
  EXPECT_TRUE(
      comes_to(film_hz, [&] { return ears[0] + ears[1] < 0.03 && ears[0] + ears[1] > 0.002; }));
  set("running", 90);
  EXPECT_TRUE(comes_to(film_hz, [&] { return ears[0] > 0.05 && ears[1] > 0.05; }));

  EXPECT_EQ(player.wait(), 0) << player.err();
  const std::vector<double> heard = onsets(server.recording()[0], beep_hz);
  ASSERT_EQ(heard.size(), seconds - 1);
  // By the sound card's own clock it would be 8.
  EXPECT_NEAR(heard.back() - heard.front(), 8 / clock_rate, 0.08);
}

}  // namespace
