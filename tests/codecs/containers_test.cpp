#include <sndfile.h>

#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"
#include "support/wave_files.hpp"

// The containers that libavformat and libFLAC read, and chains of Vorbis.
namespace {

using namespace support;
using periphon::InputError;

struct Container {
  std::string name;
  Words encoder;
  double seek_error_db;
};

/// Its decoder gives 16 bits, and carries each rounding error on to the next sample.
constexpr double mp2_rounding_db = -65;

Audio four_noises(size_t frames) {
  return {noise(frames, 1), noise(frames, 2), noise(frames, 3), noise(frames, 4)};
}

class OtherContainer : public Fixture, public testing::WithParamInterface<Container> {};

TEST_P(OtherContainer, DecodesAsFfmpegDoesAndSeeksToTheSample) {
  // 44.1 kHz, so that no packet starts on a whole millisecond.
  const std::string source = save("in.wav", four_noises(130000), 44100);
  const std::string file = ffmpeg(Words{"-i", source} + GetParam().encoder, GetParam().name);
  const Audio whole = decoded(strictly(file));
  EXPECT_LT(error_db(whole, ffmpeg_decode(file)), -120);
  EXPECT_THAT(notices(), IsEmpty());
  EXPECT_EQ(periphon::inspect(file).frames, whole[0].size());
  for (const size_t start : {100, 33333, 77777, 101001, 129000})
    EXPECT_LT(
        error_db(decoded(strictly(range_of(file, start, 900, 44100))), slice(whole, start, 900)),
        GetParam().seek_error_db)
        << start;
}

INSTANTIATE_TEST_SUITE_P(
    All, OtherContainer,
    testing::Values(
        Container{"pcm.mka", {"-c:a", "pcm_s24le", "-cluster_time_limit", "300"}, -200},
        Container{"bytes.mka", {"-c:a", "pcm_u8", "-live", "1"}, -200},
        Container{"flac.mkv",
                  {"-f", "lavfi", "-i", "testsrc=d=3:s=32x32", "-c:v", "mpeg4", "-c:a", "flac"},
                  -200},
        Container{"aac.mka", {"-c:a", "aac"}, -200},
        Container{"vorbis.webm", {"-c:a", "libvorbis", "-cluster_time_limit", "300"}, -120},
        Container{"flac.oga", {"-c:a", "flac", "-page_duration", "200000"}, -200},
        Container{"paged.oga", {"-c:a", "flac"}, -200},
        Container{"theora.ogv",
                  {"-f", "lavfi", "-i", "testsrc=d=3:s=32x32", "-c:v", "libtheora", "-c:a", "flac"},
                  -200},
        Container{"alac.caf", {"-c:a", "alac"}, -200}, Container{"wavpack.wv", {}, -200},
        Container{"adts.aac", {"-write_id3v2", "1"}, -200},
        Container{"aac.ts", {"-c:a", "aac"}, -200},
        Container{
            "mp2.m2ts", {"-ac", "2", "-c:a", "mp2", "-mpegts_m2ts_mode", "1"}, mp2_rounding_db},
        Container{"hls.m3u8", {"-c:a", "aac", "-hls_time", "0.5", "-hls_list_size", "0"}, -200}),
    [](const auto& info) {
      return std::filesystem::path(info.param.name).stem().string() + "_" +
             info.param.name.substr(info.param.name.find('.') + 1);
    });

using Containers = Fixture;

TEST_F(Containers, AacSeeksByItsTimestampsFarIntoAFile) {
  const std::string aac = ffmpeg({"-i", save("in.wav", Audio(16, noise(140000, 1)), 44100), "-c:a",
                                  "aac", "-aac_pns", "0", "-aac_coder", "fast"},
                                 "a.mka");
  const Audio whole = decoded(aac);
  for (const auto& [name, options] : std::vector<std::pair<std::string, Words>>{
           {"b.mka", {}},
           {"b.aac", {}},
           {"b.ts", {}},
           {"b.m3u8", {"-hls_time", "0.5", "-hls_list_size", "0", "-hls_segment_type", "fmp4"}},
           {"b.mpd", {"-seg_duration", "0.5", "-use_timeline", "0"}}}) {
    const std::string file = ffmpeg(Words{"-i", aac, "-c", "copy"} + options, name);
    EXPECT_LT(error_db(decoded(range_of(file, 135001, 900, 44100)), slice(whole, 135001, 900)),
              -100)
        << name;
  }
}

TEST_F(Containers, ThirtyTwoBitFlacIsExactEvenWithMidAndSide) {
  const Signal loud = noise(20000, 1, 0.9F);
  Audio stereo{loud, loud};
  for (float& sample : stereo[1]) sample = -sample;
  const std::string wav = save("in.wav", stereo, rate, SF_FORMAT_WAV | SF_FORMAT_PCM_32);
  for (const Words& options : {Words{"-o", folder / "a.flac"}, {"--ogg", "-o", folder / "a.oga"}}) {
    ASSERT_EQ(run(Words{"flac", "-s", "-m", wav} + options).code, 0);
    keep_as_seed(read_file(options.back()));
    EXPECT_EQ(decoded(strictly(options.back())), read_sound(wav));
    EXPECT_EQ(decoded(range_of(options.back(), 12345, 900)), slice(read_sound(wav), 12345, 900));
  }
  std::string bytes = read_file(folder / "a.flac");
  bytes[bytes.size() / 2] ^= 1;
  EXPECT_EQ(slice(decoded(save("hole.flac", bytes)), 17000, 3000),
            slice(read_sound(wav), 17000, 3000));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("damaged near")));
  decoded(save("cut.flac", read_file(folder / "a.flac").substr(0, bytes.size() / 2)));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short")));
}

