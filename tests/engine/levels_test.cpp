#include <cmath>
#include <complex>
#include <numbers>

#include "periphon/periphon.h"
#include "support/level_boxes.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Target;

/// A sine's amplitude for a mean square of this many dB.
double amplitude_for(double level_db) { return std::sqrt(2) * std::pow(10, level_db / 20); }

class Levels : public Fixture {
 protected:
  std::string mp4(const Audio& audio, const std::string& entry_boxes,
                  const std::string& track_boxes = "", const std::string& name = "a.mp4") {
    Mp4Track track = float_track(audio, entry_boxes);
    track.track_boxes = track_boxes;
    return save(name, mp4_file({track}));
  }

  Audio with(const periphon::Input& input, const periphon::Levels& levels,
             Target target = Target::decoded) {
    periphon::RenderFileOptions options;
    options.levels = levels;
    options.hrtf.method = periphon::BinauralMethod::magls;
    return rendered(input, target, options);
  }

  double gain_db(const std::string& file, const periphon::Levels& levels,
                 Target target = Target::binaural) {
    const double plain_db =
        level_db(with(file, {.drc = levels.drc, .downmix = levels.downmix}, target)[0]);
    return level_db(with(file, levels, target)[0]) - plain_db;
  }

  /// Over the last fifth of a second.
  static double settled_db(const Signal& signal, double hz) {
    return 20 *
           std::log10(amplitude_at(slice(signal, signal.size() - 9600, 9600), hz) / std::sqrt(2));
  }

  /// The integrated loudness, range and true peak.
  static std::array<double, 3> by_ffmpeg(const std::string& file) {
    const std::string text =
        run({"ffmpeg", "-nostats", "-i", file, "-af", "ebur128=peak=true", "-f", "null", "-"}).err;
    const auto after = [&](const std::string& label) {
      return std::stod(text.substr(text.rfind(label) + label.size()));
    };
    return {after(" I:"), after(" LRA:"), after(" Peak:")};
  }

  const Audio stereo = tones(2, 4800);
  const Audio quiet{tone(500, rate, 0.01), tone(700, rate, 0.01)};
};

TEST_F(Levels, AFileThatDeclaresMinus31Gains8DbInEachForm) {
  for (const std::string& boxes : {linf(full_box("loud", 0, draft_entry({1, 148, 0x23}))),
                                   ludt(full_box("tlou", 0, published_entry({1, 107, 0x23})))}) {
    EXPECT_NEAR(gain_db(mp4(stereo, "", boxes), {-23}), 8, 0.001);
    EXPECT_THAT(notices(), IsEmpty());
  }
  OpusStream stream = encode_streams(tones(4, 4800));
  stream.gain_q8 = 512;
  const std::string opus = save(
      "a.opus", ogg_file(stream, {.tags = {"r128_track_gain=+2048", "R128_ALBUM_GAIN=-00256"}}));
  EXPECT_NEAR(gain_db(opus, {-23}), 8, 0.001);
  EXPECT_NEAR(gain_db(opus, {.loudness_lufs = -18, .album = true}), 4, 0.001);
}

