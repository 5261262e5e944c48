#include <cmath>

#include "support/level_boxes.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Target;

class SpeakerTracks : public Fixture {
 protected:
  std::string mp4(const Audio& audio, const std::string& boxes) {
    return save("a.mp4", mp4_file({pcm_track(audio, boxes)}));
  }

  Audio on(const std::string& layout, const periphon::Input& input,
           periphon::RenderFileOptions options = {}) {
    options.loudspeakers = layout;
    return rendered(input, Target::loudspeakers, options);
  }

  static periphon::RenderFileOptions downmix(unsigned id) {
    periphon::RenderFileOptions options;
    options.levels.downmix = id;
    return options;
  }

  /// Each channel has an impulse of its own, so a render is the matrix: [output][input].
  static Audio probe(size_t count) {
    Audio audio(count, Signal(count));
    for (size_t channel = 0; channel < count; ++channel) audio[channel][channel] = 0.5F;
    return audio;
  }

  static Audio halved(Audio gains) {
    for (Signal& row : gains) {
      for (float& gain : row) gain /= 2;
    }
    return gains;
  }

  static constexpr float half_power = 0.70710678F;
};

TEST_F(SpeakerTracks, EachChannelOf5Point1LandsAtItsAngleAndStaysInTheRoom) {
  for (const std::string& chnl :
       {draft_chnl(6), published_chnl(6), chnl_of_positions({0, 1, 2, 3, 4, 5})}) {
    const Audio field = rendered(mp4(probe(6), chnl), Target::field, facing(40, 10));
    for (const auto& [channel, azimuth] : {std::pair{0, 30}, {1, -30}, {2, 0}, {4, 110}, {5, -110}})
      EXPECT_LT(degrees_between(direction_of(slice(field, channel, 1)),
                                heard_at(direction(azimuth, 0), 40, 10, 0)),
                0.01)
          << channel;
    EXPECT_THAT(interleave(slice(channels(field, 0, 4), 3, 1)), ElementsAre(0.5, 0, 0, 0));
  }
}

TEST_F(SpeakerTracks, AMatchingLayoutPassesStraightThrough) {
  const Audio six = as_16_bit(tones(6, 999));
  EXPECT_EQ(on("5.1", mp4(six, published_chnl(6) + dmix(6, 6, 1, std::string(36, '3')))), six);
  EXPECT_EQ(on("5.1", mp4(six, chnl_of_positions({2, 0, 1, 4, 5, 3}))),
            (Audio{six[1], six[2], six[0], six[5], six[3], six[4]}));
  for (const auto& [name, layout, count] :
       {std::tuple{"7.1.4", 19, 12}, {"5.1.4", 16, 10}, {"quad", 10, 4}}) {
    const Audio audio = as_16_bit(tones(count, 999));
    EXPECT_EQ(on(name, mp4(audio, published_chnl(layout))), audio) << name;
  }
  const std::string wav =
      ffmpeg({"-channel_layout", "5.1", "-i", save("in.wav", six), "-c:a", "pcm_s16le"}, "5.1.wav");
  EXPECT_EQ(on("5.1", wav), six);
  const std::string opus = ffmpeg({"-i", wav, "-c:a", "libopus"}, "5.1.opus");
  EXPECT_EQ(on("5.1", opus), decoded(opus));
}

TEST_F(SpeakerTracks, TurningPansThemBetweenTheLoudspeakers) {
  const Audio turned = on("5.1", mp4(probe(6), published_chnl(6)), facing(30));
  EXPECT_LT(error_db(slice(turned, 0, 1), halved({{0}, {0}, {1}, {0}, {0}, {0}})), -100);
  EXPECT_LT(error_db(slice(turned, 2, 2), halved({{0, 0}, {1, 0}, {0, 0}, {0, 1}, {0, 0}, {0, 0}})),
            -100);
  // The tangent law, half way from 30 to 110.
  EXPECT_LT(error_db(slice(on("5.1", folder / "a.mp4", facing(-40)), 0, 1),
                     halved({{half_power}, {0}, {0}, {0}, {half_power}, {0}})),
            -100);
}

