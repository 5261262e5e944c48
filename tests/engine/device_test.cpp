#include <thread>

#include "periphon/periphon.h"
#include "support/fake_portaudio.hpp"
#include "support/fixture.hpp"

// What only a device that freezes on cue can show. The Live tests use the real PortAudio.
namespace {

using namespace support;
using periphon::Player;
using Call = FakePortAudio::Call;

class Device : public Fixture {
 protected:
  static periphon::PlayerOptions on_device() {
    periphon::PlayerOptions options;
    options.device.emplace();
    options.target = periphon::Target::stereo;
    return options;
  }

  /// A source whose attenuation is the host's, so that each block calls back into the test.
  periphon::Input counting_blocks(std::atomic<int>& blocks) const {
    periphon::Input input =
        periphon::Scene{{{.media = file, .attenuation = periphon::Scene::Attenuation::custom}}};
    input.scene.custom_attenuation = [&blocks](size_t, double, const std::vector<double>&) {
      return ++blocks, 1.0;
    };
    return input;
  }

  FakePortAudio device;
  const std::string file = save("a.wav", Audio{tone(200, 5 * rate)});
};

TEST_F(Device, AStreamThatIsReopenedAfterThePlayerHasGoneIsNotStarted) {
  auto player = std::make_unique<Player>(file, on_device());
  player->play();
  EXPECT_GT(level_db(FakePortAudio::play(512)), -20);
  FakePortAudio::frozen = Call::open;
  FakePortAudio::end_stream();
  ASSERT_TRUE(eventually([] { return FakePortAudio::blocked.load(); }));
  player.reset();
  FakePortAudio::frozen = Call::none;
  ASSERT_TRUE(eventually([] { return FakePortAudio::sessions == 0; }));
  EXPECT_EQ(FakePortAudio::streams_started, 1);
}

TEST_F(Device, ARoutedStreamIsTheSameSoundInCallsOfAnyLength) {
  periphon::PlayerOptions options = on_device();
  options.device->routing = {0, 1};
  const Audio pair = tones(2, 9000);
  Player player(save("pair.wav", pair), options);
  player.play();
  const Signal heard = FakePortAudio::play(5000);
  EXPECT_LT(
      error_db({slice(heard, 1000 + player.latency_frames(), 3000)}, {slice(pair[1], 1000, 3000)}),
      -100);
}

TEST_F(Device, AStreamThatIsStuckRunningPlaysNothingOfAPlayerThatHasGone) {
  std::atomic<int> blocks = 0;
  auto player = std::make_unique<Player>(counting_blocks(blocks), on_device());
  player->play();
  FakePortAudio::play(512);
  EXPECT_EQ(blocks, 4);
  FakePortAudio::frozen = Call::start;
  FakePortAudio::end_stream();
  ASSERT_TRUE(eventually([] { return FakePortAudio::blocked.load(); }));
  player.reset();
  EXPECT_EQ(FakePortAudio::play(512), Signal(512));
  EXPECT_EQ(blocks, 4);
}

TEST_F(Device, SoundFadesInAfterTheDeviceComesBack) {
  Player player(file, on_device());
  player.play();
  FakePortAudio::play(1030);
  FakePortAudio::end_stream();
  ASSERT_TRUE(eventually([] { return FakePortAudio::streams_started == 2; }));
  Signal heard = FakePortAudio::play(1000);
  EXPECT_GT(level_db(heard), -20);
  heard.insert(heard.begin(), 10, 0);
  EXPECT_LT(worst_click(heard), 5e-4);
  EXPECT_EQ(player.status().device_underruns, 1);
}

TEST_F(Device, ClosingFadesOutAReverbThatIsStillRinging) {
  for (const bool paused_first : {false, true}) {
    Player player(periphon::Scene{{{.media = file, .place = {1, 0, 0}, .reverb_gains_db = {0}}},
                                  {{{{1000, 2, 0}}}}},
                  on_device());
    player.play();
    Signal heard;
    const auto play_some = [&] {
      const Signal more = FakePortAudio::play(96);
      heard.insert(heard.end(), more.begin(), more.end());
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    };
    while (heard.size() < 9600) play_some();
    if (paused_first) player.pause();
    while (heard.size() < 12000) play_some();
    EXPECT_GT(level_db(slice(heard, 11000, 1000)), -40);
    std::atomic<bool> closed = false;
    std::thread closing([&] {
      player.close();
      closed = true;
    });
    while (!closed) play_some();
    closing.join();
    EXPECT_EQ(slice(heard, heard.size() - 10, 10), Signal(10));
    // The tail is noise with the tone's spectrum, so it is smooth unless it is cut.
    EXPECT_LT(worst_click(slice(heard, 11000, heard.size() - 11000)), 5e-3);
  }
}

TEST_F(Device, AnotherOneTakesOverWithAllElseKeptAndNoClick) {
  for (const double rate_hz : {48000, 44100}) {
    if (rate_hz != rate) skip_without("soxr");
    FakePortAudio::plug_in({{"fake", "Fake"}});
    periphon::PlayerOptions options = on_device();
    options.live_sources.capacity = 1;
    Player player(save("left.wav", plane_wave(tone(100, 20 * rate), 1, direction(90, 0))), options);
    player.set_pose(periphon::Pose::from_angles({180}));
    player.recentre();
    player.set_gain(Player::Gain::master, -6);
    player.sources().play_once(
        {.sound = player.sources().load(tone(200, 4800), 1, periphon::SourceKind::head_locked),
         .loop = true});
    player.play();
    // The fake device has no clock, and would outrun a decoder that is slow to start.
    ASSERT_TRUE(eventually([&] { return FakePortAudio::play(96), player.position().seconds > 0; }));
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    Signal heard = FakePortAudio::play(9600);
    const Signal before = slice(heard, 4800, 4800);
    FakePortAudio::plug_in({{"fake", "Fake"}, {"headset", "Fake", rate_hz}});
    std::atomic<bool> changed = false;
    std::thread changing([&] {
      player.set_device({.device = "headset"});
      changed = true;
    });
    while (!changed || heard.size() < 24000) {
      const Signal more = FakePortAudio::play(96);
      heard.insert(heard.end(), more.begin(), more.end());
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    changing.join();
    EXPECT_EQ(FakePortAudio::playing_on(), "Fake: headset");
    EXPECT_LT(worst_click(slice(heard, 4800, heard.size() - 4800)), 5e-4);
    const Signal after = FakePortAudio::play(static_cast<size_t>(rate_hz / 10));
    for (const double hz : {100, 200})
      EXPECT_NEAR(amplitude_at(after, hz, rate_hz), amplitude_at(before, hz), 1e-3) << hz;
    EXPECT_GT(player.position().seconds, 0.2);

    EXPECT_REFUSED(player.set_device({.device = "missing"}), periphon::DeviceError, "missing");
    EXPECT_EQ(FakePortAudio::playing_on(), "Fake: headset");
    EXPECT_GT(level_db(FakePortAudio::play(4800)), -25);
    EXPECT_EQ(player.status().device_underruns, 0);
  }
}

TEST_F(Device, CListsThem) {
  FakePortAudio::plug_in({{"card", "Fake"}, {"headset", "Other"}});
  Words found;
  const auto note = [](void* user, const periphon_device* one) {
    static_cast<Words*>(user)->push_back(std::string(one->system) + ": " + one->name +
                                         (one->is_default != 0 ? "*" : ""));
  };
  EXPECT_EQ(periphon_list_devices(nullptr, note, &found), PERIPHON_OK);
  EXPECT_THAT(found, ElementsAre("Fake: card*", "Other: headset"));
}

TEST_F(Device, OpeningAFrozenServerCanBeCancelled) {
  const periphon::KeepGoing until_blocked = [] { return !FakePortAudio::blocked; };
  auto options = on_device();
  options.keep_going = until_blocked;
  const std::vector<std::pair<Call, std::function<void()>>> attempts{
      {Call::initialize, [&] { Player(file, options).play(); }},
      {Call::open, [&] { Player(file, options).play(); }},
      {Call::initialize, [&] { periphon::output_devices(false, until_blocked); }},
      {Call::open, [&] {
         periphon::Comparison({.device = options.device, .keep_going = until_blocked}).choose(0);
       }}};
  for (const auto& [call, attempt] : attempts) {
    FakePortAudio::blocked = false;
    FakePortAudio::frozen = call;
    EXPECT_THROW(attempt(), periphon::Cancelled);
    FakePortAudio::frozen = Call::none;
    ASSERT_TRUE(eventually([] { return FakePortAudio::sessions == 0; }));
  }
  EXPECT_EQ(FakePortAudio::streams_started, 0);
}

TEST_F(Device, AComparisonsPositionAllowsForTheDevice) {
  periphon::Comparison comparison({.device = periphon::DeviceOptions{}});
  comparison.load({{file}});
  comparison.choose(0);
  for (int call = 0; call < 74; ++call) FakePortAudio::play(128);
  const auto start = std::chrono::steady_clock::now();
  FakePortAudio::play(128);
  const double seconds = comparison.status().seconds;
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  const double when_called = (74.0 * 128 - 96) / rate - FakePortAudio::latency_seconds;
  EXPECT_THAT(seconds,
              testing::AllOf(testing::Ge(when_called), testing::Le(when_called + elapsed.count())));
}

}  // namespace
