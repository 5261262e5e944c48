#include <sndfile.h>

#include <cmath>

#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"

namespace {

using namespace support;
using periphon::EncodeFileOptions;
using periphon::UsageError;

class Encode : public Fixture {
 protected:
  std::string encoded(const periphon::Input& input, const std::string& name, unsigned family,
                      EncodeFileOptions options = {}) {
    options.family = family;
    options.on_notice = collect_notices();
    periphon::encode_file(input, folder / name, options);
    return folder / name;
  }

  static Signal chord(size_t frames) {
    Signal signal(frames);
    for (const double hz : {220, 571, 1313, 2900, 5003}) {
      const Signal part = tone(hz, frames, 0.08);
      for (size_t i = 0; i < frames; ++i) signal[i] += part[i];
    }
    return signal;
  }

  const Direction from = direction(-70, 35);
  const Audio pair{tone(440, 14401, 0.1), tone(660, 14401, 0.1)};
};

TEST_F(Encode, AnyThreadsWriteTheSamePacketsAndLengthsAroundABatchAreExact) {
  for (const size_t frames : {1, 9479, 9481, 9600, 19201}) {
    for (const double kbps : {40, 1500}) {  // Packets with lengths of one byte, and of two.
      const Audio source =
          joined(plane_wave(noise(frames, 1), 1, from), {noise(frames, 2), noise(frames, 3)});
      EncodeFileOptions options;
      options.bitrate_kbps = kbps;
      options.threads = 1;
      const OpusStream one =
          parse_ogg(read_file(encoded(save("in.wav", source), "a.opus", 3, options)));
      options.threads = 3;
      EXPECT_EQ(parse_ogg(read_file(encoded(folder / "in.wav", "a.opus", 3, options))).packets,
                one.packets);
      const Audio got = decode_projection(one);
      ASSERT_EQ(got[0].size(), frames);
      if (kbps > 1000 && frames > 1) EXPECT_LT(error_db(got, source), -6) << frames;
    }
  }
}

TEST_F(Encode, Family3DecodesThroughLibopusAtEveryOrder) {
  for (const size_t order : {1, 2, 3, 4, 7, 12}) {
    const Audio source = joined(plane_wave(chord(14401), order, from), pair);
    const std::string file = encoded(save("in.wav", source), "a.opus", 3);
    const OpusStream stream = parse_ogg(read_file(file));
    EXPECT_EQ(stream.family, 3);
    const Audio got = decode_projection(stream);
    EXPECT_LT(error_db(got, source), -20) << order;
    EXPECT_LT(degrees_between(direction_of(got), from), 0.5);
    EXPECT_LT(error_db(channels(got, got.size() - 2, 2), pair), -20);
    const Finished report = run({"opusinfo", file});
    EXPECT_EQ(report.code, 0);
    EXPECT_THAT(report.out + report.err, testing::Not(HasSubstr("WARNING"))) << order;
  }
}

TEST_F(Encode, Family2DecodesThroughFfmpeg) {
  for (const size_t count : {4, 6, 18, 64}) {
    const Audio source = tones(count, 14401);
    for (const char* name : {"a.opus", "a.mp4"}) {
      EXPECT_LT(error_db(slice(ffmpeg_decode(encoded(save("in.wav", source), name, 2)), 0, 14401),
                         source),
                -20)
          << count << " in " << name;
    }
    const Finished report = run({"opusinfo", folder / "a.opus"});
    EXPECT_EQ(report.code, 0);
    EXPECT_THAT(report.out + report.err, testing::Not(HasSubstr("WARNING")));
  }
}

TEST_F(Encode, Mp4HasSa3dAndThePairWhereAsked) {
  const Audio field = plane_wave(chord(14401), 1, from);
  EncodeFileOptions options;
  options.head_locked = save("pair.wav", pair);
  EXPECT_THAT(read_file(encoded(save("in.wav", field), "a.mp4", 2, options)),
              HasSubstr(sa3d(1, {0, 1, 2, 3, 4, 5}, true)));
  EXPECT_LT(error_db(field_of(folder / "a.mp4"), joined(field, pair)), -20);
  options.sand_track = true;
  const std::string bytes = read_file(encoded(folder / "in.wav", "a.mp4", 3, options));
  EXPECT_THAT(notices(), Contains(HasSubstr("FFmpeg refuses")));
  EXPECT_THAT(bytes, testing::AllOf(HasSubstr(sa3d(1, {0, 1, 2, 3})), HasSubstr(sand())));
  EXPECT_LT(error_db(field_of(folder / "a.mp4"), joined(field, pair)), -20);
}

TEST_F(Encode, LongTagsAndCoverArtAreKeptWholeAndStaleGainsAreDropped) {
  const std::string lyrics(70000, 'x');
  const std::string cover =
      ffmpeg({"-f", "lavfi", "-i", "testsrc=size=400x400", "-frames:v", "1"}, "cover.png");
  const std::string flac =
      ffmpeg({"-i", save("a.wav", Audio(4, chord(9600))), "-i", cover, "-map", "0", "-map", "1",
              "-c:v", "copy", "-disposition:v", "attached_pic"},
             "a.flac");
  EncodeFileOptions options;
  options.tags = {
      {"LYRICS", lyrics}, {"REPLAYGAIN_TRACK_GAIN", "-3 dB"}, {"R128_ALBUM_GAIN", "+256"}};
  std::string file = encoded(flac, "0.opus", 2, options);
  for (const std::string name : {"1.opus", "2.mp4", "3.opus"}) {
    file = encoded(file, name, 2);
    const auto tags = periphon::inspect(file).tags;
    EXPECT_EQ(std::ranges::count(tags, std::pair<std::string, std::string>("LYRICS", lyrics)), 1)
        << name;
    for (const char* stale : {"REPLAYGAIN_TRACK_GAIN", "R128_ALBUM_GAIN"})
      EXPECT_THAT(tags, testing::Not(Contains(testing::Key(stale))));
    EXPECT_TRUE(read_file(ffmpeg({"-i", file, "-an", "-c:v", "copy"}, name + ".png")) ==
                read_file(cover))
        << name;
  }
}

TEST_F(Encode, AGainTagIsRefusedIfRepeatedOrMalformed) {
  const auto tagged = [&](std::vector<std::pair<std::string, std::string>> tags) {
    EncodeFileOptions options;
    options.tags = std::move(tags);
    return encoded(save("a.wav", Audio(4, chord(960))), "a.opus", 2, options);
  };
  for (const char* value : {"", "-3 dB", "1.5", "32768", "+-5", "0000001", " 5"})
    EXPECT_REFUSED(tagged({{"r128_track_gain", value}}), UsageError, "256ths of a dB");
  EXPECT_REFUSED(tagged({{"R128_ALBUM_GAIN", "1"}, {"r128_album_gain", "1"}}), UsageError, "twice");
  EXPECT_THAT(periphon::inspect(tagged({{"R128_TRACK_GAIN", "-32768"}})).tags,
              Contains(testing::Pair("R128_TRACK_GAIN", "-32768")));
}

TEST_F(Encode, TheHeaderHasTheSourcesRateAndOrder12DefaultsToFamily2) {
  const std::string file = encoded(save("a.wav", Audio(4, chord(9600)), 44100), "a.opus", 2);
  EXPECT_THAT(run({"opusinfo", file}).out, HasSubstr("Original sample rate: 44100"));
  for (const auto& [order, family] : {std::pair{11, "family 3"}, {12, "family 2"}}) {
    periphon::encode_file(save("b.wav", Audio((order + 1) * (order + 1), chord(100))),
                          folder / "b.opus");
    EXPECT_THAT(periphon::inspect(folder / "b.opus").links[0].codec, HasSubstr(family));
  }
  EXPECT_THAT(notices(), testing::Not(Contains(HasSubstr("RFC 8486"))));
  encoded(folder / "b.wav", "c.opus", 3);
  EXPECT_THAT(notices(), Contains(HasSubstr("RFC 8486 allows family 3 only below order 12")));
}

TEST_F(Encode, OtherRatesAreResampledInTimeAndTagsAreKept) {
  EncodeFileOptions options;
  options.tags = {{"title", "Forêt = 1"}, {"MIC", "x"}};
  const std::string first =
      encoded(save("in.wav", tones(4, 14700, 44100), 44100), "a.opus", 2, options);
  EXPECT_LT(error_db(decoded(first), tones(4, 16000)), -20);
  const std::string second = encoded(first, "b.mp4", 2);
  const std::string tags =
      run({"ffprobe", "-v", "error", "-show_entries", "format_tags", second}).out;
  EXPECT_THAT(tags, testing::AllOf(HasSubstr("title=Forêt = 1"), HasSubstr("MIC=x")));
  EXPECT_THAT(periphon::inspect(second).tags, Contains(testing::Pair("TITLE", "Forêt = 1")));
}

TEST_F(Encode, TheBitrateIsForAllChannels) {
  EncodeFileOptions options;
  options.bitrate_kbps = 200;
  const std::string file = encoded(
      save("in.wav", Audio{noise(96000, 1), noise(96000, 2), noise(96000, 3), noise(96000, 4)}),
      "a.opus", 3, options);
  EXPECT_NEAR(std::filesystem::file_size(file) * 8 / 2000.0, 200, 30);
}

TEST_F(Encode, RefusesWhatItCannotWriteAndNeverOverwritesAnInput) {
  const std::string file = encoded(save("in.wav", tones(4, 999)), "a.opus", 2);
  const std::string before = read_file(file);
  std::filesystem::create_symlink(file, folder / "link.opus");
  EXPECT_REFUSED(encoded(file, "link.opus", 3), periphon::OutputError, "also an input");
  EXPECT_EQ(read_file(file), before);
  EXPECT_REFUSED(encoded(file, "b.flac", 3), UsageError, ".opus");
  EXPECT_REFUSED(encoded(save("in.wav", tones(196, 99)), "b.opus", 3), UsageError, "use family 2");
  EXPECT_FALSE(std::filesystem::exists(folder / "b.opus"));
}

TEST_F(Encode, OneSourceInEveryFormatHasOneDirectionLevelAndTime) {
  Signal signal = chord(24000);
  const Signal hiss = noise(24000, 1, 0.05F);
  for (size_t i = 0; i < signal.size(); ++i) signal[i] += hiss[i];
  const Audio field = plane_wave(signal, 1, from);
  const std::string wav = save("ambix.wav", field);
  Audio n3d = field;
  Audio fuma{field[0], field[3], field[1], field[2]};
  for (size_t i = 0; i < signal.size(); ++i) {
    for (size_t acn = 1; acn < 4; ++acn) n3d[acn][i] *= std::sqrt(3.0F);
    fuma[0][i] *= std::sqrt(0.5F);
  }
  std::vector<periphon::Input> inputs{
      save("n3d.wav", n3d),
      save("fuma.wav", fuma),
      wav,
      save("a.caf", field, rate, SF_FORMAT_CAF | SF_FORMAT_PCM_24),
      ffmpeg({"-i", wav, "-c:a", "aac", "-b:a", "512k"}, "aac.mp4"),
      ffmpeg({"-i", wav, "-c:a", "pcm_s24le"}, "pcm.mov"),
      ffmpeg({"-i", wav, "-c:a", "libopus", "-mapping_family", "2"}, "theirs.mp4"),
      save("theirs.opus", ogg_file(encode_projection(field)))};
  inputs[0].format = periphon::InputFormat::n3d;
  inputs[1].format = periphon::InputFormat::fuma;
  for (const unsigned family : {2, 3}) {
    const std::string name = std::to_string(family);
    inputs.emplace_back(encoded(wav, name + ".mp4", family));
    inputs.emplace_back(encoded(wav, name + ".opus", family));
    inputs.emplace_back(ffmpeg({"-i", folder / (name + ".opus"), "-c", "copy"}, name + ".webm"));
  }
  for (const periphon::Input& input : inputs) {
    const Audio got = field_of(input);
    EXPECT_LT(degrees_between(direction_of(got), from), 2) << input.name;
    EXPECT_NEAR(level_db(got[0]), level_db(signal), 0.5) << input.name;
    EXPECT_EQ(lag(got[0], signal), 0) << input.name;
    EXPECT_EQ(got[0].size(), signal.size()) << input.name;
  }
}

}  // namespace
