#include <cmath>
#include <random>

#include "support/fixture.hpp"
#include "support/osc.hpp"
#include "support/pulling.hpp"
#include "support/trackers.hpp"
#include "tracking/pose_decoder.hpp"

namespace {

using namespace support;
using periphon::engine::PoseDecoder;
using Tracker = Fixture;

PoseDecoder::Result decode(PoseDecoder& decoder, const std::string& packet) {
  return decoder.decode(bytes_of(packet));
}

void expect_head(const std::string& profile, const Words& packets, periphon::Angles wanted,
                 const std::string& mapping = "") {
  PoseDecoder decoder(profile, mapping);
  PoseDecoder::Result result;
  for (const std::string& packet : packets) result = decode(decoder, packet);
  ASSERT_TRUE(result.head) << profile << ": " << testing::PrintToString(result.ignored);
  const periphon::Angles got = result.head.value_or(periphon::Pose{}).angles();
  EXPECT_NEAR(got.yaw, wanted.yaw, 0.02) << profile;
  EXPECT_NEAR(got.pitch, wanted.pitch, 0.02) << profile;
  EXPECT_NEAR(got.roll, wanted.roll, 0.02) << profile;
}

const double sine = std::sin(std::numbers::pi / 12);
const double cosine = std::cos(std::numbers::pi / 12);

TEST_F(Tracker, EachProfileHasItsOwnSigns) {
  const std::vector<double> angles{30, 20, 10};
  expect_head("osc", {osc("/ypr", "fff", angles)}, {30, 20, 10});
  expect_head("osc", {osc("/quaternion", "ffff", {2 * cosine, 0, 0, 2 * sine})}, {30, 0, 0});
  expect_head("adm", {osc("/adm/lis/ypr", "fff", angles)}, {30, 20, 10});
  expect_head("sparta", {osc("/ypr", "fff", angles)}, {30, -20, 10});
  expect_head("sparta", {osc("/quaternion", "ffff", {cosine, sine, 0, 0})}, {-30, 0, 0});
  // IEM turns the scene, so the head is the inverse: not just the same angles negated.
  expect_head("iem", {osc("/SceneRotator/ypr", "fff", angles)}, {-28.45, 22.24, 1.12});
  expect_head("iem", {osc("/SceneRotator/quaternions", "ffff", {cosine, 0, 0, sine})}, {-30, 0, 0});
  std::string doubles;
  for (const double value : {1, 2, 3, 30, 20, 10})
    doubles += little(std::bit_cast<uint64_t>(value), 8);
  expect_head("opentrack", {doubles}, {-30, 20, -10});
}

std::vector<double> in_order(const Quaternion& turn, std::array<int, 4> order) {
  return {turn[order[0]], turn[order[1]], turn[order[2]], turn[order[3]]};
}

TEST_F(Tracker, OpenTracksOscOutputAgreesWithItsUdpOutput) {
  // Qt's quaternion for its yaw of -30, its pitch of 20 and the negative of its roll of -10.
  const Quaternion sent =
      turn_about({0, 1, 0}, -30) * turn_about({1, 0, 0}, 20) * turn_about({0, 0, 1}, 10);
  for (const char* profile : {"opentrack", "opentrack-osc"})
    expect_head(profile, {osc("/bridge/quat", "ffff", in_order(sent, {0, 1, 2, 3}))}, {30, 20, 10});
}

TEST_F(Tracker, AndroidsRotationVectorMayHaveThreeFourOrFiveValues) {
  const auto [w, x, y, z] = east_north_up_axes.head(130, 20, -10);
  for (const std::vector<double>& values : std::vector<std::vector<double>>{
           {x, y, z}, {x, y, z, w}, {-x, -y, -z, -w}, {x, y, z, w, 0.26}, {x, y, z, 0, 0}}) {
    for (const char* address : {"/rotationvector", "/gamerotationvector"})
      expect_head("android", {osc(address, std::string(values.size(), 'f'), values)},
                  {130, 20, -10});
  }
}

TEST_F(Tracker, APhoneMayBeWornFlatOrInAViewerAnyWayUp) {
  const Quaternion upright = turn_about({1, 0, 0}, 90);
  for (const Quaternion& mounting :
       {turn_about({0, 1, 0}, 180), upright, upright * turn_about({0, 0, 1}, 90),
        upright * turn_about({0, 0, 1}, -90)}) {
    Words packets;
    for (const Quaternion& head :
         {east_north_up_axes.head(50, 8, 5), east_north_up_axes.head(-30, 70, 60)})
      packets.push_back(osc("/rotationvector", "ffff", in_order(head * mounting, {1, 2, 3, 0})));
    expect_head("android", packets, {-30, 70, 60});
  }
}

TEST_F(Tracker, AnInverseQuaternionIsTurnedBack) {
  const auto [w, x, y, z] = ambisonic_axes.head(30, 20, 10);
  for (const char* profile : {"inverse", "nvsonic"})
    expect_head(profile, {osc("/quaternion", "ffff", {w, -x, -y, -z})}, {30, 20, 10});
}

TEST_F(Tracker, AQuaternionWithAPartMissingIsNeverSilentlyWrong) {
  const auto [w, x, y, z] = ambisonic_axes.head(60, 20, 10);
  expect_head("custom", {osc("/q", "fff", {x, y, z})}, {60, 20, 10}, "/q=x,y,z");
  PoseDecoder no_w("custom", "/q=x,y,z");
  EXPECT_THAT(decode(no_w, osc("/q", "fff", {x, y, z})).assumed, HasSubstr("has no w"));
  EXPECT_THAT(decode(no_w, osc("/q", "fff", {1, 1, 0})).ignored, Contains(HasSubstr("too large")));

  // A sender that only yaws needs no more than this.
  expect_head("custom", {osc("/q", "ff", {cosine, sine})}, {30, 0, 0}, "/q=w,z");
  PoseDecoder no_z("custom", "/q=w,x,y");
  const auto result = decode(no_z, osc("/q", "fff", {w, x, y}));
  EXPECT_FALSE(result.head);
  EXPECT_THAT(result.ignored, ElementsAre(HasSubstr("without its z")));

  PoseDecoder apart("custom", "/w=w /x=x /y=y /z=z");
  decode(apart, osc("/w", "f", {w}));
  decode(apart, osc("/x", "f", {x}));
  EXPECT_THAT(decode(apart, osc("/y", "f", {y})).assumed, HasSubstr("z has not arrived"));
  EXPECT_THAT(decode(apart, osc("/z", "f", {z})).assumed, IsEmpty());
  for (const char* mapping : {"/q=z", "/q=x,y", "/a=x /b=z"})
    EXPECT_REFUSED(PoseDecoder("custom", mapping), periphon::UsageError, "too little") << mapping;
}

TEST_F(Tracker, AnotherProfilesAddressNamesThatProfile) {
  PoseDecoder decoder("osc", "");
  EXPECT_THAT(decode(decoder, osc("/rotationvector", "fff", {0, 0, 0})).ignored,
              ElementsAre(HasSubstr("try the android profile")));
}

TEST_F(Tracker, EachEnginesAxesGiveTheSameHead) {
  using periphon::Place;
  using periphon::Pose;
  // In left-handed axes, the same turns go about the opposite directions.
  constexpr HeadAxes unity{{0, -1, 0}, {-1, 0, 0}, {0, 0, -1}};
  constexpr HeadAxes unreal{{0, 0, -1}, {0, -1, 0}, {-1, 0, 0}};
  for (const auto& [axes, convert] : {std::pair{openxr_axes, &Pose::from_openxr},
                                      {unity, &Pose::from_unity},
                                      {unreal, &Pose::from_unreal}}) {
    const auto [w, x, y, z] = axes.head(30, 20, 10);
    const periphon::Angles got = convert(x, y, z, w).angles();
    EXPECT_THAT((std::array{got.yaw, got.pitch, got.roll}),
                testing::Pointwise(testing::DoubleNear(1e-9), {30, 20, 10}));
  }
  // One metre in front, two to the left and three up.
  for (const Place& place : {Place::from_openxr(-2, 3, -1), Place::from_unity(-2, 3, 1),
                             Place::from_unreal(100, -200, 300)})
    EXPECT_EQ((std::array{place.x, place.y, place.z}), (Direction{1, 2, 3}));
}

TEST_F(Tracker, TakesEveryNumberTypeBundlesAndLoneAxes) {
  expect_head("osc", {osc("/ypr", "idh", {30, 20, -10})}, {30, 20, -10});
  expect_head("osc", {osc("/yaw", "f", {30}), osc("/roll", "i", {10})}, {30, 0, 10});
  expect_head("osc",
              {osc_bundle({osc("/other", "", {}), osc_bundle({osc("/yaw", "f", {5})}),
                           osc("/pitch", "d", {6})})},
              {5, 6, 0});
}

TEST_F(Tracker, AUsersMappingGivesAddressOrderAndSigns) {
  expect_head("custom", {osc("/h", "ffff", {99, 10, 30, 20})}, {-30, 20, 10},
              "/h=_,roll,-yaw,pitch");
  expect_head("custom", {osc("/h", "f", {0.5})}, {28.648, 0, 0}, "/q=w,x,y,z /h=yaw:radians");
  expect_head("custom", {osc("/h", "fff", {30, 20, 10})}, {-30, -20, -10},
              "/h=yaw,pitch,roll:rpy:scene");
  for (const char* mapping :
       {"", "head=yaw", "/h=", "/h=yew", "/h=yaw,yaw", "/h=yaw,w", "/h=yaw:gradians"}) {
    EXPECT_REFUSED(PoseDecoder("custom", mapping), periphon::UsageError, "mapping") << mapping;
  }
}

TEST_F(Tracker, BadPacketsAreDroppedWithAReasonAndLeaveNoTrace) {
  PoseDecoder decoder("osc", "");
  const std::string good = osc("/ypr", "fff", {1, 2, 3});
  for (const auto& [packet, why] : std::vector<std::pair<std::string, std::string>>{
           {osc("/ypr", "fff", {50, NAN, 0}), "not a finite number"},
           {osc("/ypr", "ff", {50, 0}), "2 arguments where 3"},
           {osc("/quaternion", "ffff", {0, 0, 0, 0}), "no length"},
           {osc("/head\033", "f", {1}), "/head?: not an address"},
           {good.substr(0, good.size() - 2), "not OSC"},
           {"", "not OSC"},
           {osc_bundle({good}) + big(99, 4), "not OSC"}}) {
    const auto result = decode(decoder, packet);
    EXPECT_FALSE(result.head);
    EXPECT_THAT(result.ignored, ElementsAre(HasSubstr(why)));
  }
  EXPECT_EQ(decode(decoder, osc("/roll", "f", {0})).head.value_or(periphon::Pose{0}).w, 1);
  std::mt19937 random(1);
  for (int round = 0; round < 20000; ++round) {
    std::string packet = osc_bundle({good, osc("/yaw", "d", {4})});
    packet[random() % packet.size()] = static_cast<char>(random());
    const auto head = decode(decoder, packet).head.value_or(periphon::Pose{});
    ASSERT_NEAR(head.w * head.w + head.x * head.x + head.y * head.y + head.z * head.z, 1, 1e-9);
  }
}

TEST_F(Tracker, ListensOnLoopbackAndSaysWhenItFallsSilent) {
  const periphon::Tracker tracker({"osc:0"}, nullptr, collect_notices());
  std::ostringstream bound;
  bound << "0100007F:" << std::uppercase << std::hex << std::setw(4) << std::setfill('0')
        << tracker.port();
  EXPECT_THAT(read_file("/proc/net/udp"), HasSubstr(bound.str()));
  send_to_loopback(tracker.port(), "junk");
  send_to_loopback(tracker.port(), osc("/ypr", "fff", {40, 0, 0}));
  ASSERT_TRUE(eventually([&] { return notices().size() == 2; }));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("not OSC"), HasSubstr("holding the last pose")));
  EXPECT_NEAR(tracker.status().head.angles().yaw, 40, 1e-4);
  EXPECT_REFUSED(periphon::Tracker({"osc:127.0.0.1:" + std::to_string(tracker.port())}, nullptr),
                 periphon::DeviceError, "another port");
  EXPECT_REFUSED(periphon::Tracker({"osc:99999"}, nullptr), periphon::UsageError, "port");
  EXPECT_REFUSED(periphon::Tracker({"kinect"}, nullptr), periphon::UsageError,
                 "not a tracker profile");
}

TEST_F(Tracker, ItMovesToAnotherListenerWithItsNewestPose) {
  const std::string file = save("a.wav", tones(4, rate));
  periphon::Player first(file, offline(periphon::Target::field));
  periphon::Player second(file, offline(periphon::Target::field));
  const auto yaw_of = [](periphon::Player& player) {
    Tape(player).pull(rate / 2);
    return player.status().head.angles().yaw;
  };
  periphon::Tracker tracker({"osc:0"}, &first);
  const auto turn_to = [&](double yaw, uint64_t count) {
    send_to_loopback(tracker.port(), osc("/ypr", "fff", {yaw, 0, 0}));
    ASSERT_TRUE(eventually([&] { return tracker.status().poses == count; }));
  };
  turn_to(40, 1);
  tracker.set_listener(&second);
  EXPECT_NEAR(yaw_of(second), 40, 0.01);
  turn_to(-20, 2);
  EXPECT_NEAR(yaw_of(second), -20, 0.01);
  EXPECT_NEAR(yaw_of(first), 40, 0.01);
}

}  // namespace
