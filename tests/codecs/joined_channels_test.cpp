#include <sndfile.h>

#include <algorithm>

#include "periphon/periphon.h"
#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;

std::string fb360_xml(const std::string& layout) {
  return "<fb360><audio><AudioChannelConfiguration "
         "schemeIdUri='tag:facebook.com,2016-08-16:fb360:audio:channel_layout' value='" +
         layout + "'/></audio></fb360>";
}

std::string fb360_box(const std::string& layout) {
  return box("meta", big(0, 4) + box("hdlr", big(0, 8) + "face" + std::string(13, '\0')) +
                         box("xml ", big(0, 4) + fb360_xml(layout)));
}

class JoinedChannels : public Fixture {
 protected:
  /// By Facebook's table of gains.
  Audio tbe() const {
    const double a = 0.488603;
    const double b = 0.630783;
    Audio audio;
    for (const auto& [acn, gain] :
         {std::pair{0, a}, {1, -a}, {3, a}, {2, a}, {8, -b}, {4, -b}, {5, -b}, {7, b}}) {
      for (float& sample : audio.emplace_back(second_order[acn])) sample *= gain;
    }
    return audio;
  }
  Audio tbe_as_heard() const {
    Audio audio = joined(second_order, pair);
    std::ranges::fill(audio[6], 0);
    return audio;
  }
  static Mp4Track with_boxes(Mp4Track track, const std::string& boxes) {
    track.track_boxes = boxes;
    return track;
  }

  const Direction from = direction(-125, 25);
  const Audio second_order = plane_wave(tone(700, 6000), 2, from);
  const Audio field = channels(second_order, 0, 4);
  const Audio pair{tone(300, 6000), tone(500, 6000)};
};

TEST_F(JoinedChannels, TbeIsFoundInMp4WithItsTracksInAnyOrder) {
  const std::array tracks{with_boxes(float_track(channels(tbe(), 0, 4)), fb360_box("tbe_8a")),
                          with_boxes(float_track(channels(tbe(), 4, 4)), fb360_box("tbe_8b")),
                          with_boxes(float_track(pair), fb360_box("headlocked"))};
  std::array order{0, 1, 2};
  do {
    periphon::Input input =
        save("a.mp4", mp4_file({tracks[order[0]], tracks[order[1]], tracks[order[2]]}));
    EXPECT_LT(error_db(field_of(input), tbe_as_heard()), -120);
    EXPECT_THAT(notices(), IsEmpty());
    input.tracks = {1, 2, 3};
    EXPECT_LT(error_db(field_of(input), tbe_as_heard()), -120);
  } while (std::next_permutation(order.begin(), order.end()));
  periphon::Input with_file = save("a.mp4", mp4_file({tracks[1], tracks[0]}));
  with_file.join = {save("pair.wav", pair)};
  EXPECT_LT(error_db(field_of(with_file), tbe_as_heard()), -120);
  EXPECT_REFUSED(field_of(save("a.mp4", mp4_file({tracks[1]}))), InputError, "without the first");
}

TEST_F(JoinedChannels, UnlabelledTbeNeedsAMarkOnTheFileOrTheUsersWord) {
  const std::string plain = mp4_file(
      {float_track(channels(tbe(), 0, 4)), float_track(channels(tbe(), 4, 4)), float_track(pair)});
  EXPECT_LT(error_db(field_of(save("a.mp4", plain + fb360_box(""))), tbe_as_heard()), -120);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("taken as TBE")));
  periphon::Input input = save("a.mp4", plain);
  EXPECT_EQ(field_of(input).size(), 4);
  EXPECT_THAT(notices(), Contains(HasSubstr("are left out")));
  input.format = periphon::InputFormat::tbe;
  EXPECT_LT(error_db(field_of(input), tbe_as_heard()), -120);
}

TEST_F(JoinedChannels, TbeInMatroskaGoesByTheTracksTagAndNotTheFiles) {
  const Words source{"-i", save("a.wav", joined(tbe(), pair))};
  const Words opus{"-c:a", "libopus", "-mapping_family", "255", "-b:a", "1280k"};
  for (const Words& codec : {opus, Words{"-c:a", "pcm_f32le"}}) {
    const std::string file = ffmpeg(source + codec +
                                        Words{"-metadata", "FB360=" + fb360_xml("ambiX_9"),
                                              "-metadata:s:a", "FB360=" + fb360_xml("tbe_8.2")},
                                    "a.mkv");
    EXPECT_LT(error_db(field_of(file), tbe_as_heard()), -20);
    EXPECT_THAT(notices(), IsEmpty());
  }
  EXPECT_REFUSED(field_of(ffmpeg(
                     source + opus + Words{"-metadata", "FB360=" + fb360_xml("tbe_8.2")}, "b.mkv")),
                 InputError, "no labels");
}

