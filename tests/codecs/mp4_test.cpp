#include <bit>

#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"

namespace {

using namespace support;
using periphon::InputError;

class Mp4 : public Fixture {
 protected:
  std::string file(const std::vector<Mp4Track>& tracks) { return save("a.mp4", mp4_file(tracks)); }

  const Audio source = as_16_bit(tones(6, 9500));
  const Audio foa = channels(source, 0, 4);
  const std::string plain_sa3d = sa3d(1, {0, 1, 2, 3});
};

TEST_F(Mp4, TheMovieCanBeAtEitherEndWithNarrowOrWideOffsets) {
  for (const bool moov_first : {false, true}) {
    for (const bool wide : {false, true})
      EXPECT_EQ(field_of(save("a.mp4", mp4_file({pcm_track(foa, plain_sa3d)}, moov_first, wide))),
                foa);
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Mp4, TheChannelMapNamesEachTrackChannelsComponent) {
  const Audio lrwyzx{source[4], source[5], source[0], source[1], source[2], source[3]};
  EXPECT_EQ(field_of(file({pcm_track(lrwyzx, sa3d(1, {4, 5, 0, 1, 2, 3}, true))})), source);
  const Audio wxyz{foa[0], foa[3], foa[1], foa[2]};
  EXPECT_EQ(field_of(file({pcm_track(wxyz, sa3d(1, {0, 3, 1, 2}))})), foa);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Mp4, TheSpecificationsOwnExampleMapIsReadAsItMeantIt) {
  periphon::Input input =
      file({pcm_track({foa[0], foa[3], foa[1], foa[2]}, sa3d(1, {0, 2, 3, 1}))});
  EXPECT_EQ(field_of(input), foa);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("W,X,Y,Z")));
  input.channel_map = {0, 2, 3, 1};
  EXPECT_EQ(field_of(input), (Audio{foa[0], foa[2], foa[3], foa[1]}));
}

TEST_F(Mp4, AWrongSa3dIsRefusedUnlessOverridden) {
  EXPECT_REFUSED(field_of(file({pcm_track(foa, sa3d(1, {0, 1, 1, 3}))})), InputError,
                 "channel map");
  EXPECT_REFUSED(field_of(file({pcm_track(foa, sa3d(1, {0, 1, 2, 3}, true))})), InputError,
                 "track has 4 channels");
  periphon::Input input = file({pcm_track(foa, sa3d(2, {0, 1, 2, 3}))});
  EXPECT_REFUSED(field_of(input), InputError, "declares order 2");
  input.format = periphon::InputFormat::ambix;
  EXPECT_EQ(field_of(input), foa);
}

TEST_F(Mp4, OpusIsTrimmedOnceByTheEditListOrElseThePreSkip) {
  const OpusStream family3 = encode_projection(source);
  Mp4Track track = opus_track(family3);
  EXPECT_LT(error_db(field_of(file({track})), decode_projection(family3)), -120);
  track.edits.clear();
  EXPECT_LT(error_db(field_of(file({track})), decode_projection(family3)), -120);
  OpusStream family2 = encode_streams(foa);
  family2.gain_q8 = 1541;
  EXPECT_NEAR(level_db(field_of(file({opus_track(family2)}))[1]),
              level_db(decode_coded_channels(family2)[1]) + 1541 / 256.0, 1e-3);
}

TEST_F(Mp4, AMatrixThatFfmpegCutIsRefused) {
  OpusStream stream = encode_projection(foa);
  stream.table.resize(4);
  EXPECT_REFUSED(field_of(file({opus_track(stream)})), InputError, "matrix is cut short");
}

TEST_F(Mp4, EditsDelayCutAndRepeat) {
  Mp4Track track = pcm_track(foa, plain_sa3d);
  track.edits = {{123, -1}, {2000, 4567}, {50, -1}, {1001, 7}};
  const Audio got = field_of(file({track}));
  ASSERT_EQ(got[0].size(), 3174);
  EXPECT_EQ(slice(got, 0, 123), Audio(4, Signal(123)));
  EXPECT_EQ(slice(got, 123, 2000), slice(foa, 4567, 2000));
  EXPECT_EQ(slice(got, 2173, 1001), slice(foa, 7, 1001));
  EXPECT_EQ(field_of(range_of(file({track}), 2100, 500)), slice(got, 2100, 500));
}

