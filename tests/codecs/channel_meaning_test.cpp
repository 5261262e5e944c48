#include <sndfile.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "support/fixture.hpp"
#include "support/level_boxes.hpp"
#include "support/wave_files.hpp"

namespace {

using namespace support;
using periphon::InputFormat;
using periphon::Target;

std::string bext_chunk(const Words& names, char maker = 'z', const std::string& history = "",
                       size_t first = 1) {
  std::string text = "zSCENE=1\r\n";
  for (const std::string& name : names)
    text += maker + ("TRK" + std::to_string(first++)) + "=" + name + "\r\n";
  text.resize(602);
  return riff_chunk("bext", text + history);
}

/// Listed backwards, since it is the index that counts.
std::string ixml_chunk(const Words& names) {
  std::string tracks;
  for (size_t index = names.size(); index > 0; --index)
    tracks += "<TRACK><INTERLEAVE_INDEX>" + std::to_string(index) + "</INTERLEAVE_INDEX><NAME>" +
              names[index - 1] + "</NAME></TRACK>";
  return riff_chunk("iXML", "<BWFXML><TRACK_LIST>" + tracks + "</TRACK_LIST></BWFXML>");
}

std::string core_audio_labels(const std::vector<uint32_t>& labels) {
  std::string layout = big(0, 8) + big(labels.size(), 4);
  for (const uint32_t label : labels) layout += big(label, 4) + std::string(16, '\0');
  return layout;
}

class ChannelMeaning : public Fixture {
 protected:
  Signal times(double gain) const {
    Signal scaled = signal;
    for (float& sample : scaled) sample *= gain;
    return scaled;
  }
  Signal cardioid(double x, double y, double z) const {
    return times(0.5 + 0.5 * (x * from[0] + y * from[1] + z * from[2]) / std::sqrt(3.0));
  }
  Audio only_channel(size_t channel, size_t count) const {
    Audio audio(count, Signal(signal.size()));
    audio[channel] = signal;
    return audio;
  }
  void expect_heard_at(const periphon::Input& input, double azimuth, double elevation = 0) {
    EXPECT_LT(degrees_between(direction_of(field_of(input)), direction(azimuth, elevation)), 0.1)
        << azimuth;
  }
  static periphon::Input as(InputFormat format, periphon::Input input) {
    input.format = format;
    return input;
  }

  const Signal signal = noise(9000, 1);
  const Direction from = direction(-125, 25);
  const Audio field = plane_wave(signal, 1, from);
  const Audio fuma{times(std::sqrt(0.5)), field[3], field[1], field[2]};
  const Audio pair{noise(9000, 2), noise(9000, 3)};
  const Signal silence = Signal(9000);
};

TEST_F(ChannelMeaning, TrackNamesAreReadFromEitherChunkWhereverItLies) {
  const Words names{"W", "X", "Y", "Z"};
  for (const std::string& file :
       {wave_file(fuma, bext_chunk(names)), wave_file(fuma, "", bext_chunk(names, 's', "", 3)),
        wave_file(fuma, "", ixml_chunk(names)),
        wave_file(fuma, ixml_chunk({"Ambi w", "B_X", "Y (side)", "z"}), "", 0x33),
        wave_file(fuma, bext_chunk({}, 'z', "A=PCM; Rec Mode=FuMa; Mic Position=Upright"))}) {
    EXPECT_LT(error_db(field_of(save("a.wav", file)), field), -120);
    EXPECT_THAT(notices(), IsEmpty());
  }
  EXPECT_EQ(field_of(save("a.wav", wave_file(field, bext_chunk({"W", "Y", "Z", "X"})))), field);
  EXPECT_THAT(notices(), IsEmpty());
  EXPECT_EQ(periphon::inspect(folder / "a.wav").links[0].evidence,
            "its bext track names (W, Y, Z, X)");
  field_of(save("a.wav", wave_file(field, bext_chunk({"Boom", "Lav 1", "Tr3", "Tr4"}))));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("not tagged")));
}

TEST_F(ChannelMeaning, NamesFindTheFieldAmongOtherChannels) {
  EXPECT_EQ(field_of(save("a.wav", wave_file(joined(pair, field),
                                             ixml_chunk({"MixL", "MixR", "W", "Y", "Z", "X"})))),
            field);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("2 non-ambisonic channels are not played")));
  EXPECT_LT(error_db(field_of(save("a.wav", wave_file(joined(fuma, pair),
                                                      ixml_chunk({"W", "X", "Y", "Z", "L", "R"})))),
                     joined(field, pair)),
            -120);
  EXPECT_EQ(field_of(save("a.wav", wave_file({field[3], field[0], field[2], field[1]},
                                             ixml_chunk({"ACN3", "ACN 0", "acn_2", "ACN1"})))),
            field);
  expect_heard_at(
      save("a.wav", wave_file(only_channel(1, 6), ixml_chunk({"L", "C", "R", "Ls", "Rs", "LFE"}))),
      0);
}

