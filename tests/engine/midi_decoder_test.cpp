#include "tracking/midi_decoder.hpp"

#include <random>

#include "support/fixture.hpp"
#include "support/trackers.hpp"
#include "tracking/pose_decoder.hpp"

namespace {

using namespace support;

class MidiTracker : public testing::Test {
 protected:
  /// As one burst, with a pause after it.
  periphon::engine::PoseDecoder::Result send(const Words& messages) {
    periphon::engine::TrackerMessages arrived;
    for (const std::string& message : messages) midi_.take(bytes_of(message), arrived);
    midi_.end_burst(arrived);
    keep_as_seed("MIDI" + concatenated(messages));
    return poses_.decode(arrived);
  }

  Words changes(const std::vector<long>& values) {
    return controller_messages(values, std::exchange(sent_, values));
  }

  double error_degrees(const Words& messages, double yaw, double pitch, double roll) {
    const periphon::Pose got = send(messages).head.value_or(periphon::Pose{0});
    const auto [w, x, y, z] = ambisonic_axes.head(yaw, pitch, roll);
    const double alike = std::abs(got.w * w + got.x * x + got.y * y + got.z * z);
    return std::acos(std::min(1.0, alike)) * 360 / std::numbers::pi;
  }

 private:
  periphon::engine::MidiDecoder midi_;
  periphon::engine::PoseDecoder poses_{"midi", ""};
  std::vector<long> sent_;
};

TEST_F(MidiTracker, MrHeadTrackerIsFollowedThoughOnlyChangesAreSentAndItsSwitchIsMoved) {
  std::mt19937 random(1);
  std::array<double, 3> head{};
  for (int stretch = 0; stretch < 6; ++stretch) {
    const auto values = stretch % 2 == 0 ? mrheadtracker_quaternion : mrheadtracker_angles;
    for (int step = 0; step < 300; ++step) {
      auto& [yaw, pitch, roll] = head;
      double& angle = head[random() % 3];
      angle = std::clamp(angle + (random() % 2 == 0 ? 3 : -3), -80.0, 80.0);
      const Words messages = changes(values(yaw, pitch, roll));
      const double error = error_degrees(messages, yaw, pitch, roll);
      // The switch is not signalled, so a few poses are passed over before angles are believed.
      if (!messages.empty() && (step >= 5 || stretch % 2 == 0))
        ASSERT_LT(error, 0.1) << "stretch " << stretch << ", step " << step;
    }
  }
}

TEST_F(MidiTracker, AnglesAreKnownFromTheFirstPose) {
  EXPECT_LT(error_degrees(changes(mrheadtracker_angles(0, 0, 0)), 0, 0, 0), 0.1);
  // Read as a quaternion, these would have unit length.
  EXPECT_LT(error_degrees(changes(mrheadtracker_angles(179, 0, 0)), 179, 0, 0), 0.1);
}

TEST_F(MidiTracker, ANodAloneIsAQuaternionThoughItsFourthValueIsNeverSent) {
  changes(mrheadtracker_quaternion(0, 0, 0));
  EXPECT_LT(error_degrees(changes(mrheadtracker_quaternion(0, 40, 0)), 0, 40, 0), 0.1);
}

TEST_F(MidiTracker, SupperwaresThreeFormsGiveTheSameHead) {
  for (const auto& [yaw, pitch, roll] : {Direction{30, 20, 10}, {-170, -40, 75}}) {
    const Quaternion turn = east_north_up_axes.head(yaw, pitch, roll);
    const Quaternion back{turn[0], -turn[1], -turn[2], -turn[3]};
    std::array<double, 9> matrix{};
    for (size_t column = 0; column < 3; ++column) {
      Quaternion axis{};
      axis[column + 1] = 1;
      for (size_t row = 0; row < 3; ++row) matrix[3 * row + column] = (turn * axis * back)[row + 1];
    }
    constexpr double degree = std::numbers::pi / 180;
    for (const std::string& message :
         {supperware_message(0, Direction{yaw * degree, pitch * degree, roll * degree}),
          supperware_message(1, turn), supperware_message(2, matrix)})
      EXPECT_LT(error_degrees({message}, yaw, pitch, roll), 0.1) << int{message[5]};
  }
}

TEST_F(MidiTracker, OtherMidiIsPassedOverAndADamagedPoseHasAReason) {
  const auto other = send({"\x90\x40\x40", "\xB1\x10\x40", "\xB0\x07\x40", "\xF8", "\xF0\x43\xF7"});
  EXPECT_FALSE(other.head);
  EXPECT_THAT(other.ignored, IsEmpty());
  for (const std::string& message :
       {supperware_message(1, Direction{1, 0, 0}), supperware_message(7, Quaternion{1}),
        supperware_message(1, Quaternion{}), big(0xF000214240, 5)}) {
    const auto result = send({message});
    EXPECT_FALSE(result.head);
    EXPECT_EQ(result.ignored.size(), 1);
  }
}

}  // namespace
