#include "support/fixture.hpp"
#include "support/iamf_files.hpp"

// .ci/extended also has FFmpeg read these files.
namespace {

using namespace support;
using periphon::Target;

class IamfEncoder : public Fixture {
 protected:
  std::string encode(const Audio& audio, periphon::EncodeFileOptions options = {}) {
    periphon::Input input(save("in.wav", audio));
    input.format = periphon::InputFormat::ambix;
    options.on_notice = collect_notices();
    periphon::encode_file(input, folder / "out.iamf", options);
    return folder / "out.iamf";
  }
};

TEST_F(IamfEncoder, EachOrderHasItsProfileAndItsExactLength) {
  for (const auto [order, pair, family, frames, profile] :
       std::vector<std::array<size_t, 5>>{{1, 0, 2, 1, 0},
                                          {1, 1, 3, 9480, 1},
                                          {2, 0, 3, 9481, 0},
                                          {3, 0, 2, 9600, 0},
                                          {3, 1, 2, 10000, 1},
                                          {4, 0, 3, 4000, 2},
                                          {4, 1, 2, 4000, 2}}) {
    Audio audio = plane_wave(tone(700, frames), order, direction(70, -20));
    if (pair != 0) audio = joined(audio, tones(2, frames));
    periphon::EncodeFileOptions options;
    if (family == 3) options.family = 3;
    options.bitrate_kbps = 128.0 * audio.size();
    const std::string file = encode(audio, options);
    EXPECT_EQ(read_file(file).substr(0, 8), std::string("\xF8\x06iamf") + std::string(2, profile));
    const Audio heard = field_of(strictly(file));
    ASSERT_EQ(heard[0].size(), frames);
    if (frames > 1) EXPECT_LT(error_db(heard, audio), -30) << order;
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(IamfEncoder, ItDeclaresTheLoudnessOnTwoLoudspeakersAndOnHeadphones) {
  const Audio field = plane_wave(tone(1000, 2 * rate, 0.1), 1, direction(30, 0));
  periphon::EncodeFileOptions options;
  options.tags = {{"TITLE", std::string(126, 'x') + "é"}, {"ARTIST", "nobody"}};
  const std::string file = encode(joined(field, tones(2, 2 * rate)), options);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("keeps only the TITLE tag")));
  const auto mix = periphon::inspect(file).mixes.at(0);
  EXPECT_EQ(mix.labels.at(0).second, std::string(126, 'x'));
  for (const size_t index : {0, 1}) {
    periphon::RenderFileOptions heard;
    heard.hrtf.method = periphon::BinauralMethod::magls;  // Which the encoder measures through.
    heard.target = index == 0 ? Target::loudspeakers : Target::binaural;
    heard.loudspeakers = index == 0 ? "0+2+0" : "";
    const auto measured = periphon::measure_loudness(file, heard).value();
    EXPECT_EQ(mix.loudness.at(index).layout, index == 0 ? "stereo" : "binaural");
    EXPECT_NEAR(mix.loudness.at(index).integrated_lufs.value(), measured.integrated_lufs, 0.2);
  }
}

TEST_F(IamfEncoder, AShortClipAndSilenceDeclareALoudnessToo) {
  const auto declared = [&](size_t frames, double amplitude) {
    const std::string file = encode(plane_wave(tone(1000, frames, amplitude), 1, direction(30, 0)));
    return periphon::inspect(file).mixes.at(0).loudness.at(0).integrated_lufs.value_or(0);
  };
  // A quarter of the measure's window.
  EXPECT_NEAR(declared(rate / 10, 0.1), declared(rate, 0.1) - 6.02, 0.2);
  EXPECT_EQ(declared(rate, 0), -70);
}

TEST_F(IamfEncoder, AnOrderThatWeChooseFitsEveryProfile) {
  periphon::EncodeFileOptions options;
  options.upmix = true;
  const std::string upmixed = encode(plane_wave(noise(4800, 1), 1, direction(30, 0)), options);
  EXPECT_EQ(field_of(upmixed).size(), 16);
  periphon::Input speakers(save("5.1.wav", tones(6, 4800)));
  speakers.format = periphon::InputFormat::loudspeakers;
  periphon::encode_file(speakers, folder / "placed.iamf");
  EXPECT_EQ(field_of(folder / "placed.iamf").size(), 16);
}

TEST_F(IamfEncoder, OfSeveralMixesOneIsWrittenWithItsLabel) {
  const auto mix = [](unsigned id, const std::string& label) {
    return iamf::mix(id, {{1}}, {iamf::on_system(0)}, iamf::gain(101), label);
  };
  periphon::Input input(
      save("two.iamf", iamf::header() + iamf::pcm_codec() + iamf::scene(1, 4) + mix(7, "Talk") +
                           mix(8, "Quiet") +
                           concatenated(iamf::units_of(iamf::pcm_substreams(tones(4, 960))))));
  periphon::EncodeFileOptions options;
  options.on_notice = collect_notices();
  const auto written_label = [&] {
    periphon::encode_file(input, folder / "out.iamf", options);
    return periphon::inspect(folder / "out.iamf").mixes.at(0).labels.at(0).second;
  };
  EXPECT_EQ(written_label(), "Talk");
  input.mix = 8;
  EXPECT_EQ(written_label(), "Quiet");
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("has 2 mixes, and only mix 7 is written")));
}

TEST_F(IamfEncoder, AHigherOrderIsRefusedAndLeavesNoFile) {
  const Audio fifth = plane_wave(tone(700, 2000), 5, direction(0, 0));
  EXPECT_REFUSED(encode(fifth), periphon::UsageError,
                 "order 4 at most, not 5; lower it with --order");
  EXPECT_FALSE(std::filesystem::exists(folder / "out.iamf"));
  periphon::EncodeFileOptions options;
  options.max_order = 4;
  EXPECT_EQ(field_of(encode(fifth, options)).size(), 25);
}

}  // namespace
