#include "support/fixture.hpp"

namespace {

using namespace support;
using periphon::Target;

class OutputFormats : public Fixture {
 protected:
  std::string written(const Audio& audio, const std::string& name, Target target = Target::decoded,
                      size_t bits = 32) {
    options.target = target;
    options.bits = bits;
    options.on_notice = collect_notices();
    periphon::render_file(save("in.wav", audio), folder / name, options);
    return folder / name;
  }
  static std::string probed(const std::string& file, const std::string& entries) {
    return run({"ffprobe", "-v", "error", "-show_entries", entries, "-of", "csv=p=0", file}).out;
  }

  periphon::RenderFileOptions options;
};

TEST_F(OutputFormats, TheEndingChoosesTheFormatAndFfmpegAgrees) {
  const Audio pair = tones(2, 24000);
  const double dither_db = -96 - level_db(pair[0]);
  struct Case {
    std::string name;
    size_t bits;
    std::string format;
    double error_db;
  };
  for (const auto& [name, bits, format, bound_db] :
       std::vector<Case>{{"a.flac", 32, "flac,s32\nflac\n", -120},
                         {"a.FLAC", 16, "flac,s16\nflac\n", dither_db},
                         {"a.aiff", 24, "pcm_s24be,s32\naiff\n", -120},
                         {"a.aif", 32, "pcm_f32be,flt\naiff\n", -200},
                         {"a.caf", 32, "pcm_f32be,flt\ncaf\n", -200},
                         {"a.w64", 16, "pcm_s16le,s16\nw64\n", dither_db},
                         {"a.au", 32, "pcm_f32be,flt\nau\n", -200},
                         {"a.ogg", 32, "vorbis,fltp\nogg\n", -30},
                         {"a.opus", 16, "opus,fltp\nogg\n", -20},
                         {"a.mp3", 32, "mp3,fltp\nmp3\n", -25},
                         {"take.2", 32, "pcm_f32le,flt\nwav\n", -200},
                         {"plain", 32, "pcm_f32le,flt\nwav\n", -200}}) {
    const std::string file = written(pair, name, Target::decoded, bits);
    EXPECT_EQ(probed(file, "format=format_name:stream=codec_name,sample_fmt"), format) << name;
    EXPECT_LT(error_db(slice(ffmpeg_decode(file), 0, 23000), slice(pair, 0, 23000)), bound_db)
        << name;
    EXPECT_EQ(decoded(strictly(file))[0].size(), 24000) << name;
  }
}

TEST_F(OutputFormats, AFieldStaysAFieldAndLoudspeakersKeepTheirNames) {
  const Audio six = tones(6, 2000);
  for (const char* name : {"a.flac", "a.caf", "a.aiff"}) {
    EXPECT_LT(error_db(field_of(written(six, name, Target::field)), six), -110) << name;
    options.loudspeakers = "5.1.2";
    const auto speakers =
        periphon::inspect(written(six, name, Target::loudspeakers)).links[0].speakers;
    ASSERT_EQ(speakers.size(), 8) << name;
    EXPECT_EQ(speakers[7].elevation_degrees, 30) << name;
  }
  written(six, "a.w64", Target::loudspeakers);
  EXPECT_THAT(notices(), Contains(HasSubstr("W64 does not say which loudspeaker")));
}

TEST_F(OutputFormats, WhatCannotBeWrittenIsRefusedByNameAndLeavesNothing) {
  EXPECT_REFUSED(written(tones(2, 99), "a.m4a"), periphon::UsageError, ".m4a means MP4");
  EXPECT_REFUSED(written(tones(4, 99), "a.amb"), periphon::UsageError, "FuMa");
  EXPECT_REFUSED(written(tones(9, 99), "a.flac"), periphon::OutputError, "the limit for FLAC is 8");
  EXPECT_REFUSED(written(tones(6, 99), "a.opus"), periphon::OutputError, "periphon encode");
  EXPECT_REFUSED(periphon::render_file(save("in.wav", tones(2, 99), 44100), folder / "a.opus"),
                 periphon::OutputError, "Ogg Opus at 44100 Hz");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path), {}), 1);
}

TEST_F(OutputFormats, FloatPastFullScaleGetsANoticeAndFlacIsLimited) {
  const Audio loud{tone(500, 4800, 2), tone(500, 4800, 0.1)};
  EXPECT_EQ(read_sound(written(loud, "a.wav")), loud);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("peaks at +6.0 dB, above full scale")));
  EXPECT_LT(worst_click(slice(read_sound(written(loud, "a.flac"))[0], 1000, 3000)), 1e-3);
  EXPECT_THAT(notices().back(), HasSubstr("peaks were limited"));
}

}  // namespace
