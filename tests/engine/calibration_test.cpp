#include <random>

#include "support/fixture.hpp"
#include "support/osc.hpp"
#include "support/trackers.hpp"
#include "tracking/mapping_fit.hpp"
#include "tracking/pose_decoder.hpp"

namespace {

using namespace support;
using periphon::TrackerCalibration;
using periphon::engine::TrackerValues;
using Calibration = Fixture;
using Sender = std::function<TrackerValues(double yaw, double pitch, double roll)>;

/// As a person would make them: none is quite about its own axis.
TrackerCalibration::Result calibrated(const Sender& send) {
  return periphon::engine::fit_mapping(
      {send(2, -3, 1), send(55, 4, -6), send(-5, 35, 3), send(7, -5, 30)}, "osc:9123");
}

void expect_calibration_follows(const Sender& send) {
  const periphon::TrackerOptions found = calibrated(send).options;
  SCOPED_TRACE(found.mapping);
  EXPECT_EQ(found.source, "custom:9123");
  periphon::engine::TrackerMessages arrived;
  for (const auto& [address, values] : send(-110, 25, -40))
    arrived.messages.push_back({address, std::string(values.size(), 'f'), values});
  const auto head = periphon::engine::PoseDecoder("custom", found.mapping).decode(arrived).head;
  const periphon::Angles got = head.value_or(periphon::Pose{}).angles();
  EXPECT_THAT((std::array{got.yaw, got.pitch, got.roll}),
              testing::Pointwise(testing::DoubleNear(1e-6), {-110, 25, -40}));
}

TEST_F(Calibration, FindsAnyOrderAndSignsOfAnglesOrAQuaternion) {
  std::mt19937 random(3);
  for (int round = 0; round < 40; ++round) {
    std::array<size_t, 5> places{0, 1, 2, 3, 4};
    std::ranges::shuffle(places, random);
    const unsigned signs = random();
    const double unit = round % 4 == 1 ? std::numbers::pi / 180 : 1;
    expect_calibration_follows([&](double yaw, double pitch, double roll) {
      const Quaternion parts = round % 2 == 0 ? ambisonic_axes.head(yaw, pitch, roll)
                                              : Quaternion{yaw * unit, pitch * unit, roll * unit};
      std::vector<double> values(places.size(), 97);
      for (size_t part = 0; part < 4; ++part)
        values[places[part]] = (signs >> part & 1) != 0 ? -parts[part] : parts[part];
      return TrackerValues{{"/battery", {80 - yaw / 100}}, {"/imu", values}};
    });
  }
}

TEST_F(Calibration, FindsAxesThatComeAsSeparateMessages) {
  expect_calibration_follows([](double yaw, double pitch, double roll) {
    return TrackerValues{{"/a", {-roll}}, {"/b", {yaw}}, {"/c", {-pitch}}};
  });
}

TEST_F(Calibration, TakesAHeadingFromZeroTo360) {
  expect_calibration_follows([](double yaw, double pitch, double roll) {
    return TrackerValues{{"/bno", {std::fmod(360 - yaw, 360), roll, pitch}}};
  });
}

TEST_F(Calibration, NamesTheProfileThatFitsWhereTwoShareAnAddress) {
  const auto sender = [](double sign) {
    return [sign](double yaw, double pitch, double roll) {
      const auto [w, x, y, z] = ambisonic_axes.head(yaw, pitch, roll);
      return TrackerValues{{"/quaternion", {w, sign * x, sign * y, sign * z}}};
    };
  };
  EXPECT_EQ(calibrated(sender(1)).profile, "osc");
  EXPECT_EQ(calibrated(sender(-1)).profile, "inverse");
  EXPECT_NEAR(calibrated(sender(-1)).turns.yaw, 54, 2);
}

TEST_F(Calibration, RefusesWhatNoMappingFits) {
  EXPECT_REFUSED(calibrated([](double yaw, double, double) {
                   return TrackerValues{{"/stuck", {yaw, 0, 0}}};
                 }),
                 periphon::InputError, "no mapping fits what arrived at /stuck");
  TrackerCalibration calibration("osc:0");
  EXPECT_REFUSED(calibration.capture(TrackerCalibration::Step::face_front), periphon::DeviceError,
                 "nothing has arrived");
  EXPECT_REFUSED(calibration.fit(), periphon::UsageError, "lacks a step");
}

}  // namespace
