#include <thread>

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
  const Audio whole = plane_wave(noise(20000, 1), 1, direction(30, 0));
  auto options = offline(Target::field);
  options.sample_rate_hz = rate;
  Player alone(save("whole.wav", whole, 44100), options);
  alone.play();
  const Audio wanted = Tape(alone).pull(21000);
  for (const bool loop : {false, true}) {
    for (const size_t pulled : {0, 5120, 10496}) {
      Player player(save("a.wav", slice(whole, 0, 10001), 44100), options);
      player.set_loop(loop);
      player.play();
      Tape tape(player);
      tape.pull(pulled);
      let_decode();
      player.enqueue(save("b.wav", slice(whole, 10001, 9999), 44100));
      tape.pull(21000 - pulled);
      EXPECT_LT(error_db(tape.all(), wanted), -100) << loop << " " << pulled;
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
