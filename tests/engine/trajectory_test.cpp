#include <algorithm>
#include <cmath>

#include "support/fixture.hpp"

namespace {

using namespace support;
using periphon::Angles;
using periphon::Pose;

class Trajectory : public Fixture {
 protected:
  periphon::Trajectory load(const std::string& text) {
    return periphon::Trajectory::from_csv(save("head.csv", text), collect_notices());
  }
};

double degrees_apart(const Pose& a, const Pose& b) {
  return 2 * std::acos(std::min(1.0, std::abs(a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z))) *
         180 / std::numbers::pi;
}

MATCHER_P3(Faces, yaw, pitch, roll, "") {
  *result_listener << "faces " << arg.angles().yaw << ", " << arg.angles().pitch << ", "
                   << arg.angles().roll;
  return degrees_apart(arg, Pose::from_angles({1.0 * yaw, 1.0 * pitch, 1.0 * roll})) < 0.01;
}

std::string widened(const std::string& ascii, size_t width, bool big_endian) {
  std::string text;
  for (const char c : ascii)
    text += big_endian ? std::string(width - 1, '\0') + c : c + std::string(width - 1, '\0');
  return text;
}

TEST(Pose, AnglesSurviveTheTripThroughAQuaternion) {
  for (const Angles angles : {Angles{30, 20, 10}, {-170, -80, 179}, {40, 90, 25}, {40, -90, 25}}) {
    EXPECT_THAT(Pose::from_angles(Pose::from_angles(angles).angles()),
                Faces(angles.yaw, angles.pitch, angles.roll));
  }
}

TEST(Pose, OpenXrTurnsAboutUpRightAndBack) {
  const double s = std::sin(std::numbers::pi / 12);
  const double c = std::cos(std::numbers::pi / 12);
  EXPECT_THAT(Pose::from_openxr(0, s, 0, c), Faces(30, 0, 0));
  EXPECT_THAT(Pose::from_openxr(s, 0, 0, c), Faces(0, 30, 0));
  EXPECT_THAT(Pose::from_openxr(0, 0, s, c), Faces(0, 0, -30));
}

TEST_F(Trajectory, InterpolatesAndHoldsItsEnds) {
  const auto head = load("time,yaw,pitch,roll\n1,10,0,0\n3,50,20,-10\n3,0,0,0\n");
  EXPECT_THAT(head.at(0), Faces(10, 0, 0));
  EXPECT_THAT(head.at(2), Faces(30, 10, -5));
  EXPECT_THAT(head.at(9), Faces(0, 0, 0));
  EXPECT_THAT(load("time,w,x,y,z\n0,2,0,0,0\n1,-1,0,0,-1\n").at(0.5), Faces(45, 0, 0));
}

TEST_F(Trajectory, WrapsTheShortWayButKeepsWholeTurns) {
  EXPECT_THAT(load("0,170,0,0\n1,-170,0,0").at(0.25), Faces(175, 0, 0));
  EXPECT_THAT(load("0,350,0,0\n1,10,0,0").at(0.25), Faces(355, 0, 0));
  EXPECT_THAT(load("0,0,0,0\n1,360,0,0").at(0.25), Faces(90, 0, 0));
  EXPECT_THAT(load("0,180,0,0\n0.01,-180,0,0").at(0.005), Faces(180, 0, 0));
}

TEST_F(Trajectory, ReadsFilesAsPeopleSaveThem) {
  const std::string clean = "time,yaw,pitch,roll\n0,0,0,0\n1.5,30.5,-20,10\n";
  for (const std::string& text : Words{
           clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + widened(clean, 2, false),
           "\xFE\xFF" + widened(clean, 2, true), widened(clean, 2, false), widened(clean, 4, true),
           "time,yaw,pitch,roll\r\n0,0,0,0\r\n1.5,30.5,-20,10",
           "time,yaw,pitch,roll\r0,0,0,0\r1.5,30.5,-20,10\r",
           "sep=;\ntime;yaw;pitch;roll\n0;0;0;0\n1,5;30,5;-20;10\n",
           "Yaw over time, take 2\n\n" + clean + ",,,\n\n",
           "ROLL\tTime\tPitch\tYaw\n0\t0\t0\t0\n10\t1.5\t\u221220\t+3.05e1\n",
           "\"time\",\"yaw\",\"pitch\",\"roll\"\n0,0,0,0\n\"1,5\",\"30,5\",-20,10\n",
           "Time (ms), Yaw (\xB0), pitch_deg, roll [rad]\n0, 0, 0, 0\n1500, 30.5, -20, 0.174533\n",
           "# time yaw pitch roll\n0 0 0 0\n1.5  30.5 -20 10\n", "0;0;0;0\n1,5;30,5;-20;10\n",
           ",time,yaw,pitch,roll,note\n0,0,0,0,0,\"two\nlines\"\n1,1.5,30.5,-20,10,\n"}) {
    EXPECT_THAT(load(text).at(0.75), Faces(15.25, -10, 5)) << text;
  }
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("\"note\" is ignored")));
}

