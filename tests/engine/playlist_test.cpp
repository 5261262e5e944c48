#include <atomic>
#include <thread>

#include "support/level_boxes.hpp"
#include "support/live_fixture.hpp"

// Lists that change while the decoder is ahead of what is heard.
namespace {

using namespace support;
using periphon::Player;
using periphon::Target;
using State = periphon::PlayerStatus::State;

class Playlist : public Fixture {
 protected:
  /// Lets the decoder get as far ahead as it can.
  static void let_decode() { std::this_thread::sleep_for(std::chrono::milliseconds(30)); }

  /// 250 Hz fits both 44.1 and 48 kHz a whole number of times in each fifth of a second.
  static Audio hum(size_t frames, double sample_rate = rate) {
    return plane_wave(tone(250, frames, 0.25, sample_rate), 1, direction(30, 0));
  }
};

TEST_F(Playlist, AnItemAddedLateInALoopFollowsThatPass) {
  const Audio whole = hum(19200);
  const std::string first = save("a.wav", slice(whole, 0, 9600));
  const std::string second = save("b.wav", slice(whole, 9600, 9600));
  for (const size_t frames_before_end : {9600, 4800, 1024, 256}) {
    for (const size_t passes : {1, 3}) {
      Player player(first, offline(Target::field));
      player.set_loop(true);
      player.play();
      Tape tape(player);
      tape.pull((passes * 9600 - frames_before_end + 127) / 128 * 128);
      let_decode();
      player.enqueue(second);
      tape.pull(passes * 9600 + 4800 - tape.frames());
      EXPECT_EQ(player.position().item, 1) << frames_before_end;
      EXPECT_NEAR(player.position().seconds, 0.1, 1e-9);
      tape.pull(9600);
      EXPECT_EQ(player.position().item, 0);
      EXPECT_LT(error_db(tape.all(), hum(tape.frames())), -120);
    }
  }
}

TEST_F(Playlist, ALateItemIsJoinedExactlyThroughTheResampler) {
  skip_without("soxr");
  const Audio whole = plane_wave(noise(20000, 1), 1, direction(30, 0));
  auto options = offline(Target::field);
  options.sample_rate_hz = rate;
  // The clocks of the second and the output tick together only once a second.
  for (const int file_rate : {44100, 44101}) {
    Player alone(save("whole.wav", whole, file_rate), options);
    alone.play();
    const Audio wanted = Tape(alone).pull(21000);
    for (const auto& [loop, pulled] : std::vector<std::pair<bool, size_t>>{
             {false, 0}, {false, 5120}, {false, 10496}, {true, 0}, {true, 5120}, {true, 10496}}) {
      Player player(save("a.wav", slice(whole, 0, 10001), file_rate), options);
      player.set_loop(loop);
      player.play();
      Tape tape(player);
      tape.pull(pulled);
      let_decode();
      player.enqueue(save("b.wav", slice(whole, 10001, 9999), file_rate));
      tape.pull(21000 - pulled);
      EXPECT_LT(error_db(tape.all(), wanted), -100) << file_rate << " " << loop << " " << pulled;
    }
  }
}

TEST_F(Playlist, ALateItemThatDoesNotFitDipsAtTheSeam) {
  Audio other = hum(9600);
  for (Signal& signal : other) std::rotate(signal.begin(), signal.begin() + 48, signal.end());
  for (const bool loop : {false, true}) {
    Player player(save("a.wav", hum(9600)), offline(Target::field));
    player.set_loop(loop);
    player.play();
    Tape tape(player);
    tape.pull(9216);
    player.enqueue(save("b.wav", other));
    tape.pull(2000);
    EXPECT_LT(worst_click(tape.all()[0]), inaudible_click);
    EXPECT_EQ(tape.last(1000), slice(other, 616, 1000));
  }
}

TEST_F(Playlist, ALoopOverSeveralLayoutsIsLeftForALateItemToo) {
  Player player(save("a.wav", hum(2000)), offline());
  player.enqueue(save("b.wav", tones(2, 2000)));
  player.set_loop(true);
  player.play();
  Tape tape(player);
  tape.pull(4000 + 2944);
  let_decode();
  player.enqueue(save("c.wav", hum(2000)));
  tape.pull(1056 + 1000);
  EXPECT_EQ(player.position().item, 2);
  EXPECT_NEAR(player.position().seconds * rate, 1000 - 48, 1e-3);
}

TEST_F(Playlist, ItemsAddedToALoopOfShortOnesHoldUpNoSeek) {
  const Words files{save("a.wav", hum(2000)), save("b.wav", tones(2, 2000))};
  Player player(files[0], offline(Target::stereo));
  player.enqueue(files[1]);
  player.set_loop(true);
  player.play();
  Tape tape(player);
  tape.pull(128);
  for (size_t item = 2; item < 8; ++item) {
    let_decode();
    player.enqueue(files[item % 2]);
  }
  let_decode();
  player.seek({7, 0.01});
  tape.pull(1280);
  EXPECT_EQ(player.position().item, 7);
  EXPECT_NEAR(player.position().seconds * rate, 480 + 1280, 1e-3);
}

TEST_F(Playlist, OfflineItWaitsForAnItemAddedAfterTheDecoderHadStopped) {
  const Words files{save("a.wav", hum(200)), save("b.wav", tones(2, 200))};
  Player player(files[0], offline(Target::stereo));
  for (size_t item = 1; item < 16; ++item) {
    std::this_thread::sleep_for(std::chrono::milliseconds(3));
    player.enqueue(files[item % 2]);
  }
  std::this_thread::sleep_for(std::chrono::milliseconds(3));
  player.play();
  Tape(player).pull(15 * 200 + 100);
  EXPECT_EQ(player.position().item, 15);
  EXPECT_NEAR(player.position().seconds * rate, 100, 1e-3);
}

TEST_F(Playlist, ASeamJustAfterASeekStillDips) {
  for (const size_t left : {1, 2, 26, 127}) {
    Player player(save("a.wav", hum(9648)), offline(Target::field));
    player.set_loop(true);
    player.seek((9648.0 - left) / rate);
    player.play();
    EXPECT_LT(worst_click(Tape(player).pull(1280)[0]), inaudible_click) << left;
  }
}

TEST_F(Playlist, AHostThatStopsPullingWhileItScrubsHearsOnlyTheLastSeek) {
  const Audio audio = plane_wave(noise(rate, 1), 1, direction(0, 0));
  periphon::PlayerOptions options;
  options.target = Target::field;
  Player player(save("a.wav", audio), options);
  for (size_t seek = 1; seek <= 50; ++seek) {
    player.seek(0.01 * seek);
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  player.play();
  EXPECT_EQ(slice(Tape(player).pull(1024, 1024), 240, 700), slice(audio, rate / 2 + 240, 700));
}

TEST_F(Playlist, APauseAtTheEndOfAPassLeavesItOpenToAnItem) {
  for (const bool by_seek : {false, true}) {
    Player player(save("a.wav", hum(9600)), offline(Target::field));
    player.set_loop(true);
    player.play();
    Tape tape(player);
    tape.pull(9216);
    player.pause();
    tape.pull(512);
    if (by_seek) player.seek(1);
    tape.pull(512);
    EXPECT_NEAR(player.position().seconds * rate, by_seek ? 9600 : 9216 + 240, 1e-3);
    player.enqueue(save("b.wav", hum(9600)));
    player.play();
    tape.pull(1280);
    EXPECT_EQ(player.position().item, 1);
  }
}

TEST_F(Playlist, ASeekThatFailsStopsTheSoundAtOnce) {
  Player player(save("a.wav", hum(rate)), offline(Target::field));
  player.enqueue(save("b.wav", hum(rate)));
  std::filesystem::remove(folder / "b.wav");
  player.play();
  Tape tape(player);
  tape.pull(1280);
  player.seek({1, 0.5});
  EXPECT_EQ(slice(tape.pull(1280)[0], 240, 1000), Signal(1000));
  EXPECT_LT(worst_click(tape.all()[0]), inaudible_click);
  EXPECT_REFUSED(player.throw_if_failed(), periphon::InputError, "b.wav");
}

TEST_F(Playlist, AnItemIsHeardToItsEndWhenTheNextHasGone) {
  skip_without("soxr");
  auto options = offline(Target::field);
  options.sample_rate_hz = rate;
  const std::string first = save("a.wav", hum(44100, 44100), 44100);
  Player alone(first, options);
  Player player(first, options);
  player.enqueue(save("b.wav", hum(100), 44100));
  std::filesystem::remove(folder / "b.wav");
  alone.play();
  player.play();
  EXPECT_EQ(Tape(player).pull(rate + 1000), Tape(alone).pull(rate + 1000));
  EXPECT_EQ(player.status().state, State::failed);
}

TEST_F(Playlist, ALoopOfAFewFramesKeepsItsSoundAndItsPosition) {
  auto options = offline(Target::field);
  options.block_frames = 8192;
  const auto whistle = [](size_t frames) {
    return plane_wave(tone(8000, frames), 1, direction(0, 0));
  };
  Player player(save("a.wav", whistle(6)), options);
  player.set_loop(true);
  player.play();
  EXPECT_LT(error_db(Tape(player).pull(81920, 8192), whistle(81920)), -100);
  EXPECT_LT(player.position().seconds, 0.01);
}

TEST_F(Playlist, LevelsThatChangeAfterTwoItemsWereJoinedGiveNeitherTheOthersGain) {
  const auto declaring = [&](const std::string& name, double lkfs) {
    Mp4Track track = float_track(Audio(2, Signal(9600, 0.01F)), "");
    track.track_boxes = ludt(full_box("tlou", 0, published_entry(published_lkfs(lkfs))));
    return save(name, mp4_file({track}));
  };
  Player player(declaring("a.mp4", -43), offline(Target::stereo));
  player.enqueue(declaring("b.mp4", -23));
  player.play();
  Tape tape(player);
  tape.pull(1280);
  player.set_levels({-23});
  tape.pull(9600);
  const Signal left = tape.all()[0];
  EXPECT_NEAR(left[9000], 0.1, 1e-4);
  EXPECT_THAT(slice(left, 9600, 1280), testing::Each(testing::Le(0.0101F)));
  EXPECT_LT(worst_click(left), inaudible_click);
}

TEST_F(Playlist, ThePositionStaysInAnItemUntilItsEndIsHeard) {
  Player player(save("a.wav", hum(9600)), offline(Target::field));
  player.enqueue(save("b.wav", hum(9600)));
  player.play();
  Signal samples(4 * 10240);
  player.pull_interleaved(samples.data(), 10240, 0.05);
  EXPECT_EQ(player.position().item, 0);
  EXPECT_NEAR(player.position().seconds, 10240.0 / rate - 0.05, 1e-9);
}

TEST_F(Playlist, LargePullsInRealTimeReachTheEndWithNoGap) {
  for (const size_t frames : {30000, 33000, 36000}) {
    const Audio audio = hum(frames);
    periphon::PlayerOptions options;
    options.target = Target::field;
    Player player(save("a.wav", audio), options);
    player.play();
    Tape tape(player);
    while (tape.frames() < frames) {
      std::this_thread::sleep_for(std::chrono::milliseconds(170));
      tape.pull(8192, 8192);
    }
    EXPECT_EQ(slice(tape.all(), 0, frames), audio);
  }
}

TEST_F(Playlist, AQueuedFileThatIsReplacedIsNeverMisread) {
  const auto play_replaced = [&](const Audio& audio, int sample_rate) {
    auto options = offline(Target::stereo);
    options.on_notice = collect_notices();
    Player player(save("a.wav", tones(2, 2 * rate)), options);
    player.enqueue(save("b.wav", tones(9, 4800)));
    save("b.wav", audio, sample_rate);
    player.play();
    Tape(player).pull(3 * rate);
    player.throw_if_failed();
    EXPECT_EQ(player.status().state, State::finished);
    return player.position().seconds;
  };
  const char* const changed = "b.wav: its channels or sample rate have changed";
  EXPECT_REFUSED(play_replaced(tones(2, 4800), rate), periphon::InputError, changed);
  EXPECT_REFUSED(play_replaced(tones(16, 4800), rate), periphon::InputError, changed);
  EXPECT_REFUSED(play_replaced(tones(9, 4800), 44100), periphon::InputError, changed);
  EXPECT_DOUBLE_EQ(play_replaced(tones(9, 9600), rate), 0.2);
  EXPECT_THAT(notices(), Contains(HasSubstr("b.wav: its length has changed")));
}

TEST_F(Playlist, ABlockedReadHoldsUpNoControlAndDestructionWaitsForIt) {
  const std::string bytes = read_file(save("a.wav", hum(5 * rate)));
  std::atomic<bool> hold = false;
  std::atomic<bool> held = false;
  const auto read = [&](uint64_t offset, std::span<uint8_t> out) {
    for (; hold; held = true) std::this_thread::yield();
    return bytes.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
  };
  periphon::PlayerOptions options;
  options.hrtf.method = periphon::BinauralMethod::magls;
  auto player = std::make_unique<Player>(periphon::ReadCallbacks{read, bytes.size()}, options);
  hold = true;
  player->seek(3);
  ASSERT_TRUE(eventually([&] { return held.load(); }));
  player->seek(1);
  player->set_levels({.drc = "night"});
  player->set_hrtf({.diffuse_field_eq = false, .method = periphon::BinauralMethod::magls});
  player->enqueue(save("b.wav", hum(100)));
  EXPECT_EQ(player->position().seconds, 1);

  std::atomic<bool> destroyed = false;
  std::thread destruction([&] {
    player.reset();
    destroyed = true;
  });
  let_decode();
  EXPECT_FALSE(destroyed);
  hold = false;
  destruction.join();
}

}  // namespace