TEST_F(ChannelMeaning, StrongerEvidenceWinsAndOneNoticeSaysSo) {
  const std::string ambix_names = ixml_chunk({"W", "Y", "Z", "X", "L", "R"});
  EXPECT_EQ(field_of(save("a.wav", wave_file(joined(field, pair), ambix_names, "", 0x3F))),
            joined(field, pair));
  EXPECT_THAT(notices(), ElementsAre(testing::AllOf(HasSubstr("not as loudspeakers"),
                                                    HasSubstr("--input-format"))));
  periphon::Input misnamed = save("a.wav", wave_file(field, bext_chunk({"W", "X", "Y", "Z"})));
  EXPECT_EQ(field_of(as(InputFormat::ambix, misnamed)), field);
  EXPECT_THAT(notices(), IsEmpty());
  // A map was written for the channels as they lie.
  misnamed.channel_map = {0, 1, 2, 3};
  EXPECT_EQ(field_of(misnamed), field);
}

TEST_F(ChannelMeaning, AFormatIsConvertedWhateverTheCapsulesOrder) {
  const Audio usual{cardioid(1, 1, 1), cardioid(1, -1, -1), cardioid(-1, 1, -1),
                    cardioid(-1, -1, 1)};
  EXPECT_LT(error_db(field_of(as(InputFormat::a_format, save("a.wav", usual))), field), -120);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("no capsule calibration")));
  const Audio mirrored{cardioid(-1, -1, -1), cardioid(1, 1, -1), cardioid(1, -1, 1),
                       cardioid(-1, 1, 1)};
  const std::string file = save(
      "a.wav",
      wave_file(mirrored, bext_chunk({"BRD", "LFD", "FRU", "BLU"}, 'f', "Mic Position=Endfire")));
  EXPECT_LT(error_db(field_of(as(InputFormat::a_format, file)), field), -120);
  EXPECT_LT(error_db(field_of(file), field), -120);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("no capsule calibration"), HasSubstr("Endfire")));
}

TEST_F(ChannelMeaning, AnAmbNameMeansFumaAtAnyOrder) {
  for (const size_t count : {3, 4, 6, 9, 16}) {
    const Audio audio = tones(count, 500);
    const Audio wanted = field_of(as(InputFormat::fuma, save("a.wav", audio)));
    EXPECT_EQ(field_of(save("a.AMB", wave_file(audio, "", "", count == 6 ? 0x3F : 0))), wanted)
        << count;
    EXPECT_THAT(notices(), ElementsAre(HasSubstr(".amb")));
  }
}

TEST_F(ChannelMeaning, YouTubesFirstOrderIsToldFromTrueFivePointOne) {
  const Audio youtube{field[3], field[1], field[0], silence, field[2], silence};
  const std::string wav = save("y.wav", wave_file(youtube, "", "", 0x3F));
  EXPECT_EQ(field_of(wav), field);
  EXPECT_LT(
      degrees_between(direction_of(field_of(ffmpeg(
                          {"-i", wav, "-b:a", "900k", "-aac_pns", "0", "-aac_is", "0"}, "y.m4a"))),
                      from),
      1);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("YouTube")));

  // With nothing in Z, it could as well be three front loudspeakers.
  const Audio level = plane_wave(signal, 1, direction(60, 0));
  const std::string flat = save(
      "f.wav", wave_file({level[3], level[1], level[0], silence, silence, silence}, "", "", 0x3F));
  EXPECT_EQ(periphon::inspect(flat, collect_notices()).links[0].convention, "loudspeakers");
  EXPECT_THAT(notices(), Contains(HasSubstr("--input-format youtube")));
  EXPECT_LT(error_db(field_of(as(InputFormat::youtube, flat)), level), -120);

  Audio late_surround = youtube;
  std::copy_n(signal.begin(), 1000, late_surround[5].begin() + 8000);
  for (const Audio& mix : {tones(6, 9000), only_channel(2, 6), only_channel(4, 6), late_surround}) {
    EXPECT_EQ(field_of(save("a.wav", wave_file(mix, "", "", 0x3F))).size(), 36);
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("played as 6 loudspeakers")));
  }
}

TEST_F(ChannelMeaning, TheUserCanSayThatUnlabelledChannelsAreLoudspeakers) {
  for (const auto& [count, azimuth, elevation] :
       {std::tuple{4, -110, 0}, {6, -110, 0}, {8, -90, 0}, {12, -135, 30}}) {
    expect_heard_at(as(InputFormat::loudspeakers, save("a.wav", only_channel(count - 1, count))),
                    azimuth, elevation);
    EXPECT_THAT(notices(), IsEmpty());
  }
  EXPECT_REFUSED(field_of(as(InputFormat::loudspeakers, save("a.wav", tones(9, 99)))),
                 periphon::InputError, "no usual layout");
  expect_heard_at(save("a.wav", wave_file(only_channel(2, 4), ixml_chunk({"L", "R", "Ls", "Rs"}))),
                  110);
}

