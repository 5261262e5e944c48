
#include "support/fixture.hpp"

namespace {

using namespace support;
using periphon::RenderFileOptions;
using periphon::Target;

class RenderFile : public Fixture {
 protected:
  Audio ears_for(const Audio& audio, const RenderFileOptions& options = {}) {
    return rendered(save("in.wav", audio), Target::binaural, options);
  }

  const Audio scene =
      joined(plane_wave(noise(6001, 1), 3, direction(40, 20)), {noise(6001, 2), noise(6001, 3)});
};

Signal weighted(const std::vector<std::pair<double, Signal>>& terms) {
  Signal sum(terms[0].second.size());
  for (const auto& [gain, signal] : terms) {
    for (size_t i = 0; i < sum.size(); ++i) sum[i] += gain * signal[i];
  }
  return sum;
}

TEST_F(RenderFile, YawTurnsLeftPitchLiftsTheNoseAndRollDropsTheRightEar) {
  const auto heard = [&](Direction from, const RenderFileOptions& head) {
    return direction_of(
        rendered(save("in.wav", plane_wave(noise(99, 1), 1, from)), Target::field, head));
  };
  EXPECT_LT(degrees_between(heard(direction(0, 0), facing(30)), direction(-30, 0)), 0.01);
  EXPECT_LT(degrees_between(heard(direction(0, 0), facing(0, 30)), direction(0, -30)), 0.01);
  EXPECT_LT(degrees_between(heard(direction(-90, 0), facing(0, 0, 30)), direction(-90, 30)), 0.01);
  EXPECT_LT(degrees_between(heard(direction(70, 40), facing(70, 40, 123)), direction(0, 0)), 0.01);
}

TEST_F(RenderFile, AFastTurnIsWithin60DecibelsOfExactAtAnyBlockSize) {
  const Signal signal = noise(48000, 1);
  const std::string file = save("in.wav", plane_wave(signal, 3, direction(20, 10)));
  Audio exact(16, signal);
  for (size_t i = 0; i < signal.size(); ++i) {
    const auto gains = harmonics(3, heard_at(direction(20, 10), 360.0 * i / rate, 15, 0));
    for (size_t acn = 0; acn < 16; ++acn) exact[acn][i] *= gains[acn];
  }
  RenderFileOptions options;
  options.head = {{-1, {-360, 15, 0}}, {2, {720, 15, 0}}};
  for (const size_t block : {32, 128, 480, 4096}) {
    options.block_frames = block;
    EXPECT_LT(error_db(rendered(file, Target::field, options), exact), -70) << block;
  }
}

TEST_F(RenderFile, TheDownmixesAreThoseOfRfc8486) {
  const Audio field = rendered(save("pair.wav", scene), Target::field, facing(25, 10));
  const Signal& w = field[0];
  const Signal& y = field[1];
  const std::string alone = save("alone.wav", channels(scene, 0, 16));
  EXPECT_LT(error_db(rendered(alone, Target::stereo, facing(25, 10)),
                     {weighted({{.5, w}, {.5, y}}), weighted({{.5, w}, {-.5, y}})}),
            -120);
  EXPECT_EQ(rendered(alone, Target::mono, facing(25, 10)), Audio{scene[0]});
  EXPECT_LT(error_db(rendered(folder / "pair.wav", Target::stereo, facing(25, 10)),
                     {weighted({{.25, w}, {.25, y}, {.5, scene[16]}}),
                      weighted({{.25, w}, {-.25, y}, {.5, scene[17]}})}),
            -120);
  EXPECT_LT(error_db(rendered(folder / "pair.wav", Target::mono),
                     {weighted({{.5, w}, {.5, scene[16]}, {.5, scene[17]}})}),
            -120);
}

TEST_F(RenderFile, PlainMonoAndStereoStayAsTheyAre) {
  const Audio stereo = channels(scene, 16, 2);
  for (const Target target : {Target::binaural, Target::stereo, Target::field}) {
    EXPECT_EQ(rendered(save("in.wav", stereo), target, facing(90)), stereo);
    EXPECT_EQ(rendered(save("in.wav", Audio{stereo[0]}), target, facing(90)),
              (Audio{stereo[0], stereo[0]}));
  }
  EXPECT_EQ(rendered(folder / "in.wav", Target::mono), Audio{stereo[0]});
}

TEST_F(RenderFile, ThePairIsAddedAtUnityUnrotatedAndInTimeWithTheField) {
  const Audio field_only = ears_for(channels(scene, 0, 16), facing(70));
  EXPECT_LT(error_db(ears_for(scene, facing(70)), {weighted({{1, field_only[0]}, {1, scene[16]}}),
                                                   weighted({{1, field_only[1]}, {1, scene[17]}})}),
            -120);
  for (const size_t order : {1, 3, 5}) {
    EXPECT_NEAR(peak_index(ears_for(plane_wave(impulse(2000, 1000), order, direction(0, 0)))[0]),
                1000, 4)
        << order;
  }
}

TEST_F(RenderFile, ASourceOnTheLeftIsLouderAndEarlierThere) {
  const Audio ears = ears_for(plane_wave(noise(9600, 1), 3, direction(90, 0)));
  EXPECT_GT(level_db(ears[0]), level_db(ears[1]) + 8);
  const Audio low = ears_for(plane_wave(tone(400, 9600), 3, direction(90, 0)));
  EXPECT_NEAR(lag(low[1], low[0], 55), 36, 6);  // About 0.75 ms, at low frequencies.
}

TEST_F(RenderFile, TheBlockSizeDoesNotChangeTheSound) {
  RenderFileOptions options = facing(30, 10, 5);
  const Audio usual = ears_for(scene, options);
  for (const size_t block : {16, 63, 1024, 8192}) {
    options.block_frames = block;
    EXPECT_LT(error_db(ears_for(scene, options), usual), -115) << block;
  }
}

TEST_F(RenderFile, ARangeHasTheSamplesOfAFullRender) {
  RenderFileOptions options;
  options.head = {{0, {}}, {1, {170, 40, 0}}};
  const Audio all = ears_for(scene, options);
  for (const size_t start : {0, 100, 3333}) {
    EXPECT_LT(error_db(rendered(range_of(folder / "in.wav", start, 999), Target::binaural, options),
                       slice(all, start, 999)),
              -120);
  }
  EXPECT_EQ(rendered(range_of(folder / "in.wav", 6000, 999), Target::binaural)[0].size(), 1);
  EXPECT_REFUSED(decoded(range_of(folder / "in.wav", 6001, 1)), periphon::InputError,
                 "only 0.125 s long");
}

TEST_F(RenderFile, ALowerOrderKeepsThePair) {
  RenderFileOptions options;
  options.max_order = 1;
  EXPECT_EQ(rendered(save("in.wav", scene), Target::field, options),
            joined(channels(scene, 0, 4), channels(scene, 16, 2)));
}

TEST_F(RenderFile, OurOwnFirstOrderFieldWithAPairIsNotMistakenForFivePointOne) {
  const Audio six = tones(6, 99);
  field_of(save("in.wav", six));
  std::filesystem::rename(folder / "rendered.wav", folder / "again.wav");
  EXPECT_EQ(field_of(folder / "again.wav"), six);
}

TEST_F(RenderFile, FloatIsNeverLimitedAndIntegersAre) {
  const std::string file = save("in.wav", Audio{tone(440, 9601, 0.5)});
  RenderFileOptions options;
  options.gain_db = 12.0412;
  EXPECT_LT(error_db(rendered(file, Target::mono, options), {tone(440, 9601, 2)}), -90);
  for (const size_t bits : {16, 24}) {
    options.bits = bits;
    const Audio limited = rendered(file, Target::mono, options);
    EXPECT_LT(error_db(slice(limited, 4800, 4801), {slice(tone(440, 9601, 0.9886), 4800, 4801)}),
              -55);
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("limited by up to 6.1 dB")));
  }
}

TEST_F(RenderFile, AnAbandonedOrFailedRenderHarmsNothing) {
  const std::string input = save("in.wav", tones(4, 48000));
  const std::string output = save("out.wav", std::string("precious"));
  RenderFileOptions options;
  options.on_progress = [](double done, std::optional<double> total) {
    return done < total.value() / 2;
  };
  EXPECT_FALSE(periphon::render_file(input, output, options));
  EXPECT_REFUSED(periphon::render_file(input, input), periphon::OutputError, "also an input");
  EXPECT_REFUSED(periphon::render_file(input, folder / "no/out.wav"), periphon::OutputError,
                 "cannot be created");
  options.hrtf.sofa = input;
  EXPECT_REFUSED(periphon::render_file(input, output, options), periphon::InputError,
                 "not a SOFA file");
  EXPECT_EQ(read_file(output), "precious");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path), {}), 2);
}

}  // namespace