TEST_F(JoinedChannels, TracksAreJoinedInTheOrderGivenOrByTheirNames) {
  std::vector<Mp4Track> monos;
  for (const size_t acn : {3, 0, 2, 1}) monos.push_back(float_track({field[acn]}));
  periphon::Input input = save("a.mp4", mp4_file(monos));
  EXPECT_EQ(decoded(input), Audio{field[3]});
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("--track 1,2,3,4")));
  input.tracks = {2, 4, 3, 1};
  EXPECT_EQ(field_of(input), field);
  EXPECT_EQ(field_of(range_of(input, 4321, 500)), slice(field, 4321, 500));
  input.tracks = {2, 5};
  EXPECT_REFUSED(field_of(input), InputError, "from 1 to 4");
  input.tracks = {2, 2};
  EXPECT_REFUSED(field_of(input), periphon::UsageError, "twice");

  Words titled{"-i", folder / "a.mp4", "-c:a", "pcm_f32le"};
  for (const auto& [track, name] : {std::pair{"1", "W"}, {"3", "Y"}, {"2", "Z"}, {"0", "X"}}) {
    const auto place = std::ranges::count(titled, "-map");
    titled = titled + Words{"-map", std::string("0:") + track,
                            "-metadata:s:" + std::to_string(place), std::string("title=") + name};
  }
  for (const char* name : {"named.mov", "named.mka"}) {
    EXPECT_EQ(field_of(ffmpeg(titled, name)), field) << name;
    EXPECT_THAT(notices(), IsEmpty());
  }
}

TEST_F(JoinedChannels, StereoBesideAFieldIsNamedAndCanBeJoinedAsItsPair) {
  periphon::Input input =
      save("a.mp4", mp4_file({float_track(pair), float_track(field, sa3d(1, {0, 1, 2, 3}))}));
  EXPECT_EQ(field_of(input), field);
  EXPECT_THAT(notices(),
              ElementsAre(testing::AllOf(HasSubstr("track 1 (PCM, 2 channels) is left out"),
                                         HasSubstr("--track 2,1"))));
  input.tracks = {2, 1};
  EXPECT_EQ(field_of(input), joined(field, pair));
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(JoinedChannels, ASandTrackPlaysBesideMonoAndStereo) {
  for (const Audio& main : {Audio{field[0]}, channels(field, 0, 2)}) {
    Audio sum = pair;
    for (size_t index = 0; index < 2 * 6000; ++index)
      sum[index % 2][index / 2] += main[index % main.size()][index / 2];
    EXPECT_LT(
        error_db(rendered(save("a.mp4", mp4_file({float_track(main), float_track(pair, sand())})),
                          Target::binaural),
                 sum),
        -120);
    EXPECT_THAT(notices(), IsEmpty());
  }
  periphon::EncodeFileOptions options;
  options.sand_track = true;
  periphon::encode_file(save("p.wav", pair), folder / "p.mp4", options);
  EXPECT_LT(error_db(rendered(folder / "p.mp4", Target::binaural), pair), -20);
}

TEST_F(JoinedChannels, ATrackThatCannotBeDecodedOrIsDisabledIsNotTheDefault) {
  Mp4Track apac = float_track(field);
  apac.type = "apac";
  for (const bool first : {true, false}) {
    periphon::Input input = save(
        "a.mov", mp4_file({first ? apac : float_track(pair), first ? float_track(pair) : apac}));
    EXPECT_EQ(decoded(input), pair);
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("APAC")));
    input.track = first ? 1 : 2;
    EXPECT_REFUSED(decoded(input), InputError, first ? "--track 2" : "--track 1");
  }
  std::string bytes = mp4_file({float_track(field), float_track(pair)});
  bytes[bytes.find("tkhd") + 7] = 2;
  EXPECT_EQ(decoded(save("a.mp4", bytes)), pair);
  // FFmpeg disables every track but the first, unasked.
  EXPECT_EQ(decoded(ffmpeg({"-i", save("p.wav", pair), "-i", save("f.wav", field), "-map", "0",
                            "-map", "1", "-c", "copy"},
                           "b.mov")),
            field);
}

