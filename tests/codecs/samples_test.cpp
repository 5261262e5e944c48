#include <algorithm>

#include "support/fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::Target;
using Samples = Fixture;

TEST_F(Samples, SourcesAreWhereTheManifestSaysAndMoveWithTheHead) {
  SKIP_WITHOUT_SAMPLES();
  for (const auto& [name, from] : {std::pair{"order1-family2.opus", direction(60, 60)},
                                   {"order1-family3.opus", direction(60, 60)},
                                   {"order1-sa3d-aac.mp4", direction(60, 60)},
                                   {"order1-headlocked-sa3d-pcm.mov", direction(60, 60)},
                                   {"order2-headlocked-family3.opus", direction(-110, 20)}}) {
    for (const auto [yaw, pitch, roll] : std::vector<std::array<double, 3>>{
             {0, 0, 0}, {30, 0, 0}, {0, 40, 0}, {0, 0, 50}, {-100, 25, -70}}) {
      const Audio field = rendered(sample(std::string("made/castanets-") + name), Target::field,
                                   facing(yaw, pitch, roll));
      EXPECT_LT(degrees_between(direction_of(field), heard_at(from, yaw, pitch, roll)), 2) << name;
      EXPECT_EQ(field[0].size(), 144000);
      if (std::string(name).find("headlocked") == std::string::npos) continue;
      EXPECT_NEAR(amplitude_at(field[field.size() - 2], 440), 0.05, 0.002) << name;
      EXPECT_NEAR(amplitude_at(field.back(), 660), 0.05, 0.002) << name;
    }
  }
}

TEST_F(Samples, ARealThirdOrderFileMatchesTheProjectionDecoder) {
  SKIP_WITHOUT_SAMPLES();
  const std::string file = sample("made/recording-order3-family3.opus");
  EXPECT_LT(error_db(decoded(file), decode_projection(parse_ogg(read_file(file)))), -120);
}

TEST_F(Samples, EveryFileRendersAndAgreesWithFfmpegWhereThatIsRight) {
  SKIP_WITHOUT_SAMPLES();
  for (const char* group : {"made", "opus", "mp4", "ambix"}) {
    for (const auto& entry : std::filesystem::directory_iterator(sample(group))) {
      const std::string name = entry.path().filename();
      if (name == "xhe-aac-init.mp4") {
        EXPECT_REFUSED(decoded(entry.path()), periphon::InputError, "xHE-AAC");
        continue;
      }
      const auto info = periphon::inspect(entry.path());
      EXPECT_EQ(rendered(entry.path(), Target::binaural)[0].size(), info.frames) << name;
      if (info.links[0].codec == "Opus family 3" || name == "fpcm-32le.mp4" ||
          name == "ipcm-24le.mp4")
        continue;
      const Audio ours = decoded(entry.path());
      const Audio theirs = ffmpeg_decode(entry.path(), info.links[0].codec.starts_with("Opus"));
      // FFmpeg drops a leading empty edit, and keeps AAC's padding.
      const size_t common = std::min(ours[0].size(), theirs[0].size());
      const size_t lead = name == "ipcm-16be.mp4" ? ours[0].size() - common : 0;
      if (level_db(theirs[0]) < -200) {
        EXPECT_EQ(ours, theirs) << name;
      } else {
        EXPECT_LT(error_db(slice(ours, lead, common), slice(theirs, 0, common)), -100) << name;
      }
      EXPECT_LT(theirs[0].size() - common, 1024) << name;
    }
  }
}

TEST_F(Samples, ThePcmThatFfmpegMisreadsIsTheSameSoundAsItsSibling) {
  SKIP_WITHOUT_SAMPLES();
  const Signal wanted = decoded(sample("mp4/ipcm-16be.mp4"))[0];
  for (const char* name : {"mp4/ipcm-24le.mp4", "mp4/fpcm-32le.mp4"}) {
    EXPECT_THAT(decoded(sample(name))[0],
                testing::Pointwise(testing::FloatNear(1.0F / 32768), wanted))
        << name;
  }
}

TEST_F(Samples, EachSetOfEarsHasItsLeftOnTheLeftAndASparseOneLowersTheOrder) {
  SKIP_WITHOUT_SAMPLES();
  const std::string file = save("left.wav", plane_wave(noise(2000, 1), 14, direction(90, 0)));
  for (const std::string name : {"ku100.sofa", "listen-1002.sofa"}) {
    periphon::RenderFileOptions options;
    options.hrtf.sofa = sample("hrtf/" + name);
    const Audio ears = rendered(file, Target::binaural, options);
    EXPECT_GT(level_db(ears[0]), level_db(ears[1]) + 8) << name;
    EXPECT_EQ(testing::Value(notices(), Contains(HasSubstr("reduced from order 14"))),
              name == "listen-1002.sofa");
  }
}

}  // namespace
