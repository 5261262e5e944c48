// Scenes with many sources, of which few sound at a time.
#include "input/source.hpp"
#include "support/large_inputs.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Scene;
using periphon::Target;

class LongScenes : public Fixture {
 protected:
  /// What large::gltf_clips should give at first order.
  Audio clips_at(const std::vector<size_t>& start_frames) const {
    Audio field(4, Signal(std::ranges::max(start_frames) + clip.size()));
    for (size_t index = 0; index < start_frames.size(); ++index) {
      const Audio wave = plane_wave(clip, 1, direction(37.0 * index, 0));
      for (size_t at = 0; at < 4 * clip.size(); ++at)
        field[at % 4][start_frames[index] + at / 4] += wave[at % 4][at / 4];
    }
    return field;
  }
  static std::vector<size_t> steps(size_t count, size_t step_frames) {
    std::vector<size_t> frames(count);
    for (size_t index = 0; index < count; ++index) frames[index] = index * step_frames;
    return frames;
  }
  static size_t channels_of(const periphon::Input& input, bool triggers) {
    return periphon::engine::Source(input, {}, {.endless = triggers}).content().channels();
  }
  static periphon::RenderFileOptions first_order(size_t block_frames = 128) {
    periphon::RenderFileOptions options;
    options.max_order = 1;
    options.block_frames = block_frames;
    return options;
  }

  const Signal clip = noise(1200, 1);
  const std::string clip_file = save("clip.wav", Audio{clip});
};

TEST_F(LongScenes, ClipsThatShareChannelsEachKeepTheirPlace) {
  const std::string file = save("a.gltf", large::gltf_clips(60, "clip.wav", 0.02));
  EXPECT_LE(channels_of(file, true), 7);
  const Audio wanted = clips_at(steps(60, 960));
  for (const size_t block_frames : {128, 8192})
    EXPECT_LT(error_db(rendered(file, Target::field, first_order(block_frames)), wanted), -110);
  EXPECT_EQ(rendered(range_of(file, 30001, 9000), Target::field, first_order()),
            slice(rendered(file, Target::field, first_order()), 30001, 9000));
  EXPECT_EQ(decoded(file).size(), 60);
}

TEST_F(LongScenes, AStartThatIsChangedMayOverlapAnyOther) {
  periphon::Input input = save("a.gltf", large::gltf_clips(8, "clip.wav", 0.2));
  input.scene.changes = {{"5", "start", 0.21}};
  auto starts = steps(8, 9600);
  starts[5] = 10080;
  EXPECT_LT(error_db(rendered(input, Target::field, first_order()), clips_at(starts)), -110);
}

TEST_F(LongScenes, APlayerSeeksBackAndResamplesAcrossSharedChannels) {
  const std::string file = save("a.gltf", large::gltf_clips(12, "clip.wav", 0.15));
  auto options = offline(Target::field);
  options.max_order = 1;
  options.sample_rate_hz = 44100;
  periphon::Player player(file, options);
  Tape tape(player);
  player.play();
  tape.pull(50000);
  player.seek(0.25);
  const Audio heard = tape.pull(55000);
  for (size_t index = 2; index < 10; ++index) {
    const Audio around = slice(heard, (0.15 * index - 0.28) * 44100, 6000);
    EXPECT_GT(level_db(around[0]), -30) << index;
    EXPECT_LT(degrees_between(direction_of(around), direction(37.0 * index, 0)), 0.01) << index;
  }
}

TEST_F(LongScenes, WaitingClipsNeedChannelsOnlyWhereTheyCanBeTriggered) {
  const std::string file = save("a.gltf", large::gltf_clips(50, "clip.wav", std::nullopt));
  EXPECT_EQ(channels_of(file, false), 1);
  auto options = offline(Target::field);
  options.max_order = 1;
  periphon::Player player(file, options);
  Tape tape(player);
  player.play();
  tape.pull(4800);
  for (const size_t index : {31, 7}) {
    player.scene(0).set({std::to_string(index), "start", 0});
    const Audio heard = tape.pull(rate);
    EXPECT_NEAR(level_db(heard[0]), level_db(clip) + 10 * std::log10(1200.0 / rate), 0.01);
    EXPECT_LT(degrees_between(direction_of(heard), direction(37.0 * index, 0)), 0.01);
  }
}

TEST_F(LongScenes, FieldsAndPointsTakeTurnsOnLoudspeakersToo) {
  Scene scene;
  for (size_t index = 0; index < 9; ++index) {
    const Audio wave = plane_wave(clip, index % 3, direction(40.0 * index, 10));
    Scene::Source source{.media = save(std::to_string(index) + ".wav", wave),
                         .place = {1, 1.0 * index, 0}};
    if (index % 3 > 0) source.order = index % 3;
    source.start_seconds = 0.05 * index;
    scene.sources.push_back(source);
  }
  EXPECT_EQ(channels_of(scene, true), 1 + 4 + 9);
  auto options = facing(20);
  options.loudspeakers = "7.1.4";
  options.block_frames = 8192;
  const Audio all = rendered(scene, Target::loudspeakers, options);
  for (size_t index = 0; index < 9; ++index) {
    periphon::Input one = scene;
    for (size_t other = 0; other < 9; ++other)
      one.scene.changes.push_back({std::to_string(other), "on", other == index ? 1.0 : 0.0});
    const Audio own = rendered(one, Target::loudspeakers, options);
    EXPECT_LT(error_db(slice(all, 2400 * index, 1200), slice(own, 2400 * index, 1200)), -100)
        << index;
    if (index < 6)
      EXPECT_LT(level_db(interleave(slice(own, 2400 * (index + 3), 1200))), -150) << index;
  }
}

TEST_F(LongScenes, AdmObjectsHandOverToTheSample) {
  const std::string file = save("a.wav", large::adm_objects_in_turn(200, 10000));
  EXPECT_LT(error_db(rendered(file, Target::field, first_order()),
                     plane_wave(noise(10000, 1), 1, direction(30, 0))),
            -120);
}

TEST_F(LongScenes, HundredsOfClipsNeedFewOpenFiles) {
  const std::string file = save("a.gltf", large::gltf_clips(300, "clip.wav", 0.01));
  const Finished result = run({"prlimit", "--nofile=32", PERIPHON_PROGRAM, "render", file, "--to",
                               "field", "--order", "1", "-o", folder / "out.wav"});
  ASSERT_EQ(result.code, 0) << result.err;
  EXPECT_LT(error_db(read_sound(folder / "out.wav"), clips_at(steps(300, 480))), -110);
}

TEST_F(LongScenes, AClipThatChangesBeforeItsTimeIsNamed) {
  const std::string file = save("a.gltf", large::gltf_clips(2, "clip.wav", 2));
  auto options = first_order();
  options.on_progress = [&](double seconds, std::optional<double>) {
    if (seconds > 0) save("clip.wav", tones(3, 100));
    return true;
  };
  EXPECT_REFUSED(rendered(file, Target::field, options), periphon::InputError,
                 "its media clip.wav has changed");
}

}  // namespace