TEST_F(JoinedChannels, FilesAreJoinedAndTheirSiblingsAreNamed) {
  for (size_t acn = 0; acn < 4; ++acn)
    save(std::string("take 1_") + "WYZX"[acn] + ".wav", Audio{field[acn]});
  periphon::Input input = folder / "take 1_W.wav";
  decoded(input);
  EXPECT_THAT(notices(),
              ElementsAre(HasSubstr("take 1_W.wav' --join '" + folder / "take 1_Y.wav' --join")));
  input.join = {folder / "take 1_Z.wav", folder / "take 1_X.wav", folder / "take 1_Y.wav"};
  EXPECT_EQ(field_of(input), field);
  EXPECT_REFUSED(periphon::render_file(input, input.join[1]), periphon::OutputError, "input");
  input.join[1] = folder / "absent.wav";
  EXPECT_REFUSED(field_of(input), InputError, "the joined file " + folder / "absent.wav");

  for (const Words& names : {Words{"a_Tr1.WAV", "a_Tr2.WAV"},
                             {"b.L.wav", "b.Ls.wav"},
                             {"c-FLU.wav", "c-BRU.wav"},
                             {"d_ACN0.wav", "d_ACN1.wav"},
                             {"take_1.wav", "take_2.wav"},
                             {"e_W.wav", "e_Z.wav"},
                             {"match1.wav", "match2.wav"}}) {
    save(names[1], Audio{field[1]});
    decoded(save(names[0], Audio{field[0]}));
    EXPECT_EQ(notices().size(), names[0] < "e" ? 1 : 0) << names[0];
  }
  save("book_ch2.wav", Audio{tone(500, 999)});
  decoded(save("book_ch1.wav", Audio{field[0]}));
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(JoinedChannels, AFieldSplitOverVorbisFilesAtTwoRatesComesTogether) {
  const Audio third = plane_wave(tone(700, 9600), 3, from);
  const Audio slower = plane_wave(tone(700, 8820, 0.25, 44100), 3, from);
  periphon::Input input =
      save("t_01-08ch.ogg", channels(third, 0, 8), rate, SF_FORMAT_OGG | SF_FORMAT_VORBIS);
  const std::string rest =
      save("t_09-16ch.ogg", channels(slower, 8, 8), 44100, SF_FORMAT_OGG | SF_FORMAT_VORBIS);
  field_of(input);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("--join " + rest)));
  input.join = {rest};
  EXPECT_LT(error_db(field_of(input), third), -20);
}

TEST_F(JoinedChannels, AChainFromAPipeIsRefusedBeforeItsChannelsChange) {
  const std::string chain = ogg_file(encode_streams(field)) + ogg_file(encode_streams({field[0]}));
  periphon::Input input = periphon::ReadCallbacks{
      [&](uint64_t offset, std::span<uint8_t> out) {
        return offset < chain.size()
                   ? chain.copy(reinterpret_cast<char*>(out.data()), out.size(), offset)
                   : 0;
      },
      std::nullopt};
  input.join = {save("pair.wav", pair)};
  EXPECT_REFUSED(decoded(input), InputError, "is a chain of streams");
}

TEST_F(JoinedChannels, TheCInterfaceJoinsTracksAndFiles) {
  const std::string file = save(
      "a.mp4", mp4_file({float_track(channels(tbe(), 4, 4)), float_track(channels(tbe(), 0, 4))}));
  const std::string stereo = save("p.wav", pair);
  const std::array<uint32_t, 2> tracks{2, 1};
  const char* const more = stereo.c_str();
  periphon_input input = PERIPHON_INPUT_INIT;
  input.path = file.c_str();
  input.format = PERIPHON_FORMAT_TBE;
  input.tracks = tracks.data();
  input.track_count = 2;
  input.join_paths = &more;
  input.join_count = 1;
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.target = PERIPHON_TO_FIELD;
  options.offline = 1;
  periphon_player* player = nullptr;
  ASSERT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK)
      << periphon_last_error();
  periphon_player_play(player);
  Signal samples(11 * 6000);
  periphon_player_pull(player, samples.data(), 6000, 0);
  const size_t latency = periphon_player_latency_frames(player);
  periphon_player_destroy(player);
  EXPECT_LT(error_db(slice(deinterleave(samples, 11), 2000 + latency, 3000),
                     slice(tbe_as_heard(), 2000, 3000)),
            -100);
}

}  // namespace
