#include <algorithm>
#include <csignal>
#include <thread>

#include "support/fixture.hpp"
#include "support/keyboard.hpp"
#include "support/osc.hpp"
#include "support/sound_servers.hpp"

// The real program, through real PortAudio, into sound servers of the test's own.
namespace {

using namespace support;

class Live : public Fixture {
 protected:
  static Words play(const Words& environment, const Words& arguments) {
    return environment + Words{PERIPHON_PROGRAM, "play"} + arguments;
  }

  /// The last fifth of a second, once it satisfies `wanted`.
  static Audio hear(const PulseServer& server, const std::function<bool(const Audio&)>& wanted) {
    Audio last(2, Signal(9600));
    eventually([&] {
      const Audio all = server.recording();
      if (all[0].size() >= 9600) last = slice(all, all[0].size() - 9600, 9600);
      return wanted(last);
    });
    return last;
  }

  static bool sounding(const Audio& ears) { return amplitude_at(ears[0], 440) > 0.09; }
  std::string long_tone() const { return save("tone.wav", Audio{tone(440, 30 * rate, 0.1)}); }
};

TEST_F(Live, TheSourceChangesEarsByOscWhileThePairStaysPut) {
  const Audio scene = joined(plane_wave(tone(3000, 5 * rate, 0.1), 3, direction(90, 0)),
                             {tone(440, 5 * rate, 0.1), tone(660, 5 * rate, 0.1)});
  PulseServer server;
  server.start_recording();
  Process player(
      play(server.environment(), {save("a.opus", ogg_file(encode_projection(scene))), "--loop",
                                  "--tracker", "osc:0", "--log-head", folder / "head.csv"}));
  ASSERT_TRUE(eventually([&] { return player.err().find(", for") != std::string::npos; }))
      << player.err();
  const int port = std::stoi(player.err().substr(player.err().find("port ") + 5));

  for (const size_t near : {0, 1}) {
    send_to_loopback(port, osc("/ypr", "fff", {180.0 * near, 0, 0}));
    const auto source_is_near = [near](const Audio& ears) {
      return amplitude_at(ears[near], 3000) > 2.5 * amplitude_at(ears[1 - near], 3000);
    };
    const auto pair_is_put = [](const Audio& ears) {
      return std::abs(amplitude_at(ears[0], 440) - 0.1) < 0.003 &&
             std::abs(amplitude_at(ears[1], 660) - 0.1) < 0.003 &&
             amplitude_at(ears[1], 440) < 0.003 && amplitude_at(ears[0], 660) < 0.003;
    };
    const Audio ears =
        hear(server, [&](const Audio& last) { return source_is_near(last) && pair_is_put(last); });
    EXPECT_TRUE(source_is_near(ears)) << "ear " << near;
    EXPECT_TRUE(pair_is_put(ears));
  }
  player.signal(SIGINT);
  EXPECT_EQ(player.wait(), 0);
  EXPECT_THAT(player.out(), HasSubstr("underruns: "));
  EXPECT_THAT(player.err(), testing::Not(HasSubstr("ALSA")));
  EXPECT_NEAR(std::abs(periphon::Trajectory::from_csv(folder / "head.csv").at(1e3).angles().yaw),
              180, 0.01);
}

TEST_F(Live, CalibratingPrintsOptionsThatAShellCanTake) {
  Keyboard keyboard;
  Process track({PERIPHON_PROGRAM, "track", "osc:0", "--calibrate"}, keyboard.path());
  const auto asks = [&](const std::string& words) {
    return eventually([&] { return track.err().find(words) != std::string::npos; });
  };
  ASSERT_TRUE(asks("port "));
  const int port = std::stoi(track.err().substr(track.err().find("port ") + 5));
  for (const auto& [request, values] :
       std::vector<std::pair<std::string, std::vector<double>>>{{"face the front", {0, 0, 0}},
                                                                {"left", {2, -60, 3}},
                                                                {"look up", {40, 1, 0}},
                                                                {"tilt right", {0, 4, -35}}}) {
    ASSERT_TRUE(asks(request));
    for (int repeat = 0; repeat < 20; ++repeat) {
      send_to_loopback(port, osc("/it's$(me)", "fff", values));
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    keyboard.type_line("");
  }
  EXPECT_EQ(track.wait(), 0) << track.err();
  EXPECT_EQ(run({"sh", "-c", "printf '%s|' " + track.out()}).out,
            "--tracker|custom:0|--osc-map|/it's$(me)=pitch,-yaw,-roll|");
}

TEST_F(Live, AFileIsHeardToItsEndAndLimited) {
  Signal signal = tone(440, rate / 2, 2);
  signal.back() = 0;
  PulseServer server;
  server.start_recording();
  const Finished result = run(play(server.environment(), {save("loud.wav", Audio{signal}),
                                                          "--device", "DEF", "--latency", "100"}));
  EXPECT_EQ(result.code, 0);
  EXPECT_THAT(result.err, HasSubstr("limited by up to 6.1 dB"));
  hear(server, [](const Audio& last) { return level_db(last[0]) < -200; });
  const Signal heard = server.recording()[0];
  EXPECT_NEAR(std::abs(heard[peak_index(heard)]), 0.9886, 0.001);
  EXPECT_NEAR(std::count_if(heard.begin(), heard.end(), [](float sample) { return sample != 0; }),
              24000, 100);
}

TEST_F(Live, ALostServerEndsInAClearExit) {
  PulseServer server;
  server.start_recording();
  Process player(play(server.environment(), {long_tone()}));
  ASSERT_TRUE(sounding(hear(server, sounding)));
  server.kill();
  EXPECT_EQ(player.wait(5), 1);
  EXPECT_THAT(player.err(),
              testing::AllOf(HasSubstr("was lost"), testing::Not(HasSubstr("Expression"))));
}

TEST_F(Live, ASignalEndsTheWaitForAFrozenServer) {
  PulseServer server;
  server.signal(SIGSTOP);
  for (const Words& command : {Words{"play", long_tone()}, Words{"devices"}}) {
    Process program(server.environment() + Words{PERIPHON_PROGRAM} + command);
    ASSERT_FALSE(program.wait(0.5));
    program.signal(SIGTERM);
    EXPECT_EQ(program.wait(2), 128 + SIGTERM);
  }
  server.signal(SIGCONT);
}

TEST_F(Live, ASecondSignalDoesNotWaitForTidyingUp) {
  PulseServer server;
  server.start_recording();
  // The fade takes a second to get through this buffer, and then it would exit with 0.
  Process player(play(server.environment(), {long_tone(), "--latency", "500"}));
  ASSERT_TRUE(sounding(hear(server, sounding)));
  player.signal(SIGINT);
  ASSERT_FALSE(player.wait(0.05));
  player.signal(SIGINT);
  EXPECT_EQ(player.wait(), 128 + SIGINT);
}

TEST_F(Live, AServerThatComesBackIsPlayedOn) {
  PulseServer server;
  server.start_recording();
  Process player(play(server.environment(), {long_tone()}));
  ASSERT_TRUE(sounding(hear(server, sounding)));
  server.kill();
  server.start();
  server.start_recording();
  EXPECT_TRUE(sounding(hear(server, sounding))) << player.err();
  EXPECT_THAT(player.err(), HasSubstr("is back"));
}

TEST_F(Live, JackGetsItsOwnRateAndItsLossEndsInAClearExit) {
  JackServer server(44100, 1024);
  EXPECT_THAT(run(server.environment() + Words{PERIPHON_PROGRAM, "devices"}).out,
              HasSubstr("system (JACK"));
  EXPECT_THAT(run(play(server.environment(), {long_tone(), "--device", "speakers"})).err,
              HasSubstr("no sound device matches"));
  Process player(play(server.environment(), {long_tone(), "--device", "0"}));
  ASSERT_TRUE(eventually([&] {
    return run(server.environment() + Words{"jack_lsp", "-c", "system:playback_2"})
               .out.find("PortAudio") != std::string::npos;
  }));
  EXPECT_THAT(player.err(), HasSubstr("resampled to 44100 Hz"));
  server.kill();
  EXPECT_EQ(player.wait(5), 1);
  EXPECT_THAT(player.err(),
              testing::AllOf(HasSubstr("was lost"), testing::Not(HasSubstr("Expression"))));
}

TEST_F(Live, WithNoDevicePlaySaysSoQuietlyAndTheDemoWritesAFile) {
  const Finished refused = run(play(no_sound_devices(), {long_tone()}));
  EXPECT_EQ(refused.code, 1);
  EXPECT_THAT(refused.err, testing::MatchesRegex("periphon: there is no sound device[^\n]*\n"));
  EXPECT_THAT(run(play(no_sound_devices(), {long_tone(), "--verbose"})).err,
              HasSubstr("jack server is not running"));
  const Finished demo =
      run(Words{"-C", folder.path} + no_sound_devices() + Words{PERIPHON_PROGRAM, "demo"});
  EXPECT_THAT(demo.out, HasSubstr("wrote periphon-demo.wav"));
  EXPECT_GT(level_db(read_sound(folder / "periphon-demo.wav")[0]), -40);
}

TEST_F(Live, BeingStoppedForAWhileIsNotALostDevice) {
  PulseServer server;
  server.start_recording();
  Process player(play(server.environment(), {long_tone()}));
  ASSERT_TRUE(sounding(hear(server, sounding)));
  player.signal(SIGSTOP);
  EXPECT_FALSE(player.wait(4));
  player.signal(SIGCONT);
  EXPECT_TRUE(sounding(hear(server, sounding))) << player.err();
  EXPECT_FALSE(player.wait(0.5));
}

}  // namespace
