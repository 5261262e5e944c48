#include "support/fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;

class Webm : public Fixture {
 protected:
  std::string remux(const OpusStream& opus, const Words& options = {}) {
    return ffmpeg(
        Words{"-i", save("a.opus", ogg_file(opus)), "-c:a", "copy", "-cluster_time_limit", "200"} +
            options,
        "a.webm");
  }

  const OpusStream stream = encode_streams(tones(4, 72001));
  const Audio whole = decode_coded_channels(stream);
};

TEST_F(Webm, IsExactToTheSampleDespiteMillisecondTimestamps) {
  for (const int packet_frames : {120, 960, 2880}) {
    const OpusStream opus = encode_streams(tones(4, 72001), 0, packet_frames);
    const Audio wanted = decode_coded_channels(opus);
    const std::string file = remux(opus);
    EXPECT_LT(error_db(field_of(file), wanted), -200) << packet_frames;
    EXPECT_EQ(periphon::inspect(file).frames, 72001);
    for (const size_t start : {25001, 40123, 60060})
      EXPECT_LT(error_db(field_of(range_of(file, start, 3000)), slice(wanted, start, 3000)), -40)
          << packet_frames;
  }
}

TEST_F(Webm, ALiveRecordingNeedsNoSizesOrCues) {
  const std::string file = remux(stream, {"-live", "1"});
  EXPECT_EQ(field_of(file), whole);
  EXPECT_THAT(notices(), IsEmpty());
  EXPECT_LT(error_db(field_of(range_of(file, 60000, 3000)), slice(whole, 60000, 3000)), -60);
}

TEST_F(Webm, VideoThatOutlastsTheAudioIsPassedOver) {
  const std::string file =
      ffmpeg({"-f", "lavfi", "-i", "testsrc=d=4:s=32x32", "-i", save("a.opus", ogg_file(stream)),
              "-c:v", "mpeg4", "-c:a", "copy", "-cluster_time_limit", "200"},
             "a.mkv");
  EXPECT_EQ(field_of(file), whole);
  EXPECT_EQ(periphon::inspect(file).frames, 72001);
}

TEST_F(Webm, DamageIsConcealedAndACutIsReported) {
  std::string bytes = read_file(remux(stream));
  EXPECT_GT(decoded(save("cut.webm", bytes.substr(0, bytes.size() / 2)))[0].size(), 30000);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.7")));
  bytes.replace(bytes.size() / 4, 3000, 3000, '\0');
  EXPECT_LT(
      error_db(slice(decoded(save("hole.webm", bytes)), 60000, 12001), slice(whole, 60000, 12001)),
      -60);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("concealed")));
}

TEST_F(Webm, ACodecThatWeLackIsNamed) {
  std::string bytes = read_file(remux(stream));
  bytes.replace(bytes.find("A_OPUS"), 6, "A_NONE");
  EXPECT_REFUSED(decoded(save("a.webm", bytes)), periphon::InputError, "cannot decode");
}

}  // namespace