TEST_F(Trajectory, NamesTheLineAndCauseOfWhatIsWrongOrAmbiguous) {
  const std::string header = "time,yaw,pitch,roll\n";
  for (const auto& refusal : std::vector<std::pair<std::string, std::string>>{
           {"", "holds no poses"},
           {header, "holds no poses"},
           {header + "0,1,2\n", "line 2: its roll"},
           {header + "0,nan,0,0\n", "line 2: its yaw"},
           {header + "#N/A,1,2,3\n1,0,0,0\n", "line 2: its time"},
           {header + "1,0,0,0\n\n0,0,0,0\n", "line 4: time goes back"},
           {header + "0,5,30,5,0,0\n", "decimal commas"},
           {"time,yaw,ptich,roll\n0,0,0,0\n", "no pitch column, and \"ptich\""},
           {"time (min),yaw,pitch,roll\n0,0,0,0\n", "no time column"},
           {"time,yaw,yaw,roll\n", "comes twice"},
           {"zeit,gier,nick,rolle\n0,0,0,0\n", "columns that Periphon knows"},
           {"time,w,x,y,z\n0,0,0,0,0\n", "length 0"},
           {"time;yaw\n1.000;0,5\n", "thousands"},
           {"# periphon pose log 2\n" + header, "newer Periphon"}}) {
    EXPECT_REFUSED(load(refusal.first), periphon::InputError, refusal.second) << refusal.first;
  }
}

/// 41 rows, 10 ms apart, in which the head turns evenly from 0.2 to 0.3 s.
std::string logged(const std::string& header,
                   const std::function<std::string(double seconds, double share)>& row) {
  std::string text = header + "\n";
  for (int index = 0; index <= 40; ++index)
    text += row(index / 100.0, std::clamp((index - 20) / 10.0, 0.0, 1.0)) + "\n";
  return text;
}

std::string cells(const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += (text.empty() ? "" : ",") + std::to_string(value);
  return text;
}

