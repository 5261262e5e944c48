#include <random>

#include "support/fake_portaudio.hpp"
#include "support/fixture.hpp"

// Which device plays, and how it is opened, as devices come and go.
namespace {

using namespace support;
using periphon::Player;
using Outputs = std::vector<FakePortAudio::Output>;

class DeviceChoice : public Fixture {
 protected:
  std::unique_ptr<Player> playing_on(const std::string& name, const Outputs& outputs) {
    FakePortAudio::plug_in(outputs);
    periphon::PlayerOptions options;
    options.device = periphon::DeviceOptions{name};
    options.target = periphon::Target::stereo;
    options.on_notice = collect_notices();
    auto player = std::make_unique<Player>(file, options);
    FakePortAudio::play(128);
    return player;
  }

  /// Where the sound goes once its stream has died and these are what is left.
  static std::string after_loss(const Outputs& outputs, double patience_seconds = 20) {
    const int before = FakePortAudio::streams_started;
    FakePortAudio::plug_in(outputs);
    FakePortAudio::end_stream();
    eventually([&] { return FakePortAudio::streams_started > before; }, patience_seconds);
    return FakePortAudio::playing_on();
  }

  /// Polls as PortAudio does, a mixer that takes 480 frames at a time from a buffer of 1440. Its
  /// clock is 300 ppm slow. Returns how often the mixer ran dry, and how often the player says so.
  std::pair<size_t, size_t> underruns_with_stalls(const std::vector<double>& stalls_seconds) {
    const auto player = playing_on("", {{"Speakers", "Windows WASAPI"}});
    std::mt19937 random(1);
    size_t queued = 0;
    size_t dry_spells = 0;
    double now = 100;
    double next_mix = now + 0.004;
    for (size_t poll = 1; poll < 2000 * (stalls_seconds.size() + 1); ++poll) {
      if (queued < 1440) FakePortAudio::play(1440 - queued, now, 1.0 * queued / rate);
      queued = 1440;
      now += poll % 2000 == 0 ? stalls_seconds[poll / 2000 - 1] : 0.007 + 1e-5 * (random() % 1200);
      bool dry = false;
      for (; next_mix < now; next_mix += 0.010003) {
        dry = queued == 0;
        queued -= dry ? 0 : 480;
      }
      dry_spells += dry ? 1 : 0;
    }
    return {dry_spells, player->status().device_underruns};
  }

  FakePortAudio device;
  const std::string file = save("a.wav", Audio{tone(200, rate)});
};

TEST_F(DeviceChoice, WasapiIsPreferredToTheSameDeviceUnderMme) {
  const Outputs windows{{"Speakers (Sound Card)", "MME"},
                        {"Speakers (Sound Card)", "Windows WASAPI"}};
  for (const char* name : {"", "Speakers (Sound Card)", "speak", "Speakers (2- Sound Card)"}) {
    const auto player = playing_on(name, windows);
    EXPECT_THAT(FakePortAudio::playing_on(), HasSubstr("WASAPI")) << name;
  }
  const auto player = playing_on("mme", windows);
  EXPECT_THAT(FakePortAudio::playing_on(), HasSubstr("MME"));
}

TEST_F(DeviceChoice, ALostDefaultGivesWayToTheNewDefault) {
  const auto player = playing_on("", {{"Headset", "Fake"}, {"Monitor", "Fake"}});
  EXPECT_EQ(after_loss({{"Speakers", "Fake"}, {"Monitor", "Fake"}}), "Fake: Speakers");
  EXPECT_TRUE(eventually([&] { return notices().size() == 2; }));
  EXPECT_THAT(notices(), Contains(HasSubstr("\"Speakers\": plays in place of \"Headset\"")));
}

TEST_F(DeviceChoice, ANamedCardIsFoundUnderANewNumber) {
  auto player =
      playing_on("USB: Audio (hw:1,0)", {{"default", "ALSA"}, {"USB: Audio (hw:1,0)", "ALSA"}});
  const Outputs later{{"default", "ALSA"},
                      {"Other (hw:1,0)", "ALSA"},
                      {"USB: Audio (hw:12,1)", "ALSA"},
                      {"USB: Audio (hw:12,0)", "ALSA"}};
  EXPECT_EQ(after_loss(later), "ALSA: USB: Audio (hw:12,0)");
  player.reset();
  player = playing_on("USB: Audio (hw:1,0)", later);
  EXPECT_EQ(FakePortAudio::playing_on(), "ALSA: USB: Audio (hw:12,0)");
}

TEST_F(DeviceChoice, ANamedCardNeverGivesWayToItsTwinOrTheDefault) {
  const FakePortAudio::Output twin{"USB: Audio (hw:2,0)", "ALSA"};
  const auto player = playing_on("hw:1", {twin, {"USB: Audio (hw:1,0)", "ALSA"}});
  EXPECT_EQ(after_loss({twin}, 0.5), "");
  FakePortAudio::plug_in({twin, {"USB: Audio (hw:3,0)", "ALSA"}});
  EXPECT_TRUE(
      eventually([] { return FakePortAudio::playing_on() == "ALSA: USB: Audio (hw:3,0)"; }));
}

#ifdef __linux__
TEST_F(DeviceChoice, OnlyAlsaAsksForRealTimePriorityAndPlaysOnIfRefused) {
  for (const auto& [system, refused, granted] :
       {std::tuple{"ALSA", false, true}, {"ALSA", true, false}, {"OSS", false, false}}) {
    FakePortAudio::refuses_realtime = refused;
    const auto player = playing_on("", {{"card", system}});
    EXPECT_THAT(FakePortAudio::playing_on(), HasSubstr("card"));
    EXPECT_EQ(FakePortAudio::realtime, granted);
  }
}
#endif

TEST_F(DeviceChoice, WasapisUnderrunsAreCountedFromItsTimes) {
  EXPECT_THAT(underruns_with_stalls({0.029, 0.025, 0.029}), testing::Pair(0, 0));
  EXPECT_THAT(underruns_with_stalls({0.041, 0.02, 0.3, 0.045, 0.06}), testing::Pair(4, 4));
}

TEST_F(DeviceChoice, AMixerThatIsLateWithSoundInHandIsNoUnderrun) {
  const auto player = playing_on("", {{"Speakers", "Windows WASAPI"}});
  for (int call = 0; call < 100; ++call)
    FakePortAudio::play(480, 0.01 * call + (call == 50 ? 0.015 : 0), 0.02);
  EXPECT_EQ(player->status().device_underruns, 0);
  FakePortAudio::play(480, 1.2, 0.02);  // After a stall, it may still say that it has some.
  EXPECT_EQ(player->status().device_underruns, 1);
}

TEST_F(DeviceChoice, AStallCountsOnceWhetherOrNotTheSystemReportsIt) {
  const auto player = playing_on("", {{"pulse", "ALSA"}});
  double now = 100;
  const auto underruns_after = [&](double stall_seconds, int reported_in_call) {
    now += stall_seconds;
    for (int call = 0; call < 20; ++call, now += 0.01)
      FakePortAudio::play(480, now, 0.02, call == reported_in_call);
    return player->status().device_underruns;
  };
  constexpr int never = -1;
  EXPECT_EQ(underruns_after(2, never), 0);  // The server wakes slowly.
  EXPECT_EQ(underruns_after(0.02, never), 0);
  EXPECT_EQ(underruns_after(0.05, never), 1);
  EXPECT_EQ(underruns_after(0.3, 0), 2);
  EXPECT_EQ(underruns_after(0.3, 2), 3);
  EXPECT_EQ(underruns_after(0, 0), 4);
}

}  // namespace