TEST_F(Mp4, ACoarseTimescaleStillSeeksToTheSample) {
  const OpusStream stream = encode_streams(tones(4, 48000), 0, 120);
  Mp4Track track = opus_track(stream);
  track.timescale = 1000;
  track.edits.clear();
  for (size_t i = 0; i < track.durations.size(); ++i) track.durations[i] = 2 + i % 2;
  const Audio wanted = decode_coded_channels(stream);
  EXPECT_EQ(slice(decoded(file({track})), 0, 48000), wanted);
  EXPECT_LT(error_db(decoded(range_of(file({track}), 30123, 999)), slice(wanted, 30123, 999)), -60);
}

TEST_F(Mp4, ASandTrackOfAnyCodecIsInStepToTheSample) {
  const Audio pair = as_16_bit({noise(9500, 1), noise(9500, 2)});
  const OpusStream opus_field = encode_projection(foa);
  OpusStream opus_pair = encode_streams(pair, 1, 2880);
  opus_pair.family = 0;
  EXPECT_EQ(field_of(file({pcm_track(foa, plain_sa3d), pcm_track(pair, sand())})),
            joined(foa, pair));
  EXPECT_EQ(field_of(file({opus_track(opus_pair, sand()), pcm_track(foa, plain_sa3d)})),
            joined(foa, decode_coded_channels(opus_pair)));
  const std::string mono =
      file({opus_track(opus_field, plain_sa3d), pcm_track({pair[0]}, box("SAND", big(0, 5)))});
  EXPECT_LT(error_db(field_of(mono), joined(decode_projection(opus_field), {pair[0], pair[0]})),
            -120);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Mp4, ASandTrackKeepsItsOwnEditsLengthAndRate) {
  skip_without("soxr");
  Mp4Track late = pcm_track({source[4]}, sand());
  late.edits = {{1000, -1}, {9500, 0}};
  const Audio got = field_of(file({pcm_track(foa, plain_sa3d), late}));
  EXPECT_EQ(slice(got[5], 1000, 9500), source[4]);
  EXPECT_EQ(slice(got[0], 9500, 1000), Signal(1000));

  const std::string mixed =
      file({pcm_track(foa, plain_sa3d), pcm_track({tone(1000, 8728, 0.25, 44100)}, sand(), 44100)});
  const Signal wanted = tone(1000, 9500);
  EXPECT_LT(error_db({slice(field_of(mixed)[4], 500, 8000)}, {slice(wanted, 500, 8000)}), -75);
  EXPECT_LT(error_db({field_of(range_of(mixed, 5555, 1000))[4]}, {slice(wanted, 5555, 1000)}), -75);
}

TEST_F(Mp4, AnAacSandTrackIsInStep) {
  skip_without("libav");
  // FFmpeg cannot write SAND, so the box takes the place of one that it does write.
  const Audio pair{noise(9500, 1), noise(9500, 2)};
  std::string bytes = read_file(ffmpeg({"-i", save("f.wav", foa), "-i", save("p.wav", pair), "-map",
                                        "0", "-map", "1", "-c:a", "aac", "-b:a", "320k"},
                                       "two.mp4"));
  bytes.replace(bytes.rfind("btrt"), 4, "SAND");
  const Audio got = field_of(save("a.mp4", bytes));
  ASSERT_EQ(got.size(), 6);
  EXPECT_EQ(got[0].size(), 9500);
  EXPECT_EQ(lag(got[5], pair[1], 2000), 0);
  EXPECT_LT(error_db(channels(got, 0, 4), foa), -20);
}

TEST_F(Mp4, TheAmbisonicTrackIsPreferredAndAnyCanBeChosen) {
  const Audio stereo = channels(source, 4, 2);
  periphon::Input input = file({pcm_track(stereo), pcm_track(foa, plain_sa3d)});
  EXPECT_EQ(decoded(input), foa);
  input.track = 1;
  EXPECT_EQ(decoded(input), stereo);
  input.track = 3;
  EXPECT_REFUSED(decoded(input), InputError, "from 1 to 2");
}

