#include <cmath>
#include <random>

#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Player;
using periphon::Pose;
using periphon::Target;

class HeadMotion : public Fixture {
 protected:
  /// A constant in front, so that the output's Y and X give the yaw at every sample.
  const std::string compass =
      save("compass.wav", plane_wave(Signal(96000, 0.5F), 1, direction(0, 0)));

  static double yaw_at(const Audio& field, size_t frame) {
    return -std::atan2(field[1].at(frame), field[3][frame]) * 180 / std::numbers::pi;
  }
};

TEST_F(HeadMotion, AStepStartsInOneBlockAndSettlesInTenMilliseconds) {
  for (const bool repeated : {false, true}) {
    for (const double step : {3, 90, 170}) {
      Player player(compass, offline(Target::field));
      player.play();
      Tape tape(player);
      for (int block = 0; block < 100; ++block) {
        if (repeated || block == 20) player.set_pose(Pose::from_angles({block < 20 ? 0 : step}));
        tape.pull(128);
      }
      const Audio after = slice(tape.all(), 2560, 10240);
      EXPECT_GT(yaw_at(after, 127), step / 4);
      // A block may have just begun when the pose comes, and the ears and limiter take 2 ms.
      for (size_t frame = 480 - 128 - 96; frame < 10240; frame += 16)
        ASSERT_NEAR(yaw_at(after, frame), step, 0.01) << frame;
    }
  }
}

TEST_F(HeadMotion, AFastTurnReportedAt50HertzLeavesNoSideband) {
  const std::string file = save("tone.wav", plane_wave(tone(500, 3 * rate), 3, direction(0, 0)));
  struct Case {
    bool stamped;
    int jitter_frames;
    size_t frames_per_call;
  };
  for (const auto [stamped, jitter_frames, frames_per_call] :
       {Case{true, 0, 128}, {false, 0, 128}, {false, 144, 128}, {true, 144, 1024}}) {
    Player player(file, offline());
    player.play();
    Tape tape(player);
    std::mt19937 random(1);
    size_t frame = 0;
    for (size_t report = 0; report < 140; ++report) {
      const size_t arrival = report * 960 + std::uniform_int_distribution(0, jitter_frames)(random);
      for (; frame + frames_per_call <= arrival; frame += frames_per_call)
        tape.pull(frames_per_call, frames_per_call);
      player.set_pose(Pose::from_angles({std::remainder(7.2 * report, 360)}),
                      stamped ? std::optional(1e4 + report * 0.02) : std::nullopt);
    }
    const Signal ear = slice(tape.all()[0], rate / 2, 2 * rate);
    double worst = 0;
    for (int offset = 30; offset <= 450; ++offset)
      worst = std::max({worst, amplitude_at(ear, 500 + offset), amplitude_at(ear, 500 - offset)});
    const double sideband_db = 20 * std::log10(worst / amplitude_at(ear, 500));
    EXPECT_LT(sideband_db, -50) << stamped << ", " << jitter_frames;
    std::cout << "worst sideband " << sideband_db << " dB\n";
  }
}

TEST_F(HeadMotion, ASlowTrackerIsFollowedWithoutLagAndHeldWhenItStops) {
  Player player(compass, offline(Target::field));
  player.play();
  Tape tape(player);
  for (int report = 0; report <= 10; ++report) {
    player.set_pose(Pose::from_angles({8.0 * report}));
    tape.pull(3840);
  }
  tape.pull(24000);
  const Audio all = tape.all();
  for (size_t frame = 12000; frame < 38400; frame += 100)
    ASSERT_NEAR(yaw_at(all, frame), 8.0 * frame / 3840, 0.5) << frame;
  for (size_t frame = 38400; frame < 66000; frame += 100)
    ASSERT_LT(yaw_at(all, frame), 80 + 16) << frame;
  EXPECT_NEAR(yaw_at(all, 38400 + 12000), 80, 0.01);
  EXPECT_NEAR(player.status().pose_age_seconds.value(), 0.58, 1e-6);
}

}  // namespace
