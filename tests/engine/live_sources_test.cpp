#include "support/live_fixture.hpp"

namespace {

using namespace support;
using periphon::LiveSource;
using periphon::Player;
using periphon::Pose;
using periphon::SoundId;
using periphon::SourceId;
using periphon::SourceKind;
using periphon::SourceShape;
using periphon::Target;

periphon::PlayerOptions with_pool(Target target = Target::field) {
  periphon::PlayerOptions options = offline(target);
  options.max_order = 3;
  options.live_sources = {
      .capacity = 3, .pushed_capacity = 1, .pushed_channels = 4, .reverbs = {{{{1000, 0.5, 0}}}}};
  return options;
}

/// A player of silence, whose output is the third-order field and the head-locked pair.
class LiveSources : public Fixture {
 protected:
  LiveSources() { player.play(); }

  Audio settled(size_t frames = 4800) {
    tape.pull(9600);
    return tape.pull(frames);
  }
  double gain_db() { return level_db(settled()[0]) - level_db(low_tone); }

  const std::string silence = save("silence.wav", Audio(18, Signal(100)));
  const Signal low_tone = tone(100, 4800);
  Player player{silence, with_pool()};
  periphon::LiveSources& sources = player.sources();
  const SoundId hum = sources.load(low_tone, 1, SourceKind::object);
  Tape tape{player};
};

TEST_F(LiveSources, AnObjectIsHeardInTheNextBlockFromItsPlaceEveryTime) {
  const Signal shot = noise(640, 1);
  const SoundId sound = sources.load(save("shot.wav", Audio{shot}), SourceKind::object);
  for (int time = 0; time < 10; ++time) {
    const Direction from = direction(50 * time, 7 * time);
    const SourceId id =
        sources.play_once({.sound = sound, .place = {2 * from[0], 2 * from[1], 2 * from[2]}});
    EXPECT_TRUE(sources.is_playing(id));
    Signal half = shot;
    for (float& sample : half) sample /= 2;
    EXPECT_LT(error_db(channels(tape.pull(640), 0, 16), plane_wave(half, 3, from)), -100);
    EXPECT_EQ(tape.pull(256)[0], Signal(256));
    EXPECT_FALSE(sources.is_playing(id) || sources.start(id));
  }
}

TEST_F(LiveSources, AFieldTurnsWithTheHeadAndAHeadLockedSoundDoesNot) {
  const Signal signal = noise(4800, 2);
  const Audio pair = {tone(100, 4800), tone(200, 4800)};
  sources.play_once({.sound = sources.load(interleave(plane_wave(signal, 4, direction(10, 0))), 25,
                                           SourceKind::field),
                     .loop = true});
  sources.play_once(
      {.sound = sources.load(interleave(pair), 2, SourceKind::head_locked), .loop = true});
  player.set_pose(Pose::from_angles({50}));
  EXPECT_LT(error_db(settled(), joined(plane_wave(signal, 3, direction(-40, 0)), pair)), -90);
}

TEST_F(LiveSources, ALoadedFileIsResampledAndMayBeUnloadedWhileItPlays) {
  const SoundId sound = sources.load(save("a.wav", Audio{tone(1000, 44100, 0.25, 44100)}, 44100),
                                     SourceKind::head_locked);
  sources.play_once({.sound = sound});
  EXPECT_TRUE(sources.unload(sound));
  EXPECT_FALSE(sources.unload(sound));
  EXPECT_EQ(sources.add({.sound = sound}), SourceId::none);
  const Audio heard = settled();
  EXPECT_NEAR(amplitude_at(heard[16], 1000), 0.25, 1e-3);
  EXPECT_EQ(heard[16], heard[17]);
}

TEST_F(LiveSources, PushedSamplesAreHeardAndAGapInThemDoesNotClick) {
  const SourceId id = sources.add({.pushed_kind = SourceKind::field, .pushed_channels = 4});
  const Audio field = plane_wave(tone(100, rate), 1, direction(30, 30));
  const Signal samples = interleave(field);
  EXPECT_EQ(sources.push(id, samples.data(), 3000), 3000);
  EXPECT_EQ(tape.pull(128)[0], Signal(128)) << "it waits to be started";
  sources.start(id);
  EXPECT_LT(error_db(channels(tape.pull(2560), 0, 4), slice(field, 0, 2560)), -100);
  EXPECT_LT(std::abs(tape.pull(2560)[0].back()), 1e-6);
  EXPECT_NEAR(sources.push(id, &samples[size_t{4} * 3000], 40000), 0.25 * rate, 0.125 * rate);
  EXPECT_GT(level_db(tape.pull(2560)[0]), -16);
  // A cut at the crest would measure 0.75.
  EXPECT_LT(worst_click(slice(tape.all()[0], 500, 7000)), 0.02);
}

TEST_F(LiveSources, NoControlClicks) {
  const SourceId id = sources.add({.sound = hum, .loop = true, .place = {1, 0, 0}});
  sources.start(id);
  tape.pull(1000);
  for (const auto& control : std::vector<std::function<bool()>>{
           [&] {
             return sources.move(id, {-1, 2, 0});
           },
           [&] { return sources.set_gain(id, -20); }, [&] { return sources.set_gain(id, 0); },
           [&] {
             return sources.move(id, {0, -1, 0});
           },
           [&] { return sources.set_shape(id, {.spread_degrees = 200, .occlusion = 1}); },
           [&] { return sources.set_shape(id, {.directivity = 1}); },
           [&] { return sources.set_shape(id, {}); }, [&] { return sources.stop(id); },
           [&] { return sources.start(id); }, [&] { return sources.start(id); },
           [&] { return sources.remove(id); }}) {
    EXPECT_TRUE(control());
    tape.pull(3960);
  }
  EXPECT_EQ(tape.last(2000)[0], Signal(2000));
  // The sound's own start is a kink, which measures 0.007.
  for (const Signal& channel : tape.all()) EXPECT_LT(worst_click(channel), 0.01);
}

TEST_F(LiveSources, AStoppedSourceStartsAtItsNewPlaceAndGain) {
  const SourceId id = sources.add({.sound = hum, .place = {1, 0, 0}});
  sources.start(id);
  tape.pull(12800);
  sources.move(id, {0, 10, 0});
  sources.set_gain(id, 20);
  sources.start(id);
  EXPECT_LT(error_db(channels(tape.pull(4800), 0, 16), plane_wave(low_tone, 3, direction(90, 0))),
            -100);
}

TEST_F(LiveSources, DirectivityFollowsItsFormula) {
  const SourceId id = sources.play_once({.sound = hum, .loop = true, .place = {0, 1, 0}});
  // It is to the left, so it faces the listener at a yaw of -90.
  for (const auto& [directivity, sharpness, off_axis] :
       {Direction{0.5, 1, 0}, {0.5, 1, 90}, {0.5, 3, 60}, {1, 1, 180}, {0.25, 1, 180}}) {
    sources.set_shape(id, {.directivity = directivity,
                           .sharpness = sharpness,
                           .facing = Pose::from_angles({off_axis - 90})});
    const double pattern = 1 - directivity + directivity * direction(off_axis, 0)[0];
    EXPECT_NEAR(gain_db(), 20 * sharpness * std::log10(std::abs(pattern)), 0.01) << off_axis;
  }
}

TEST_F(LiveSources, SpreadWidensASourceAndKeepsItsDirection) {
  const SourceId id = sources.play_once({.sound = hum, .loop = true, .place = {0, 1, 0}});
  for (const double degrees : {60, 180, 300}) {
    sources.set_shape(id, {.spread_degrees = degrees});
    const Audio field = settled();
    EXPECT_LT(degrees_between(direction_of(field), direction(90, 0)), 0.01);
    // The mean of the cosine over a cap.
    EXPECT_NEAR(amplitude_at(field[1], 100) / amplitude_at(field[0], 100),
                (1 + direction(degrees / 2, 0)[0]) / 2, 0.01);
  }
}

TEST_F(LiveSources, OcclusionTakesAwayMoreOfTheHighs) {
  Signal both = tone(10000, 4800);
  std::ranges::transform(both, tone(50, 4800), both.begin(), std::plus());
  for (const SourceKind kind : {SourceKind::object, SourceKind::head_locked}) {
    const SourceId id = sources.play_once(
        {.sound = sources.load(both, 1, kind), .loop = true, .shape = {.occlusion = 1}});
    const Signal heard = settled()[kind == SourceKind::object ? 0 : 16];
    EXPECT_NEAR(20 * std::log10(amplitude_at(heard, 50) / 0.25), -12, 0.3);
    EXPECT_NEAR(20 * std::log10(amplitude_at(heard, 10000) / 0.25), -36, 1.5);
    sources.remove(id);
  }
}

TEST_F(LiveSources, AReverbRingsOnAfterItsSourceHasGoneAndThroughASeek) {
  sources.play_once({.sound = sources.load(noise(960, 1), 1, SourceKind::object),
                     .place = {1, 0, 0},
                     .reverb_gain_db = 0});
  tape.pull(4800);
  const double early_db = level_db(tape.pull(4800)[0]);
  player.seek(0.0);
  tape.pull(7200);
  EXPECT_NEAR(level_db(tape.pull(4800)[0]), early_db - 30, 3);
}

TEST_F(LiveSources, ThePoolHasItsSizeAndOldIdsDoNothing) {
  const LiveSource looping{.sound = hum, .loop = true};
  const std::array ids{sources.add(looping), sources.add(looping), sources.play_once(looping)};
  EXPECT_THAT(ids, testing::Each(testing::Ne(SourceId::none)));
  EXPECT_EQ(sources.add(looping), SourceId::none);
  EXPECT_TRUE(sources.remove(ids[0]));
  const SourceId next = sources.add(looping);
  EXPECT_THAT(next, testing::AllOf(testing::Ne(SourceId::none), testing::Ne(ids[0])));
  EXPECT_FALSE(sources.start(ids[0]) || sources.move(ids[0], {}) || sources.remove(ids[0]));
  EXPECT_FALSE(sources.move(next, {NAN}) || sources.set_gain(next, 61) ||
               sources.set_shape(next, {.occlusion = 2}));
  EXPECT_EQ(sources.add({.pushed_kind = SourceKind::field, .pushed_channels = 9}), SourceId::none);
  EXPECT_REFUSED(sources.load(Signal(5), 5, SourceKind::field), periphon::UsageError, "channel");
  EXPECT_REFUSED(sources.load("missing.wav", SourceKind::object), periphon::InputError, "missing");
  EXPECT_REFUSED(Player(silence, offline()).sources(), periphon::UsageError, "capacity");
}

TEST_F(LiveSources, SoundLikeTheSameSceneOnEveryOutputOverPausedStereo) {
  const Signal signal = noise(9600, 4);
  const std::string file = save("noise.wav", Audio{signal});
  for (const Target target : {Target::binaural, Target::stereo, Target::loudspeakers}) {
    periphon::PlayerOptions options = with_pool(target);
    options.loudspeakers = "7.1.4";
    Player live(save("pair.wav", tones(2, 9600)), options);
    live.sources().play_once(
        {.sound = live.sources().load(file, SourceKind::object), .place = {0, 2, 0}});
    Player wanted(
        save("field.wav", joined(plane_wave(signal, 3, direction(90, 0)), Audio(2, Signal(9600)))),
        options);
    wanted.set_gain(periphon::Listener::Gain::master, -20 * std::log10(2));
    wanted.play();
    EXPECT_LT(error_db(slice(Tape(live).pull(9000), 3000, 6000),
                       slice(Tape(wanted).pull(9000), 3000, 6000)),
              -80)
        << static_cast<int>(target);
  }
}

class Triggers : public Fixture {
 protected:
  periphon::Scene scene_with(const Signal& shot, int sample_rate = rate) const {
    return {{{.media = save("bed.wav", Audio{Signal(20 * rate)})},
             {.id = "shot",
              .media = save("shot.wav", Audio{shot}, sample_rate),
              .start_seconds = std::nullopt,
              .place = {0, 1, 0}}}};
  }
};

TEST_F(Triggers, ASoundStartsInTheNextBlockEveryTimeAndIsWhole) {
  // The longer one outlasts what is kept in memory, so the decoder has to take over.
  for (const size_t frames : {1280, 64000}) {
    const Signal shot = noise(frames, 1);
    Player player(scene_with(shot), offline(Target::field));
    player.play();
    Tape tape(player);
    for (int time = 0; time < 4; ++time) {
      if (time == 2) player.seek(0.5);
      EXPECT_LT(level_db(tape.pull(1280)[0]), -200);
      player.scene(0).set({"shot", "start", 0});
      EXPECT_LT(error_db(channels(tape.pull(frames), 0, 4), plane_wave(shot, 1, direction(90, 0))),
                -100)
          << frames << " frames, time " << time;
    }
  }
}

TEST_F(Triggers, ASoundThatIsStillPlayingStartsAgainWithNoClick) {
  const Signal shot = faded(tone(100, 3 * 44100UL, 0.25, 44100));
  Player player(scene_with(shot, 44100), offline(Target::field));
  player.play();
  Tape tape(player);
  for (const size_t frames : {1000, 100, 5000, 31000, 70000, 3000}) {
    player.scene(0).set({"shot", "start", 0});
    tape.pull(frames);
  }
  EXPECT_GT(level_db(tape.last(2000)[0]), -16);
  EXPECT_LT(worst_click(tape.all()[0]), inaudible_click);
}

TEST_F(Triggers, ASilentSourceThatIsMovedStartsAtItsNewPlace) {
  const Signal shot = noise(1280, 1, 0.05F);
  Player player(scene_with(shot), offline(Target::field));
  player.play();
  Tape tape(player);
  tape.pull(1280);
  player.scene(0).move(1, {-20, 0, 0});
  player.scene(0).set({"shot", "start", 0});
  const Audio heard = slice(tape.pull(1280), 0, 128);
  EXPECT_NEAR(level_db(heard[0]), level_db(slice(shot, 0, 128)) - 26.02, 0.01);
  EXPECT_LT(degrees_between(direction_of(heard), direction(180, 0)), 0.01);
}

TEST_F(Triggers, AScenesSourcesHaveShapesToo) {
  periphon::Scene scene{{{.media = save("a.wav", Audio{tone(50, rate)}),
                          .place = {1, 0, 0},
                          .shape = {.directivity = 0.5, .facing = Pose::from_angles({90})}}}};
  Player player(scene, offline(Target::field));
  player.play();
  Tape tape(player);
  EXPECT_NEAR(amplitude_at(tape.pull(4800)[0], 50), 0.125, 1e-3);
  EXPECT_TRUE(player.scene(0).set_shape(0, {.spread_degrees = 180, .occlusion = 1}));
  tape.pull(9600);
  const Audio heard = tape.pull(4800);
  EXPECT_NEAR(amplitude_at(heard[3], 50) / amplitude_at(heard[0], 50), 0.5, 0.01);
  EXPECT_LT(amplitude_at(heard[0], 50), 0.125);
  EXPECT_FALSE(player.scene(0).set_shape(1, {}));
  scene.sources[0].shape = SourceShape{.sharpness = 0};
  EXPECT_REFUSED(Player(scene, offline()), periphon::UsageError, "shape");
}

}  // namespace