TEST_F(Mp4, VideoIsNeverRead) {
  const Mp4Track video{"vide",
                       "avc1",
                       0,
                       0,
                       0,
                       25,
                       "",
                       Words(10, std::string(9000, 'V')),
                       std::vector<size_t>(10, 1),
                       {}};
  const std::string bytes = mp4_file({pcm_track(foa, plain_sa3d), video});
  size_t video_reads = 0;
  EXPECT_EQ(field_of(periphon::ReadCallbacks{
                [&](uint64_t offset, std::span<uint8_t> out) {
                  video_reads +=
                      bytes.substr(offset, out.size()).find("VVVV") != std::string::npos ? 1 : 0;
                  return bytes.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
                },
                bytes.size()}),
            foa);
  EXPECT_EQ(video_reads, 0);
  EXPECT_REFUSED(decoded(file({video})), InputError, "no audio track");
}

TEST_F(Mp4, EveryPcmEntryThatFfmpegWritesIsExact) {
  skip_without("libav");
  const std::string wav = save("in.wav", foa);
  for (const char* codec :
       {"pcm_s16le", "pcm_s16be", "pcm_s24le", "pcm_s24be", "pcm_s32le", "pcm_s32be", "pcm_f32le",
        "pcm_f32be", "pcm_f64le", "pcm_f64be", "alac"}) {
    EXPECT_EQ(field_of(ffmpeg({"-i", wav, "-c:a", codec}, "a.mov")), foa) << codec;
  }
  for (const char* codec : {"pcm_u8", "pcm_s8"})
    EXPECT_LT(error_db(field_of(ffmpeg({"-i", wav, "-c:a", codec}, "a.mov")), foa), -20) << codec;
  const std::string version2 =
      ffmpeg({"-i", save("in.wav", foa, 192000), "-c:a", "pcm_s24le"}, "a.mov");
  EXPECT_EQ(field_of(version2), foa);
  EXPECT_EQ(periphon::inspect(version2).sample_rate_hz, 192000);
}

TEST_F(Mp4, IsoPcmTakesItsWidthFromItsOwnBox) {
  Mp4Track track{"soun",
                 "fpcm",
                 1,
                 16,
                 rate,
                 rate,
                 box("pcmC", big(0, 5) + big(64, 1)),
                 {big(std::bit_cast<uint64_t>(0.25), 8) + big(std::bit_cast<uint64_t>(-1.5), 8)},
                 {2},
                 {}};
  EXPECT_EQ(decoded(file({track})), (Audio{{0.25, -1.5}}));
  track = {"soun",
           "ipcm",
           1,
           16,
           rate,
           rate,
           box("pcmC", big(1, 5) + big(24, 1)),
           {little(0x200000, 3) + little(0xC00000, 3)},
           {2},
           {}};
  EXPECT_EQ(decoded(file({track})), (Audio{{0.25, -0.5}}));
}

TEST_F(Mp4, AacChannelsComeOutInTheOrderTheyWentIn) {
  skip_without("libav");
  for (const auto& [count, layout] : {std::pair<size_t, const char*>{4, "4.0"},
                                      {4, "quad"},
                                      {6, "6.0"},
                                      {6, "hexagonal"},
                                      {16, "hexadecagonal"}}) {
    const Audio in = tones(count, 9500);
    const std::string path =
        ffmpeg({"-i", save("in.wav", in), "-af", std::string("channelmap=channel_layout=") + layout,
                "-c:a", "aac"},
               "a.mp4");
    // Past the start, where the codec's own error is large.
    EXPECT_LT(error_db(slice(decoded(path), 3000, 5000), slice(in, 3000, 5000)), -20) << layout;
  }
}

TEST_F(Mp4, AComponentCodedAsAnLfeGetsAWarning) {
  skip_without("libav");
  periphon::Input input = ffmpeg({"-i", save("in.wav", source), "-c:a", "aac"}, "a.mp4");
  EXPECT_EQ(periphon::inspect(input).links[0].convention, "loudspeakers");
  input.format = periphon::InputFormat::ambix;
  EXPECT_LT(amplitude_at(field_of(input)[3], tone_hz(3)), 0.01);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("channel 4 was encoded as an LFE")));
}

