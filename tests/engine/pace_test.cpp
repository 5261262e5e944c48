#include <iostream>
#include <random>

#include "support/live_fixture.hpp"
#include "support/opus_streams.hpp"

// Playback speed, and following another clock.
namespace {

using namespace support;
using periphon::Player;
using periphon::Target;

/// By its rising zero crossings.
double pitch_hz(const Signal& signal) {
  std::vector<double> crossings;
  for (size_t at = 1; at < signal.size(); ++at) {
    if (signal[at - 1] < 0 && signal[at] >= 0)
      crossings.push_back(at - signal[at] / (signal[at] - signal[at - 1]));
  }
  return crossings.size() < 2 ? 0
                              : rate * (crossings.size() - 1) / (crossings.back() - crossings[0]);
}

class Speed : public Fixture, public testing::WithParamInterface<double> {};
INSTANTIATE_TEST_SUITE_P(Pace, Speed, testing::Values(0.5, 0.8, 1.25, 2));

TEST_P(Speed, KeepsThePitchAndTheLevelAndChangesTheLength) {
  Player player(save("a.wav", plane_wave(faded(tone(187, 2 * rate)), 1, direction(0, 0))),
                offline(Target::field));
  ASSERT_TRUE(player.set_speed(GetParam()));
  player.play();
  Tape tape(player);
  const Signal heard = slice(tape.pull(40064)[0], 2000, 38000);
  EXPECT_NEAR(pitch_hz(heard), 187, 0.2);
  EXPECT_NEAR(level_db(heard), level_db(tone(187, rate)), 0.05);
  EXPECT_LT(worst_click(heard), inaudible_click);
  EXPECT_NEAR(player.position().seconds, GetParam() * 40064 / rate, 1e-3);
  EXPECT_EQ(player.status().speed, GetParam());
  while (player.status().state == periphon::PlayerStatus::State::playing) tape.pull(128);
  EXPECT_NEAR(tape.frames(), 2 * rate / GetParam(), 0.07 * rate)
      << "its last moment is not stretched";
  EXPECT_LT(worst_click(tape.last(4000)[0]), inaudible_click);
}

TEST_P(Speed, StretchesAllChannelsAlike) {
  // Two unrelated sources, and a head-locked pair that is made of the same two.
  const Audio pair{noise(2 * rate, 1), noise(2 * rate, 2)};
  const auto field_of_pair = [](const Audio& signals) {
    Audio field = plane_wave(signals[0], 3, direction(70, 20));
    const Audio other = plane_wave(signals[1], 3, direction(-150, -40));
    for (size_t channel = 0; channel < field.size(); ++channel)
      std::ranges::transform(field[channel], other[channel], field[channel].begin(), std::plus());
    return field;
  };
  Player player(save("a.wav", joined(field_of_pair(pair), pair)), offline(Target::field));
  player.set_speed(GetParam());
  player.play();
  const Audio heard = Tape(player).pull(40000);
  EXPECT_LT(error_db(channels(heard, 0, 16), field_of_pair(channels(heard, 16, 2))), -100);
  EXPECT_NEAR(level_db(heard[0]), level_db(pair[0]) + 3, 0.3);
}

TEST_P(Speed, KeepsEachSoundNearItsTimeInASceneAtAnotherRate) {
  Signal burst = noise(441, 1);
  periphon::Scene scene;
  for (const double seconds : {0.3, 1.1})
    scene.sources.push_back({.media = save("a.wav", Audio{burst}, 44100),
                             .start_seconds = seconds,
                             .place = {0, seconds < 1 ? 1.0 : -1.0, 0}});
  periphon::PlayerOptions options = offline(Target::field);
  options.sample_rate_hz = rate;
  Player player(scene, options);
  player.set_speed(GetParam());
  player.play();
  Tape tape(player);
  for (const double seconds : {0.3, 1.1}) {
    const auto due = static_cast<size_t>(seconds * rate / GetParam());
    EXPECT_LT(level_db(slice(tape.pull(due - 2400 - tape.frames())[0], 1000, 2000)), -100);
    const Audio heard = tape.pull(4800);
    EXPECT_GT(level_db(heard[0]), -45) << seconds;
    EXPECT_LT(degrees_between(direction_of(heard), direction(seconds < 1 ? 90 : -90, 0)), 0.1);
  }
}

TEST_P(Speed, NeitherDropsNorDoublesAnAttack) {
  Signal signal = tone(80, 4 * rate, 0.1);
  std::mt19937 random(2);
  size_t attacks = 0;
  for (size_t at = 5000; at < signal.size() - 9000; at += 6000 + random() % 3000, ++attacks)
    signal[at] += 0.5F;
  Player player(save("a.wav", Audio{signal}), offline(Target::mono));
  player.set_speed(GetParam());
  player.play();
  const Signal heard = Tape(player).pull(static_cast<size_t>(4 * rate / GetParam()))[0];
  Signal steps;
  for (size_t at = 1; at < heard.size(); ++at) {
    if (heard[at] - heard[at - 1] > 0.02) steps.push_back(heard[at] - heard[at - 1]);
  }
  EXPECT_THAT(steps, testing::AllOf(testing::SizeIs(attacks),
                                    testing::Each(testing::FloatNear(0.5, 0.01))));
}

class Pace : public Fixture {
 protected:
  const std::string file = save("a.wav", Audio{faded(tone(100, 8 * rate))});
};

TEST_F(Pace, ChangesOfSpeedDoNotClickAmongSeeksPausesAndLoops) {
  Player player(file, offline(Target::mono));
  player.enqueue(save("b.wav", Audio{faded(tone(100, 4410, 0.25, 44100))}, 44100));
  player.set_loop(true);
  player.play();
  EXPECT_FALSE(player.set_speed(0.49) || player.set_speed(2.01) || player.set_speed(NAN));
  Tape tape(player);
  std::mt19937 random(5);
  for (int step = 0; step < 400; ++step) {
    const double share = std::uniform_real_distribution(0.0, 1.0)(random);
    if (step % 7 == 0) player.seek({0, 7.7 + 0.3 * share});
    step % 11 == 10 ? player.pause() : player.play();
    player.set_speed(step % 5 == 0 ? 1 : 0.5 + 1.5 * share);
    tape.pull(1 + random() % 4000, 1 + random() % 500);
  }
  EXPECT_LT(worst_click(slice(tape.all()[0], 500, tape.frames() - 500)), inaudible_click);
  EXPECT_GT(level_db(tape.all()[0]), -17);
}

TEST_F(Pace, BackAtSpeedOneTheSamplesAreExactAgain) {
  const Signal signal = noise(3 * rate, 1);
  Player player(save("noise.wav", Audio{signal}), offline(Target::mono));
  player.set_speed(1.5);
  player.play();
  Tape tape(player);
  tape.pull(25600);
  player.set_speed(1);
  tape.pull(12800);
  const auto frame = static_cast<size_t>(std::lround(player.position().seconds * rate));
  EXPECT_LT(error_db(tape.pull(12800), {slice(signal, frame, 12800)}), -120);
}

/// A WAV file of a 100 Hz tone that is made up as it is read.
periphon::Input long_tone(size_t rate_hz, size_t seconds) {
  const size_t data_bytes = 4 * rate_hz * seconds;
  const std::string header = "RIFF" + little(36 + data_bytes, 4) + "WAVEfmt " + little(16, 4) +
                             little(3, 2) + little(1, 2) + little(rate_hz, 4) +
                             little(4 * rate_hz, 4) + little(4, 2) + little(32, 2) + "data" +
                             little(data_bytes, 4);
  const Signal second = tone(100, rate_hz, 0.25, rate_hz);
  const std::string period(reinterpret_cast<const char*>(second.data()), 4 * second.size());
  const auto read = [=](uint64_t offset, std::span<uint8_t> out) {
    char* const to = reinterpret_cast<char*>(out.data());
    return offset < header.size()
               ? header.copy(to, out.size(), offset)
               : period.copy(to, out.size(), (offset - header.size()) % period.size());
  };
  return periphon::ReadCallbacks{read, header.size() + data_bytes};
}

struct Followed {
  double worst_error_seconds = 0;
  double worst_click = 0;
  double worst_speed = 0;
};

/// The media's time is counted from the tone's cycles as they come out, so a skip cannot hide.
Followed follow(double drift, size_t seconds, double report_seconds, double jitter_seconds) {
  constexpr size_t rate_hz = 8000;
  constexpr size_t pull_frames = 256;
  Player player(long_tone(rate_hz, seconds + 10), offline(Target::mono));
  player.play();
  Followed worst;
  std::mt19937 random(1);
  Signal heard(4 + pull_frames);
  size_t cycles = 0;
  double next_report = 0;
  for (size_t frame = 0; frame < seconds * rate_hz; frame += pull_frames) {
    const double clock = (1 + drift) * frame / rate_hz;
    if (clock >= next_report) {
      player.follow_clock(clock +
                          jitter_seconds * std::uniform_real_distribution(-1.0, 1.0)(random));
      next_report += report_seconds;
    }
    std::copy(heard.end() - 4, heard.end(), heard.begin());
    player.pull_interleaved(&heard[4], pull_frames);
    for (size_t at = 4; at < heard.size(); ++at) {
      if (heard[at - 1] >= 0 || heard[at] < 0) continue;
      const double error = ++cycles / 100.0 - (1 + drift) * (frame + at - 4) / rate_hz;
      if (jitter_seconds == 0 || clock > 10)
        worst.worst_error_seconds = std::max(worst.worst_error_seconds, std::abs(error));
    }
    if (frame > 0) worst.worst_click = std::max(worst.worst_click, worst_click(heard));
    worst.worst_speed = std::max(worst.worst_speed, std::abs(player.status().speed - 1));
  }
  return worst;
}

TEST(ExternalClock, DriftOf200PpmIsFollowedWithin5MsForAnHourWithNoClick) {
  const Followed worst = follow(200e-6, 3600, 1, 0);
  std::cout << "off by at most " << 1000 * worst.worst_error_seconds << " ms\n";
  EXPECT_LT(worst.worst_error_seconds, 0.005);
  EXPECT_LT(worst.worst_click, inaudible_click);
  EXPECT_LT(worst.worst_speed, 0.001);
}

TEST(ExternalClock, MayBeSlowAndReportRarelyOrInSteps) {
  for (const Followed& worst :
       {follow(-200e-6, 200, 10, 0), follow(-1000e-6, 200, 1.0 / 30, 0.008)}) {
    EXPECT_LT(worst.worst_error_seconds, 0.005);
    EXPECT_LT(worst.worst_click, inaudible_click);
    EXPECT_LE(worst.worst_speed, 0.00401);
  }
}

TEST_F(Pace, AClockMayReachTheNextItemOrPassBeforeOrAfterTheSound) {
  const std::string second = save("second.wav", Audio{tone(100, rate)});
  for (const double lead_seconds : {0.025, -0.025}) {
    Player player(second, offline(Target::mono));
    player.enqueue(second);
    player.set_loop(true);
    player.play();
    Tape tape(player);
    for (tape.pull(4800); tape.frames() < 7 * rate / 2; tape.pull(384))
      player.follow_clock(std::fmod(1.0 * tape.frames() / rate + lead_seconds, 1));
    EXPECT_EQ(player.position().item, 1);
    EXPECT_EQ(player.status().item_changes, 4);
    EXPECT_NEAR(player.position().seconds, 0.5 + lead_seconds, 0.02);
  }
}

TEST_F(Pace, AClockThatJumpsIsCaughtWithThePitchKeptOrByASeek) {
  for (const double jump_seconds : {0.2, -0.2, 1.5}) {
    Player player(file, offline(Target::mono));
    player.play();
    Tape tape(player);
    const auto clock = [&] {
      return 1.0 * tape.frames() / rate + (tape.frames() > rate / 3 ? jump_seconds : 0);
    };
    while (tape.frames() < 5 * rate) {
      player.follow_clock(clock());
      tape.pull(768);
    }
    EXPECT_NEAR(player.position().seconds, clock(), 0.005) << jump_seconds;
    EXPECT_NEAR(pitch_hz(slice(tape.all()[0], rate / 2, rate)), 100, 0.4);
    EXPECT_LT(worst_click(tape.all()[0]), inaudible_click);
    player.stop_following_clock();
    tape.pull(256);
    EXPECT_EQ(player.status().speed, 1);
    EXPECT_REFUSED(player.follow_clock(NAN), periphon::UsageError, "not a number");
  }
}

}  // namespace