TEST_F(Levels, TheEntryMatchesTheDownmixAndDrcInUse) {
  const auto entry = [](const char* type, double lkfs, int downmix, int drc) {
    std::vector<int> measurements{1, 0, 0x01};  // Unverified, so never the one used.
    for (const auto& one : {published_lkfs(lkfs), published_lkfs(lkfs - 1, 2)})
      measurements.insert(measurements.end(), one.begin(), one.end());
    return full_box(type, 0, published_entry(measurements, downmix, drc));
  };
  const std::string file =
      mp4(stereo, dmix(1, 1, 3, "66") + drcc({{8}}) + drci(5, 1, {1}, 0xFF),
          ludt(entry("tlou", -20, 0, 0) + entry("tlou", -24, 3, 0) + entry("tlou", -26, 0, 5) +
               entry("tlou", -28, 3, 5) + entry("alou", -30, 0, 0)));
  EXPECT_NEAR(gain_db(file, {-23}), -3, 0.001);
  EXPECT_NEAR(gain_db(file, {.loudness_lufs = -23, .anchor = true}), -2, 0.001);
  EXPECT_NEAR(gain_db(file, {.loudness_lufs = -23, .anchor = true, .album = true}), 8, 0.001);
  EXPECT_NEAR(gain_db(file, {-23}, Target::mono), 1, 0.001);
  EXPECT_NEAR(gain_db(file, {.loudness_lufs = -23, .drc = "night"}), 3, 0.001);
  EXPECT_NEAR(gain_db(file, {.loudness_lufs = -23, .drc = "5", .downmix = 3}), 5, 0.001);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("computed from its characteristics")));
  EXPECT_NEAR(gain_db(file, {.loudness_lufs = -23, .album = true}, Target::mono), 1, 0.001);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("by its track's programme loudness")));
}

TEST_F(Levels, TheTruePeakKeepsHeadroom) {
  const std::string file = mp4(
      stereo, "", ludt(full_box("tlou", 0, published_entry(published_lkfs(-31), 0, 0, 32 * 26))));
  EXPECT_NEAR(gain_db(file, {-23}), 5, 0.001);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("only to -26.0 LUFS")));
}

TEST_F(Levels, AnUnlabelledFileIsMeasuredAsFfmpegMeasuresIt) {
  // Nothing near half the sample rate, where true peak meters rightly differ.
  Signal uneven = tone(300, 8 * rate, 0.02);
  const Signal high = tone(5100, uneven.size(), 0.01);
  for (size_t frame = 0; frame < uneven.size(); ++frame)
    uneven[frame] = (uneven[frame] + high[frame]) * (1 + 0.3 * frame / rate);
  const std::string file = save("in.wav", plane_wave(uneven, 1, direction(100, 0)));
  periphon::RenderFileOptions options;
  options.hrtf.method = periphon::BinauralMethod::magls;
  options.loudspeakers = "5.1";
  for (const Target target : {Target::binaural, Target::mono, Target::loudspeakers}) {
    options.target = target;
    options.levels = {-23};
    periphon::render_file(file, folder / "normalised.wav", options);
    EXPECT_NEAR(by_ffmpeg(folder / "normalised.wav")[0], -23, 0.15);
    options.levels = {};
    periphon::render_file(file, folder / "plain.wav", options);
    const auto wanted = by_ffmpeg(folder / "plain.wav");
    const periphon::Loudness measured =
        periphon::measure_loudness(file, options).value_or(periphon::Loudness{});
    EXPECT_NEAR(measured.integrated_lufs, wanted[0], 0.15);
    EXPECT_NEAR(measured.range_lu, wanted[1], 0.3);
    EXPECT_NEAR(measured.true_peak_db, wanted[2], 0.5);
  }
  EXPECT_EQ(with(save("silent.wav", Audio(2, Signal(rate))), {-23}), Audio(2, Signal(rate)));
  EXPECT_THAT(notices(), Contains(HasSubstr("too quiet")));
}

TEST_F(Levels, EncodeWritesTheLoudnessOfTheDefaultOutput) {
  const std::string source =
      save("in.wav", plane_wave(tone(800, 4 * rate, 0.05), 1, direction(20, 0)));
  for (const auto& [name, form] :
       {std::pair{"a.mp4", "tlou (published, version 0)"}, {"a.opus", "R128_TRACK_GAIN"}}) {
    periphon::EncodeFileOptions options;
    options.family = 2;
    periphon::encode_file(source, folder / name, options);
    const auto entry = periphon::inspect(strictly(folder / name)).levels.loudness.at(0);
    const auto wanted = by_ffmpeg(save("heard.wav", with(folder / name, {}, Target::binaural)));
    EXPECT_EQ(entry.form, form);
    EXPECT_NEAR(entry.measurements.at(0).value, wanted[0], 0.3);
    EXPECT_NEAR(entry.true_peak_db.value_or(wanted[2]), wanted[2], 1);
    EXPECT_EQ(ffmpeg_decode(folder / name).size(), 4);
  }
  EXPECT_THAT(run({"opusinfo", folder / "a.opus"}).out,
              testing::AllOf(HasSubstr("R128_TRACK_GAIN="), testing::Not(HasSubstr("WARNING"))));
}