TEST_F(Mp4, FragmentsPlayAndSeek) {
  const OpusStream stream = encode_streams(tones(4, 72000));
  const std::string ogg = save("a.opus", ogg_file(stream));
  const Audio wanted = decode_coded_channels(stream);
  for (const char* flags : {"empty_moov", "empty_moov+default_base_moof",
                            "frag_keyframe+omit_tfhd_offset", "delay_moov+separate_moof"}) {
    const std::string path =
        ffmpeg({"-f", "lavfi", "-i", "testsrc=d=1:s=32x32", "-i", ogg, "-c:v", "mpeg4", "-c:a",
                "copy", "-movflags", flags, "-frag_duration", "200000"},
               "a.mp4");
    const Audio got = decoded(path);
    EXPECT_THAT(notices(), IsEmpty()) << flags;
    EXPECT_LT(error_db(slice(got, 0, 72000), wanted), -200) << flags;
    EXPECT_LT(error_db(decoded(range_of(path, 60001, 5000)), slice(got, 60001, 5000)), -60)
        << flags;
  }
}

TEST_F(Mp4, AFileCutShortPlaysAsFarAsItGoesOrIsRefusedInItsHeaders) {
  const std::string bytes = mp4_file({pcm_track(foa, plain_sa3d)}, true);
  const std::string cut = save("a.mp4", bytes.substr(0, bytes.size() - 8 * 4500));
  EXPECT_EQ(decoded(cut), slice(foa, 0, 5000));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.104")));
  EXPECT_REFUSED(decoded(strictly(cut)), InputError, "cut short");
  for (size_t size = 1; size < bytes.find("mdat") + 4; size += 7)
    EXPECT_REFUSED(decoded(save("a.mp4", bytes.substr(0, size))), InputError, "a.mp4: ") << size;
}

TEST_F(Mp4, ACodecThatWeLackIsNamed) {
  Mp4Track track = pcm_track(foa);
  track.type = "mhm1";
  EXPECT_REFUSED(decoded(file({track})), InputError, "MPEG-H");
}

TEST_F(Mp4, AnUntaggedAacFieldIsPreferredThoughItsEntrySaysStereo) {
  skip_without("libav");
  const Words inputs{"-i", save("stereo.wav", tones(2, 9500)), "-i", save("field.wav", foa)};
  EXPECT_EQ(
      decoded(ffmpeg(inputs + Words{"-map", "0", "-map", "1", "-c:a", "aac"}, "a.mp4")).size(), 4);
}

TEST_F(Mp4, JitterAcrossThePacketGridIsNotDamage) {
  const OpusStream stream = encode_streams(foa);
  Mp4Track track = opus_track(stream);
  track.durations[0] += 700;
  track.durations[1] -= 700;
  EXPECT_EQ(decoded(file({track})), decode_coded_channels(stream));
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Mp4, ApplesTagTrimsWhenThereIsNoEditList) {
  const std::string tag =
      box("----",
          box("name", big(0, 4) + "iTunSMPB") +
              box("data", big(1, 4) + big(0, 4) + " 00000000 00000840 000001CA 0000000000001000"));
  const std::string bytes = mp4_file({pcm_track(foa)});
  const size_t moov = bytes.rfind("moov") - 4;
  const std::string tagged =
      bytes.substr(0, moov) +
      box("moov", bytes.substr(moov + 8) + box("udta", box("meta", big(0, 4) + box("ilst", tag))));
  EXPECT_EQ(decoded(save("a.m4a", tagged)), slice(foa, 2112, 4096));
}

TEST_F(Mp4, AnAacSeekLandsOnTheSample) {
  skip_without("libav");
  const Audio hiss = Audio(4, noise(rate, 1));
  const std::string near =
      ffmpeg({"-i", save("in.wav", hiss), "-c:a", "aac", "-b:a", "96k"}, "a.mp4");
  EXPECT_EQ(decoded(range_of(near, 40001, 999)), slice(decoded(near), 40001, 999));
  // Further in, only bands that were coded as noise may differ.
  const std::string far = ffmpeg({"-i", folder / "in.wav", "-af", "aloop=11:48000", "-c:a", "aac",
                                  "-aac_coder", "fast", "-aac_pns", "0"},
                                 "b.mp4");
  EXPECT_EQ(decoded(range_of(far, 550001, 999)), slice(decoded(far), 550001, 999));
}

}  // namespace