TEST_F(SpeakerTracks, ACodecsOwnOrderIsMatchedToTheBox) {
  const Audio audio = tones(6, 9600);
  const std::string opus = ffmpeg(
      {"-channel_layout", "5.1", "-i", save("in.wav", audio), "-c:a", "libopus"}, "5.1.opus");
  const std::string file =
      save("a.mp4",
           mp4_file({opus_track(parse_ogg(read_file(opus)),
                                chnl_of_positions({2, 0, 1, 4, 5, 3}) + dmix(1, 1, 1, "0FFFFF"))}));
  const Audio wanted = decoded(opus);
  EXPECT_EQ(slice(on("5.1", file), 0, 9000), slice(wanted, 0, 9000));
  EXPECT_EQ(slice(rendered(file, Target::mono), 0, 9000), slice(channels(wanted, 2, 1), 0, 9000));
}

TEST_F(SpeakerTracks, TheStandardDownmixIsBs775s) {
  const std::string file = mp4(probe(6), published_chnl(6));
  EXPECT_LT(
      error_db(rendered(file, Target::stereo), halved({{1, 0, half_power, 0, half_power, 0},
                                                       {0, 1, half_power, 0, 0, half_power}})),
      -100);
  EXPECT_LT(
      error_db(rendered(file, Target::mono), halved({{half_power, half_power, 1, 0, 0.5, 0.5}})),
      -100);
  Audio folded = probe(8);
  folded[4][6] = folded[5][7] = 0.5;
  EXPECT_EQ(on("5.1", mp4(probe(8), published_chnl(12))), channels(folded, 0, 6));
}

TEST_F(SpeakerTracks, EveryCodeOfEveryVersion0TableGivesItsGain) {
  const std::vector<double> main{0,  -0.5, -1, -1.5, -2, -2.5, -3, -3.5,
                                 -4, -4.5, -5, -5.5, -6, -7.5, -9};
  const std::vector<double> draft_lfe{0,  -0.5, -1,   -1.5, -2,  -2.5, -3, -4,
                                      -5, -6,   -7.5, -9,   -12, -16,  -20};
  const std::vector<double> published_lfe{10,   6,  4.5, 3,   1.5, 0,   -1.5, -3,
                                          -4.5, -6, -10, -15, -20, -30, -40};
  for (const bool draft : {true, false}) {
    for (size_t code = 0; code < 16; ++code) {
      const std::string boxes = (draft ? draft_chnl(6) : published_chnl(6)) +
                                dmix(2, 2, 1, std::string(6, "0123456789ABCDEF"[code]) + "FFFFF0");
      const Audio stereo = rendered(mp4(probe(6), boxes), Target::stereo);
      EXPECT_THAT(stereo[1], ElementsAre(0, 0, 0, 0, 0, 0.5));
      if (code == 15) {
        EXPECT_EQ(stereo[0], Signal(6));
        continue;
      }
      EXPECT_NEAR(20 * std::log10(2 * stereo[0][4]), main[code], 0.001);
      EXPECT_NEAR(20 * std::log10(2 * stereo[0][3]), (draft ? draft_lfe : published_lfe)[code],
                  0.001);
    }
  }
}

TEST_F(SpeakerTracks, ADownmixIsChosenByIdOrByTheOutput) {
  const std::string file =
      mp4(probe(6), published_chnl(6) + dmix(2, 2, 1, "0FFFFFF0FFFF") +
                        dmix(2, 2, 2, "FFFF0FFFFFF0") + dmix(1, 1, 3, "FF0FFF") +
                        dmix(10, 4, 4, "0FFFFFF0FFFFFF0FFFFFFFF0") + dmix(2, 2, 0x85, ""));
  const Audio in = probe(6);
  EXPECT_EQ(rendered(file, Target::stereo), channels(in, 0, 2));
  EXPECT_EQ(on("0+2+0", file), channels(in, 0, 2));
  EXPECT_EQ(rendered(file, Target::mono), channels(in, 2, 1));
  for (const Target target : {Target::stereo, Target::binaural, Target::decoded})
    EXPECT_EQ(rendered(file, target, downmix(2)), channels(in, 4, 2));
  EXPECT_EQ(on("5.1", file, downmix(4)), (Audio{in[0], in[1], Signal(6), Signal(6), in[2], in[5]}));
  EXPECT_LT(degrees_between(direction_of(slice(rendered(file, Target::field, downmix(4)), 2, 1)),
                            direction(110, 0)),
            0.01);
  EXPECT_NEAR(rendered(file, Target::stereo, downmix(0))[0][2], half_power / 2, 1e-6);
  EXPECT_LT(error_db(rendered(file, Target::stereo, downmix(5)),
                     rendered(file, Target::stereo, downmix(0))),
            -100);
  EXPECT_REFUSED(rendered(file, Target::stereo, downmix(9)), periphon::UsageError,
                 "has no downmix 9; use 1 or 2 or 3");
}