Pose product(const Pose& a, const Pose& b) {
  return {
      a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

/// With x right, y front and z up: yaw about z, then pitch about x, then roll about y.
Pose device_attitude(double yaw, double pitch, double roll) {
  const double half = std::numbers::pi / 360;
  return product(product({std::cos(yaw * half), 0, 0, std::sin(yaw * half)},
                         {std::cos(pitch * half), std::sin(pitch * half), 0, 0}),
                 {std::cos(roll * half), 0, std::sin(roll * half), 0});
}

TEST_F(Trajectory, OpenTracksAndAirPodsLogsPlayAsTheyAre) {
  const auto opentrack =
      load(logged("dt,rawYaw,mappedTX,mappedTY,mappedTZ,mappedYaw,mappedPitch,mappedRoll",
                  [](double, double share) {
                    return cells({0.01, 77, 10 * share, 20 * share, 30 * share, -70 * share,
                                  20 * share, -10 * share});
                  }));
  EXPECT_THAT(opentrack.at(0.2), Faces(0, 0, 0));
  EXPECT_THAT(opentrack.at(0.3), Faces(70, 20, 10));
  EXPECT_THAT(
      opentrack.place_at(1),
      testing::FieldsAre(testing::DoubleEq(-0.3), testing::DoubleEq(0.1), testing::DoubleEq(0.2)));
  EXPECT_THAT(notices(), IsEmpty());
  for (const double per_second : {1, 1000}) {
    const auto airpods =
        load(logged("Timestamp,QuaternionX,QuaternionY,QuaternionZ,QuaternionW,RotationX",
                    [&](double seconds, double share) {
                      const Pose q = device_attitude(70 * share, 20 * share, 10 * share);
                      return cells({(1.7e9 + seconds) * per_second, q.x, q.y, q.z, q.w, 5});
                    }));
    EXPECT_THAT(airpods.at(0.199), Faces(0, 0, 0));
    EXPECT_THAT(airpods.at(0.301), Faces(70, 20, 10));
  }
  EXPECT_REFUSED(load("QuaternionX,QuaternionY,QuaternionZ,QuaternionW\n0,0,0,1\n"),
                 periphon::InputError, "no time column");
}

TEST_F(Trajectory, SensorLoggerCountsFromItsFirstPoseWhetherThePhoneLiesOrStands) {
  for (const Pose& worn : {Pose{}, device_attitude(0, 90, 0),
                           product(device_attitude(0, 90, 0), device_attitude(90, 0, 0))}) {
    const auto head = load(logged(
        "time,seconds_elapsed,qz,qy,qx,qw,roll,pitch,yaw", [&](double seconds, double share) {
          const Pose q = product(device_attitude(125 + 70 * share, 20 * share, 10 * share), worn);
          return cells({1.7e18 + seconds * 1e9, seconds, q.z, q.y, q.x, q.w, 1, 1, 1});
        }));
    EXPECT_THAT(head.at(0.2), Faces(0, 0, 0));
    EXPECT_THAT(head.at(0.3), Faces(70, 20, 10));
  }
}

TEST_F(Trajectory, ClocksAndUnitsThatAreNotMarkedAreReadWithANotice) {
  for (const auto& [start, per_second, words] :
       std::vector<std::tuple<double, double, std::string>>{
           {43210.123, 1, "uptime in seconds"},
           {1.7e9, 1, "epoch time in seconds"},
           {1.7e9, 1e3, "epoch time in milliseconds"},
           {1.7e9, 1e9, "epoch time in nanoseconds"},
           {9000.5, 1e6, "uptime in microseconds"},
           {0, 1e3, "taken as milliseconds"}}) {
    const auto head = load(logged("time,yaw,pitch,roll", [start = start, per_second = per_second](
                                                             double seconds, double share) {
      return cells({(start + seconds) * per_second, 90 * share, 0, 0});
    }));
    EXPECT_THAT(head.at(0.25), Faces(45, 0, 0)) << words;
    EXPECT_THAT(notices().back(), HasSubstr(words));
  }
  const double degree = std::numbers::pi / 180;
  EXPECT_THAT(load(logged("time,yaw,pitch,roll",
                          [&](double seconds, double share) {
                            return cells({seconds, -75 * degree * share, 0, 0});
                          }))
                  .at(1),
              Faces(-75, 0, 0));
  EXPECT_THAT(
      load(logged("time,yaw,pitch,roll",
                  [&](double seconds, double share) {
                    return cells({seconds,
                                  std::remainder((151.3 + 57 * share) * degree, 360 * degree), 0,
                                  0});
                  }))
          .at(1),
      Faces(208.3, 0, 0));
  EXPECT_THAT(notices().back(), HasSubstr("taken as radians"));
}

TEST_F(Trajectory, AHeadThatFirstMovesAfterTheAudioGetsANotice) {
  periphon::RenderFileOptions options;
  options.head = load("time,yaw,pitch,roll\n0,0,0,0\n500,0,0,0\n1500,90,0,0");
  rendered(save("a.wav", tones(2, 999)), periphon::Target::field, options);
  EXPECT_THAT(
      notices(),
      ElementsAre(HasSubstr("first moves, at 500.000 s; if the poses' times are milliseconds")));
}

TEST_F(Trajectory, SmallTurnsSlowPlansAndLateStartsAreTakenAtTheirWord) {
  for (const double peak : {0.5, 1.5, 3.0, 6.0})
    EXPECT_THAT(load(logged("time,yaw,pitch,roll",
                            [&](double seconds, double share) {
                              return cells({seconds, peak * share, 0, 0});
                            }))
                    .at(1),
                Faces(peak, 0, 0));
  EXPECT_THAT(load(logged("time,yaw,pitch,roll",
                          [](double seconds, double) {
                            return cells({seconds * 1000, seconds * 1000, 0, 0});
                          }))
                  .at(45),
              Faces(45, 0, 0));
  EXPECT_THAT(load("time,yaw,pitch,roll\n5400,0,0,0\n5410,90,0,0").at(5405), Faces(45, 0, 0));
  EXPECT_THAT(load("# periphon pose log 1\ntime,w,x,y,z\n5400.25,1,0,0,0\n5400.26,0,0,0,1").at(9),
              Faces(0, 0, 0));
  EXPECT_THAT(notices(), IsEmpty());
  // With no way to tell, it stays degrees, and the notice names the other reading.
  EXPECT_THAT(load("time,yaw,pitch,roll\n0,0,0,0\n1,1.234567,0,0").at(1), Faces(1.2346, 0, 0));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("if they are radians")));
}

}  // namespace