TEST_F(Levels, SteadyTonesFollowEachCharacteristic) {
  const std::vector<double> levels{-70, -55, -47, -36, -31, -21, -11, -4};
  // Worked out from the published slopes, exponents and nodes, apart from the product.
  const std::vector<std::vector<double>> gains{{0, 0, 0, 0, 0, 0, 0, 0},
                                               {7.8, 4.8, 3.2, 1, 0, -2, -4, -5.4},
                                               {15.6, 9.6, 6.4, 2, 0, -4, -8, -10.8},
                                               {23.25, 14.4, 9.6, 3, 0, -6, -12, -16.2},
                                               {28.14, 19.05, 12.79, 4, 0, -8, -15.99, -21.49},
                                               {30.04, 23, 15.9, 5, 0, -10, -19.81, -25.65},
                                               {6, 6, 3, 0, 0, 0, -5, -11.65},
                                               {6, 6, 6, 2.5, 0, -2.5, -9.75, -16.4},
                                               {12, 7, 3, 0, 0, 0, -5, -8.5},
                                               {12, 12, 8, 2.5, 0, -2.5, -9.75, -16.4},
                                               {15, 15, 12.63, 3.95, 0, -2.5, -9.75, -16.4}};
  Signal steps;
  for (const double level : levels) {
    const Signal step = tone(1000, rate / 2, amplitude_for(level));
    steps.insert(steps.end(), step.begin(), step.end());
  }
  for (int characteristic = 1; characteristic <= 11; ++characteristic) {
    const Signal out = with(mp4({steps}, drcc({{characteristic}}) + drci(1, 1, {1})),
                            {.drc = "night"}, Target::mono)[0];
    for (size_t step = 0; step < levels.size(); ++step)
      EXPECT_NEAR(settled_db(slice(out, step * rate / 2, rate / 2), 1000) - levels[step],
                  gains[characteristic - 1][step], 0.1)
          << characteristic << " at " << levels[step];
  }
}

TEST_F(Levels, GainComesBackAfterALoudPassageAndALowToneIsNotDistorted) {
  Signal signal = tone(50, 3 * rate, amplitude_for(-50));
  for (size_t frame = 0; frame < rate; ++frame) signal[frame] *= 50;
  const Signal out = with(save("a.wav", Audio{signal}), {.drc = "night"})[0];
  EXPECT_NEAR(settled_db(slice(out, 0, rate), 50), -16.02 - 4.99, 0.2);
  EXPECT_LT(settled_db(slice(out, 0, rate), 150), -21 - 50);
  EXPECT_NEAR(settled_db(out, 50), -44, 0.1);
}

TEST_F(Levels, ABoostNeverCarriesABangOverFullScale) {
  Signal signal = tone(3000, rate, 0.003);
  for (size_t frame = rate - 999; frame < rate; ++frame) signal[frame] *= 300;
  for (const std::string effect : {"night", "dialog"})
    EXPECT_THAT(with(save("a.wav", Audio{signal}), {.drc = effect})[0],
                testing::Each(testing::FloatNear(0, 1.0001F)));
}

