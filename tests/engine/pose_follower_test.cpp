#include "tracking/pose_follower.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <random>
#include <thread>

#include "tracking/head_motion.hpp"

// The pose predictor alone, against a head whose yaw is known in closed form.
namespace {

using namespace periphon::engine;
using periphon::render::Quaternion;

constexpr double block_seconds = 128.0 / 48000;

Quaternion yawed(double degrees) {
  const double half = degrees * std::numbers::pi / 360;
  return {std::cos(half), 0, 0, std::sin(half)};
}
double yaw_of(const Quaternion& head) {
  return std::atan2(head.z, head.w) * 360 / std::numbers::pi;
}

/// The yaw at the end of each block. A report is taken up at the start of the block after it
/// arrives.
std::vector<double> follow(const std::vector<PoseReport>& reports,
                           const std::vector<double>& arrivals, double seconds) {
  PoseFollower follower;
  std::vector<double> yaws;
  for (size_t next = 0; yaws.size() * block_seconds < seconds;) {
    const double now = yaws.size() * block_seconds;
    for (; next < reports.size() && arrivals[next] <= now; ++next)
      follower.report(reports[next], now);
    yaws.push_back(yaw_of(follower.advance_to(now + block_seconds)));
  }
  return yaws;
}

/// A turn at 90 degrees a second, reported at 50 Hz.
std::vector<double> follow_turn(double turn_seconds, double jitter_seconds, double seconds) {
  std::mt19937 random(1);
  std::vector<PoseReport> reports;
  std::vector<double> arrivals;
  for (size_t index = 0; index * 0.02 <= turn_seconds + 1e-9; ++index) {
    arrivals.push_back(index * 0.02 + jitter_seconds * (random() % 1000) / 1000);
    reports.push_back({yawed(1.8 * index), 1000 + arrivals.back(), index + 1, jitter_seconds > 0});
  }
  return follow(reports, arrivals, seconds);
}

TEST(PoseFollower, AStepSettlesInFiveMillisecondsWithNoOvershoot) {
  const auto yaws = follow({{yawed(0), 0, 1}, {yawed(60), 0.5, 2}}, {0, 37.5 * block_seconds}, 0.3);
  EXPECT_EQ(yaws[37], 0);
  EXPECT_NEAR(yaws[38], 60 * block_seconds / 0.005, 1e-6);
  for (size_t block = 39; block < yaws.size(); ++block) ASSERT_NEAR(yaws[block], 60, 1e-9) << block;
}

TEST(PoseFollower, ASteadyTurnIsPredictedRatherThanHeld) {
  const auto yaws = follow_turn(1.5, 0, 1.5);
  // Holding each report would lag by up to 2 degrees.
  for (size_t block = 40; block < yaws.size(); ++block)
    ASSERT_NEAR(yaws[block], 90 * (block + 1) * block_seconds, 0.25) << block;
}

TEST(PoseFollower, JitterInArrivalTimesDoesNotReachTheSpeed) {
  const auto yaws = follow_turn(1.9, 0.008, 1.9);
  for (size_t block = 300; block < yaws.size(); ++block)
    ASSERT_NEAR((yaws[block] - yaws[block - 1]) / block_seconds, 90, 10) << block;
}

TEST(PoseFollower, WhenReportsStopItGoesBackToTheLast) {
  const auto yaws = follow_turn(0.5, 0, 0.7);
  EXPECT_THAT(*std::ranges::max_element(yaws),
              testing::AllOf(testing::Gt(46), testing::Lt(45 + 90 * 0.05)));
  EXPECT_NEAR(yaws.back(), 45, 1e-9);
}

TEST(PoseFollower, PosesFromSeveralThreadsStayWholeAndTheLastWins) {
  Controls controls;
  HeadMotion motion(controls, block_seconds);
  std::atomic<bool> done = false;
  const auto report = [&](double yaw) {
    for (; !done; std::this_thread::yield())
      controls.set_pose(periphon::Pose::from_angles({yaw}), std::nullopt);
  };
  std::thread left(report, 20);
  std::thread right(report, -20);
  size_t wrong = 0;
  for (size_t changes = 0; changes < 3000; std::this_thread::yield()) {
    const double before = yaw_of(motion.head({}));
    motion.advance();
    const Quaternion head = motion.head({});
    wrong += std::abs(head.x) + std::abs(head.y) < 1e-9 &&
                     std::abs(std::hypot(head.w, head.z) - 1) < 1e-9
                 ? 0
                 : 1;
    changes += yaw_of(head) != before ? 1 : 0;
  }
  done = true;
  left.join();
  right.join();
  EXPECT_EQ(wrong, 0);
  controls.set_pose(periphon::Pose::from_angles({5}), std::nullopt);
  for (int block = 0; block < 100; ++block) motion.advance();
  EXPECT_NEAR(std::remainder(yaw_of(motion.head({})), 360), 5, 1e-9);
}

}  // namespace