TEST_F(SpeakerTracks, TracksThatHoldPartsOfALayoutPlayTogether) {
  const Audio six = as_16_bit(tones(6, 2500));
  const Mp4Track surrounds =
      pcm_track(channels(six, 4, 2), draft_chnl(6, 0b001111) + dmix(1, 1, 1, "F0"));
  const Mp4Track fronts =
      pcm_track({six[0], six[1], six[3]}, draft_chnl(6, 0b110100) + dmix(1, 1, 1, "FFF"));
  const Mp4Track centre = pcm_track({six[2]}, draft_chnl(6, 0b111011) + dmix(1, 1, 1, "F"));
  const Mp4Track other_centre = pcm_track({six[0]}, draft_chnl(6, 0b111011));
  periphon::Input input = save("a.mp4", mp4_file({surrounds, fronts, centre, other_centre,
                                                  pcm_track(channels(six, 0, 2), draft_chnl(2))}));
  EXPECT_EQ(decoded(input), six);
  EXPECT_EQ(on("5.1", input), six);
  EXPECT_EQ(rendered(input, Target::mono), channels(six, 5, 1));
  input.track = 4;
  EXPECT_EQ(on("5.1", input)[2], six[0]);
  input.track = 5;
  EXPECT_EQ(decoded(input), channels(six, 0, 2));

  std::vector<Mp4Track> monos;
  for (const int position : {5, 4, 3, 2, 1, 0})
    monos.push_back(pcm_track({six[position]}, chnl_of_positions({position})));
  EXPECT_EQ(on("5.1", save("b.mp4", mp4_file(monos))), six);
  // Stereo and a mono commentary are two programmes.
  EXPECT_EQ(
      decoded(save("c.mp4",
                   mp4_file({pcm_track(channels(six, 0, 2), chnl_of_positions({0, 1})), monos[3]})))
          .size(),
      2);
}

TEST_F(SpeakerTracks, ACompanionThatWeCannotDecodeOrThatHasItsOwnLoudnessDoesNoHarm) {
  const Audio three = as_16_bit(tones(3, 999));
  Mp4Track sides = pcm_track(channels(three, 0, 2), published_chnl(3, 4));
  Mp4Track centre = pcm_track({three[2]}, published_chnl(3, 3));
  Mp4Track foreign = centre;
  foreign.type = "ac-4";
  sides.track_boxes = ludt(full_box("tlou", 0, published_entry(published_lkfs(-36))));
  centre.track_boxes = ludt(full_box("tlou", 0, published_entry(published_lkfs(-13))));
  const std::string file = save("a.mp4", mp4_file({sides, foreign, centre}));
  EXPECT_EQ(decoded(file), three);
  EXPECT_THAT(periphon::inspect(file).levels.loudness, IsEmpty());
}

TEST_F(SpeakerTracks, ADownmixAloneMeansLoudspeakersAndItsLfeFollowsTheChannelMap) {
  periphon::Input input = mp4(probe(6), dmix(1, 1, 1, "FFF6F0"));
  EXPECT_THAT(rendered(input, Target::mono)[0],
              testing::Pointwise(testing::FloatNear(1e-3F), Signal{0, 0, 0, 0.4207F, 0, 0.5F}));
  input.channel_map = {2, 0, 1, 4, 5, 3};
  EXPECT_THAT(rendered(input, Target::mono)[0],
              testing::Pointwise(testing::FloatNear(1e-3F), Signal{0, 0, 0, 0.354F, 0, 1.581F}));
}

TEST_F(SpeakerTracks, APlayerGivesWhatARenderDoes) {
  const std::string file = mp4(tones(6, 3000), published_chnl(6));
  auto options = offline();
  options.hrtf.method = periphon::BinauralMethod::magls;
  periphon::Player player(file, options);
  player.play();
  periphon::RenderFileOptions same;
  same.hrtf = options.hrtf;
  EXPECT_LT(error_db(slice(Tape(player).pull(4000), player.latency_frames(), 3000),
                     rendered(file, Target::binaural, same)),
            -120);
}

}  // namespace