TEST_F(Levels, BandsSumFlatAtUnityGain) {
  std::vector<int> every_crossover{1};
  for (int index = 0; index < 16; ++index)
    every_crossover.insert(every_crossover.end(), {1, index});
  for (const std::vector<int>& bands :
       {{1, 1, 8}, {1, 1, 0, 1, 1}, {1, 1, 3, 1, 9, 1, 15}, every_crossover}) {
    const Signal response =
        with(mp4({impulse(rate / 2, 10)}, drcc({bands}) + drci(1, 1, {1})), {.drc = "1"})[0];
    EXPECT_LT(response[10], 0.4995);
    for (int step = 0; step < 60; ++step) {
      const double hz = 20 * std::pow(1.125, step);
      std::complex<double> sum;
      for (size_t frame = 0; frame < response.size(); ++frame)
        sum += std::polar<double>(1, 2 * std::numbers::pi * hz * frame / rate) *
               double{response[frame]};
      EXPECT_NEAR(20 * std::log10(2 * std::abs(sum)), 0, 0.01) << hz;
    }
  }
}

TEST_F(Levels, EachBandAndChannelFollowsItsOwnSequence) {
  Signal both = tone(100, rate, amplitude_for(-16));
  const Signal high = tone(12000, rate, amplitude_for(-60));
  for (size_t frame = 0; frame < rate; ++frame) both[frame] += high[frame];
  const Audio in{both, tone(1000, rate, amplitude_for(-21)), tone(700, rate, 0.5)};
  const Audio out = with(mp4(in, draft_chnl(3) + drcc({{8, 11, 8}, {6}}) + drci(1, 1, {1, 2, 0})),
                         {.drc = "night"});
  EXPECT_NEAR(settled_db(out[0], 100), -16 - 5, 0.1);
  EXPECT_NEAR(settled_db(out[0], 12000), -60 + 15, 0.1);
  EXPECT_NEAR(settled_db(out[1], 1000), -31, 0.1);
  EXPECT_EQ(out[2], in[2]);
}

TEST_F(Levels, ASetTakesItsPlaceAroundTheDownmixAfterTheOneItDependsOn) {
  // Characteristic 4 takes off 0.6 of the level above -31 dB, and the downmix 6 dB.
  const std::string file = mp4({tone(1000, rate, amplitude_for(-11)), Signal(rate)},
                               dmix(1, 1, 2, "CF") + drcc({{4}}) + drci(1, 1, {1, 0}) +
                                   drci(2, 2, {1}, 2) + drci(3, 4, {1}, 2, 1));
  const auto level = [&](const std::string& drc, Target target) {
    return settled_db(with(file, {.drc = drc}, target)[0], 1000);
  };
  EXPECT_NEAR(level("night", Target::mono), -11 - 12 - 6, 0.1);
  EXPECT_NEAR(level("noisy", Target::mono), -17 - 8.4, 0.1);
  EXPECT_NEAR(level("limited", Target::mono), -29 - 1.2, 0.1);
  EXPECT_NEAR(level("2", Target::binaural), -17 - 8.4, 0.1);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("computed from its characteristics")));
  EXPECT_REFUSED(with(file, {.drc = "2", .downmix = 0}), periphon::UsageError, "is for downmix 2");
  EXPECT_REFUSED(with(file, {.drc = "9"}), periphon::UsageError, "has no DRC set 9");
  EXPECT_REFUSED(with(file, {.drc = "nigt"}), periphon::UsageError, "not a DRC effect");
}

TEST_F(Levels, AFieldGetsOneGainSoDirectionsHold) {
  const Audio field = plane_wave(tone(1000, rate, amplitude_for(-16)), 1, direction(70, 25));
  for (const std::string& boxes : {sa3d(1, {0, 1, 2, 3}), sa3d(1, {0, 1, 2, 3}) + drcc({{8}, {6}}) +
                                                              drci(1, 1, {1, 0, 2, 2})}) {
    for (const Target target : {Target::field, Target::decoded}) {
      const Audio out = with(mp4(field, boxes), {.drc = "night"}, target);
      EXPECT_NEAR(settled_db(out[0], 1000), -21, 0.1);
      EXPECT_LT(error_db(out, plane_wave(out[0], 1, direction(70, 25))), -120);
    }
  }
}

