#include "support/live_fixture.hpp"

namespace {

using namespace support;
using periphon::Player;
using periphon::Pose;
using periphon::Target;

class Focus : public Fixture {
 protected:
  /// The change of level at the middle of the head.
  double gain_db(const periphon::Input& input, const periphon::Focus& focus, double yaw = 0) const {
    Player player(input, offline(Target::field));
    EXPECT_TRUE(player.set_focus(focus));
    player.set_pose(Pose::from_angles({yaw}));
    player.play();
    return level_db(slice(Tape(player).pull(9600)[0], 4800, 4800)) - level_db(signal);
  }
  periphon::Input field_from(size_t order, double azimuth, double elevation = 0) const {
    return save("field.wav", plane_wave(signal, order, direction(azimuth, elevation)));
  }
  periphon::Input object_at(double azimuth) const {
    const auto [x, y, z] = direction(azimuth, 0);
    return periphon::Scene{{{.media = save("object.wav", Audio{signal}), .place = {x, y, z}}}};
  }

  const Signal signal = tone(100, 9600);
};

TEST_F(Focus, AnObjectOutsideTheConeIsTurnedDownExactly) {
  EXPECT_NEAR(gain_db(object_at(44), {-20, 90}), 0, 0.01);
  EXPECT_NEAR(gain_db(object_at(-76), {-20, 90}), -20, 0.01);
  EXPECT_NEAR(gain_db(object_at(-76), {-20, 90}, -60), 0, 0.01);
  EXPECT_NEAR(gain_db(object_at(-76), {-12, 90, periphon::Place{0, 5, 0}}, -60), -12, 0.01);
  EXPECT_LT(gain_db(object_at(180), {-INFINITY, 90}), -200);
}

TEST_F(Focus, AFieldIsTurnedDownOutsideAsFarAsItsOrderAllows) {
  for (const auto& [order, least_db] : {std::pair{1, 6.0}, {3, 14.0}, {5, 16.0}}) {
    for (const double yaw : {0, 130}) {
      EXPECT_NEAR(gain_db(field_from(order, yaw), {-20, 90}, yaw), 0, 1) << order;
      for (const double away : {120, -150, 180})
        EXPECT_LT(gain_db(field_from(order, yaw + away), {-20, 90}, yaw), -least_db) << order;
    }
  }
  const periphon::Focus above{-20, 90, periphon::Place{0, 0, 1}};
  EXPECT_NEAR(gain_db(field_from(3, 0, 90), above, 77), 0, 1);
  EXPECT_LT(gain_db(field_from(3, 0, -30), above, 77), -14);
}

TEST_F(Focus, WhatIsInsideKeepsItsDirection) {
  for (const double azimuth : {0, 20, -35}) {
    Player player(field_from(3, azimuth), offline(Target::field));
    player.set_focus({-20, 90});
    player.play();
    EXPECT_LT(degrees_between(direction_of(Tape(player).pull(9600)), direction(azimuth, 0)), 5);
  }
}

TEST_F(Focus, LoudspeakerTracksAndLiveSourcesHearItButNothingHeadLocked) {
  periphon::PlayerOptions options = offline(Target::field);
  options.live_sources.capacity = 2;
  Audio surround(6, Signal(9600));
  surround[4] = signal;
  periphon::Input tracks = save("5.1.wav", surround);
  tracks.format = periphon::InputFormat::loudspeakers;
  EXPECT_LT(gain_db(tracks, {-20, 60}), -14);

  Player player(save("a.wav", joined(Audio(16, Signal(9600)), {signal, signal})), options);
  periphon::LiveSources& sources = player.sources();
  sources.play_once(
      {.sound = sources.load(signal, 1, periphon::SourceKind::object), .place = {-1, 0, 0}});
  sources.play_once(
      {.sound = sources.load(interleave(plane_wave(tone(300, 9600), 3, direction(180, 0))), 16,
                             periphon::SourceKind::field)});
  player.set_focus({-20, 90});
  player.play();
  const Audio heard = slice(Tape(player).pull(9600), 4800, 4800);
  EXPECT_NEAR(amplitude_at(heard[0], 100), 0.025, 1e-4);
  EXPECT_LT(amplitude_at(heard[0], 300), 0.05);
  EXPECT_NEAR(amplitude_at(heard[16], 100), 0.25, 1e-4);
}

TEST_F(Focus, ChangesDoNotClickAndOffIsExact) {
  const Audio field = plane_wave(tone(100, 2 * rate), 3, direction(100, 10));
  Player player(save("a.wav", field), offline(Target::field));
  player.play();
  Tape tape(player);
  for (const periphon::Focus& focus :
       std::vector<periphon::Focus>{{},
                                    {-30, 90},
                                    {-30, 300},
                                    {-INFINITY, 1},
                                    {-10, 40, periphon::Place{-1, 0, 0}},
                                    {-10, 40, periphon::Place{0, 0, -1}},
                                    {}}) {
    player.set_focus(focus);
    tape.pull(6400);
  }
  EXPECT_LT(error_db(tape.pull(1280), slice(field, size_t{7} * 6400, 1280)), -120);
  for (const Signal& channel : tape.all()) EXPECT_LT(worst_click(channel), inaudible_click);
  EXPECT_FALSE(player.set_focus({1}) || player.set_focus({NAN}) || player.set_focus({-6, 0}) ||
               player.set_focus({-6, 90, periphon::Place{}}));
}

}  // namespace