TEST_F(ChannelMeaning, OnlyTheLayoutsThatFfmpegGuessesGetANotice) {
  for (const auto& [positions, guessed] : std::vector<std::pair<std::vector<int>, bool>>{
           {{0, 1, 2, 10}, true},
           {{0, 1, 2, 3, 8, 9}, true},
           {{0, 1, 2, 3, 8, 9, 6, 7, 4, 5, 17, 18, 20, 21, 23, 24}, true},
           {{0, 1, 2, 3, 4, 5}, false}}) {
    expect_heard_at(save("a.mp4", mp4_file({pcm_track(only_channel(1, positions.size()),
                                                      chnl_of_positions(positions))})),
                    -30);
    EXPECT_EQ(testing::Value(notices(), ElementsAre(HasSubstr("--input-format"))), guessed);
  }
}

TEST_F(ChannelMeaning, ChnlVersionOneSaysWhetherTheCentreComesFirst) {
  const auto file = [&](size_t channel, size_t count, int layout, int order) {
    return save(
        "a.mp4",
        mp4_file({pcm_track(
            only_channel(channel, count),
            full_box("chnl", 1, bytes({0x11, static_cast<int>(count), layout, order << 1})))}));
  };
  expect_heard_at(file(1, 6, 6, 0), 30);
  EXPECT_THAT(notices(), IsEmpty());
  expect_heard_at(file(3, 6, 6, 0), 110);
  expect_heard_at(file(6, 8, 12, 0), -135);
  expect_heard_at(file(1, 6, 6, 1), -30);
}

TEST_F(ChannelMeaning, CoreAudioTagsAndLabelsPlaceEachChannel) {
  struct Case {
    size_t tag, count, channel;
    double azimuth, elevation;
  };
  for (const Case& one : {Case{187, 6, 4, 110, 0},
                          {192, 12, 4, 90, 0},
                          {192, 12, 11, -135, 30},
                          {193, 16, 9, -60, 0},
                          {193, 16, 12, 90, 30},
                          {194, 8, 7, -90, 30},
                          {195, 10, 6, 45, 30},
                          {196, 10, 7, -135, 0},
                          {141, 6, 5, 180, 0}})
    expect_heard_at(save("a.caf", caf_file(only_channel(one.channel, one.count),
                                           big(one.tag << 16 | one.count, 4) + big(0, 8))),
                    one.azimuth, one.elevation);
  expect_heard_at(save("a.caf", caf_file(only_channel(0, 3), core_audio_labels({36, 1, 2}))), -60);
  EXPECT_LT(error_db(field_of(save("a.caf", caf_file({fuma[3], fuma[0], fuma[1], fuma[2]},
                                                     core_audio_labels({203, 200, 201, 202})))),
                     field),
            -120);
  EXPECT_THAT(notices(), IsEmpty());
  const Audio n3d{field[0], times(std::sqrt(3.0) * from[1]), times(std::sqrt(3.0) * from[2]),
                  times(std::sqrt(3.0) * from[0])};
  EXPECT_LT(error_db(field_of(save("a.caf",
                                   caf_file(n3d, core_audio_labels({3 << 16, 3 << 16 | 1,
                                                                    3 << 16 | 2, 3 << 16 | 3})))),
                     field),
            -120);
  std::string placed = big(0, 8) + big(3, 4);
  for (const float azimuth : {70.0F, 0.0F, -70.0F})
    placed += big(100, 4) + big(2, 4) + big(std::bit_cast<uint32_t>(azimuth), 4) +
              big(std::bit_cast<uint32_t>(10.0F), 4) + big(0, 4);
  expect_heard_at(save("a.caf", caf_file(only_channel(0, 3), placed)), -70, 10);
}

TEST_F(ChannelMeaning, SixChannelsOfVorbisFollowTheirWriter) {
  // A low tone, since the encoder codes high frequencies as 5.1 would sound.
  const Audio low = joined(plane_wave(tone(400, 9000), 1, from), {silence, silence});
  const std::string as_given = save("a.ogg", low, rate, SF_FORMAT_OGG | SF_FORMAT_VORBIS);
  EXPECT_LT(degrees_between(direction_of(field_of(as(InputFormat::ambix, as_given))), from), 2);
  EXPECT_THAT(notices(),
              ElementsAre(HasSubstr("channel order"), HasSubstr("head-locked stereo is dull")));
  const std::string reordered =
      ffmpeg({"-i", save("a.wav", joined(field, pair)), "-c:a", "libvorbis", "-q:a", "8"}, "b.ogg");
  EXPECT_LT(
      error_db(channels(field_of(as(InputFormat::ambix, reordered)), 0, 3), channels(field, 0, 3)),
      -10);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("channel 4 was encoded as an LFE")));
}

}  // namespace