TEST_F(Levels, AllSwitchWhilePlayingWithoutAClick) {
  Audio audio;
  for (const double hz : {100, 130, 160, 50, 190, 220}) audio.push_back(tone(hz, 4 * rate, 0.15));
  const std::string file =
      mp4(audio,
          draft_chnl(6) + dmix(2, 2, 1, "0F6F6FF06FF6") + drcc({{8, 6, 4}}) +
              drci(1, 1, {1, 1, 1, 0, 1, 1}),
          ludt(full_box("tlou", 0, published_entry(published_lkfs(-20), 0x7F, 0x3F))));
  auto options = offline();
  options.hrtf.method = periphon::BinauralMethod::magls;
  options.max_order = 2;
  periphon::Player player(file, options);
  player.play();
  Tape tape(player);
  tape.pull(rate / 2);
  size_t end = rate / 2;
  for (const periphon::Levels& levels :
       std::vector<periphon::Levels>{{-30},
                                     {.downmix = 1},
                                     {.loudness_lufs = -14, .drc = "night"},
                                     {.drc = "noisy", .downmix = 1},
                                     {}}) {
    player.set_levels(levels);
    tape.pull(rate / 2);
    end += rate / 2;
    periphon::RenderFileOptions same;
    static_cast<periphon::RenderOptions&>(same) = options;
    same.levels = levels;
    const Audio wanted = rendered(file, Target::binaural, same);
    for (size_t from = end - rate / 2 + rate / 10; from < end; from += 1920) {
      EXPECT_LT(error_db(slice(tape.all(), from, 1920),
                         slice(wanted, from - player.latency_frames(), 1920)),
                -25)
          << from;
    }
  }
  for (const Signal& ear : tape.all()) EXPECT_LT(worst_click(slice(ear, 4800, end - 4800)), 1e-3);
  EXPECT_REFUSED(player.set_levels({.downmix = 7}), periphon::UsageError, "has no downmix 7");
}

TEST_F(Levels, EachItemOfAListHasItsOwnGainOrANotice) {
  auto options = offline(Target::stereo);
  options.levels = {-23};
  options.on_notice = collect_notices();
  periphon::Player player(
      mp4(quiet, "", ludt(full_box("tlou", 0, published_entry(published_lkfs(-43))))), options);
  player.enqueue(save("b.wav", quiet));
  player.play();
  const Signal left = Tape(player).pull(rate + 4800)[0];
  EXPECT_NEAR(level_db(slice(left, 0, 2400)) - level_db(quiet[0]), 20, 0.01);
  EXPECT_NEAR(level_db(slice(left, rate + 2400, 2400)) - level_db(quiet[0]), 0, 0.01);
  EXPECT_THAT(slice(left, rate, 4800), testing::Each(testing::FloatNear(0, 0.0101F)));
  EXPECT_LT(worst_click(left), 1e-4);
  EXPECT_THAT(notices(),
              ElementsAre(HasSubstr("b.wav: it declares no loudness, so it cannot be normalised")));
}

TEST_F(Levels, TheCInterfaceSetsThemOnPushedPcm) {
  periphon_levels levels = PERIPHON_LEVELS_INIT;
  levels.drc = "night";
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.target = PERIPHON_TO_FIELD;
  options.levels = &levels;
  periphon_renderer* renderer = nullptr;
  ASSERT_EQ(periphon_renderer_create(0, 0, &options, &renderer), PERIPHON_OK);
  const Signal in = tone(1000, rate / 2, amplitude_for(-16));
  Signal out(in.size());
  periphon_renderer_process(renderer, in.data(), out.data(), in.size());
  EXPECT_NEAR(settled_db(out, 1000), -21, 0.1);
  levels.downmix = 1;
  EXPECT_EQ(periphon_set_levels(periphon_renderer_listener(renderer), &levels),
            PERIPHON_ERROR_USAGE);
  EXPECT_EQ(periphon_set_levels(periphon_renderer_listener(renderer), nullptr), PERIPHON_OK);
  periphon_renderer_process(renderer, in.data(), out.data(), in.size());
  EXPECT_NEAR(settled_db(out, 1000), -16, 0.01);
  periphon_renderer_destroy(renderer);
}

}  // namespace