TEST_F(Containers, AudioThatStartsAfterItsVideoKeepsItsDelay) {
  const std::string source = save("in.wav", Audio{impulse(9000, 2000)});
  for (const auto& [name, codec] : {std::pair{"a.mkv", "libopus"},
                                    {"b.mkv", "flac"},
                                    {"c.mkv", "libvorbis"},
                                    {"d.ts", "aac"}}) {
    const std::string file = ffmpeg({"-f", "lavfi", "-i", "testsrc=d=1:s=32x32", "-itsoffset",
                                     "0.3", "-i", source, "-c:v", "mpeg4", "-c:a", codec},
                                    name);
    const Audio got = decoded(file);
    EXPECT_NEAR(peak_index(got[0]), 14400 + 2000, 0.008 * rate) << name;
    EXPECT_EQ(periphon::inspect(file).frames, got[0].size()) << name;
  }
}

TEST_F(Containers, AudioThatStartsLongAfterItsVideoIsFound) {
  const std::string file =
      ffmpeg({"-f", "lavfi", "-i", "testsrc=d=10:s=32x32", "-itsoffset", "9", "-i",
              save("in.wav", Audio{impulse(30000, 2000)}), "-c:v", "mpeg4", "-c:a", "aac"},
             "a.ts");
  EXPECT_NEAR(peak_index(decoded(strictly(file))[0]), 9 * rate + 2000, 2);
}

TEST_F(Containers, MatroskaFallsBackFromACodecThatWeLack) {
  const Audio pair = as_16_bit(tones(2, 3000));
  std::string bytes =
      read_file(ffmpeg({"-i", save("f.wav", four_noises(3000)), "-i", save("p.wav", pair), "-map",
                        "0", "-map", "1", "-c:a:0", "flac", "-c:a:1", "pcm_f32le"},
                       "a.mka"));
  bytes.replace(bytes.find("A_FLAC"), 6, "A_APAC");
  EXPECT_EQ(decoded(save("b.mka", bytes)), pair);
  EXPECT_THAT(notices(),
              ElementsAre(HasSubstr("A_APAC, 4 channels, which Periphon cannot decode")));
}

TEST_F(Containers, EveryFrameOfAnEac3PacketIsPlayed) {
  const std::string file =
      ffmpeg({"-i", save("in.wav", tones(6, 15000)), "-c:a", "eac3", "-b:a", "3000k"}, "a.mp4");
  const Audio got = decoded(strictly(file));
  ASSERT_GT(got[0].size(), 13000);
  EXPECT_LT(error_db(got, slice(ffmpeg_decode(file), 0, got[0].size())), -100);
}

TEST_F(Containers, ADamagedLastPacketKeepsTheLength) {
  std::string bytes = read_file(ffmpeg(
      {"-i", save("in.wav", tones(2, 9000)), "-c:a", "ac3", "-movflags", "+faststart"}, "a.mp4"));
  const size_t frames = decoded(folder / "a.mp4")[0].size();
  bytes[bytes.size() - 300] ^= 0x55;
  EXPECT_EQ(decoded(save("b.mp4", bytes))[0].size(), frames);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("corrupt")));
}

TEST_F(Containers, TheFrameInWhichLibfaacNamesItselfIsNoDamage) {
  std::string bytes = read_file(ffmpeg({"-i", save("in.wav", tones(2, 9000))}, "a.m4a"));
  const Audio wanted = decoded(folder / "a.m4a");
  // The decoder reads the name from one byte later than FFmpeg writes its own.
  bytes.replace(bytes.find("Lavc"), 13, " libfaac 1.28");
  EXPECT_EQ(decoded(strictly(save("b.m4a", bytes))), wanted);
}

TEST_F(Containers, EveryLinkOfAVorbisChainIsPlayed) {
  // Exact output gives each link the same serial number, as `cat a.ogg a.ogg` does.
  std::string chain;
  Audio wanted(4);
  for (const size_t frames : {5000, 150000, 9000, 60000}) {
    const std::string link = ffmpeg({"-i", save("in.wav", four_noises(frames)), "-c:a", "libvorbis",
                                     "-fflags", "+bitexact", "-page_duration", "100000"},
                                    "link.ogg");
    chain += read_file(link);
    const Audio own = read_sound(link);
    for (size_t channel = 0; channel < 4; ++channel)
      wanted[channel].insert(wanted[channel].end(), own[channel].begin(), own[channel].end());
  }
  const std::string file = save("chain.ogg", chain);
  EXPECT_EQ(decoded(strictly(file)), wanted);
  EXPECT_EQ(periphon::inspect(file).frames, 224000);
  EXPECT_EQ(decoded(range_of(file, 154000, 12000)), slice(wanted, 154000, 12000));

  const std::string slower = save("slow.ogg", Audio{tone(500, 22050, 0.25, 22050)}, 22050,
                                  SF_FORMAT_OGG | SF_FORMAT_VORBIS);
  const Audio mixed =
      field_of(save("mixed.ogg", read_file(folder / "link.ogg") + read_file(slower)));
  ASSERT_EQ(mixed.size(), 6);
  EXPECT_NEAR(amplitude_at(slice(mixed[5], 60000, rate), 500), 0.25, 0.02);
}

TEST_F(Containers, TransportStreamsJoinedEndToEndPlayWhole) {
  const std::string one =
      read_file(ffmpeg({"-i", save("in.wav", tones(2, 60000)), "-c:a", "aac"}, "a.ts"));
  const size_t frames = decoded(folder / "a.ts")[0].size();
  const std::string file = save("b.ts", one + one);
  const Audio whole = decoded(file);
  EXPECT_EQ(whole[0].size(), 2 * frames);
  EXPECT_EQ(periphon::inspect(file).frames, 2 * frames);
  EXPECT_EQ(decoded(range_of(file, 90000, 900)), slice(whole, 90000, 900));

  const std::string first =
      read_file(ffmpeg({"-i", save("long.wav", tones(1, 8 * rate)), "-c:a", "mp2"}, "c.ts"));
  const auto then = [&](const Words& options) {
    return decoded(save(
        "e.ts", first + read_file(ffmpeg(Words{"-i", folder / "long.wav", "-c:a", "mp2"} + options,
                                         "d.ts"))))[0]
        .size();
  };
  EXPECT_GE(then({"-mpegts_start_pid", "0x300"}), 16 * rate);
  EXPECT_NEAR(then({"-output_ts_offset", "20"}), 28 * rate, 0.1 * rate) << "a gap keeps its time";
  then({"-ar", "32000"});
  EXPECT_THAT(notices(), Contains(HasSubstr("sample rate or channel count changes")));
}

TEST_F(Containers, ACutIsReported) {
  for (const char* name : {"a.mka", "a.wv"}) {
    const std::string bytes =
        read_file(ffmpeg({"-i", save("in.wav", four_noises(100000)), "-c:a", "wavpack"}, name));
    EXPECT_GT(decoded(save("cut", bytes.substr(0, bytes.size() / 2)))[0].size(), 20000);
    EXPECT_THAT(notices(), Contains(HasSubstr("cut short"))) << name;
    EXPECT_THROW(decoded(save("cut", bytes.substr(0, 40))), InputError);
  }
}

}  // namespace
