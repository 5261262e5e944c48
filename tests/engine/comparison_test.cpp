#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "support/fixture.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace {

using namespace support;
using periphon::Comparison;
using periphon::Stimulus;

/// A millisecond each for the renderer and the limiter.
constexpr size_t delay = 96;

class Comparing : public Fixture {
 protected:
  static Audio pull(Comparison& comparison, size_t frames) {
    Signal samples(2 * frames);
    comparison.pull_interleaved(samples.data(), frames);
    return deinterleave(samples, 2);
  }
  static Audio heard(const std::vector<Stimulus>& stimuli, size_t index, size_t frames,
                     double yaw = 0) {
    Comparison comparison;
    comparison.load(stimuli);
    comparison.set_pose(periphon::Pose::from_angles({yaw}));
    comparison.choose(index);
    return pull(comparison, frames);
  }
  static double raised_cosine(double progress) {
    return 0.5 - 0.5 * std::cos(std::numbers::pi * std::clamp(progress, 0.0, 1.0));
  }

  const Signal signal = noise(30000, 1, 0.1);
};

#ifdef __GLIBC__
TEST_F(Comparing, ASetThatHasBeenReplacedIsFreedWithoutAnotherLoad) {
#ifdef PERIPHON_SANITIZED
  GTEST_SKIP() << "a sanitizer keeps its own account of memory";
#endif
  const auto megabytes = [] { return (mallinfo2().hblkhd + mallinfo2().uordblks) / 1e6; };
  const std::vector<Stimulus> stimuli{{save("long.wav", Audio(2, Signal(2500000)))}};
  Comparison comparison;
  const double empty = megabytes();
  for (int load = 0; load < 3; ++load) {
    comparison.load(stimuli);
    pull(comparison, 256);
  }
  EXPECT_TRUE(eventually([&] { return megabytes() - empty < 30; }, 2));
  EXPECT_GT(megabytes() - empty, 19);
}
#endif

TEST_F(Comparing, ASetThatWasReplacedDuringAFadeIsNeverHeard) {
  const std::vector<Stimulus> loud{{save("loud.wav", Audio{signal})}};
  Comparison comparison;
  comparison.load(loud);
  comparison.choose(0);
  pull(comparison, 1280);
  comparison.load(loud);
  pull(comparison, 128);
  comparison.load({{save("silent.wav", Audio{Signal(30000)})}});
  comparison.choose(0);
  EXPECT_EQ(slice(pull(comparison, 2000)[0], 112 + delay, 1500), Signal(1500));
}

TEST_F(Comparing, ASwitchFadesOutThenInAtTheSameSample) {
  const Signal other = noise(30000, 2, 0.1);
  for (const size_t fade : {240, 960}) {
    Comparison comparison({.fade_seconds = 1.0 * fade / rate});
    comparison.load({{save("a.wav", Audio(2, signal))},
                     {.input = save("b.wav", Audio(2, other)), .gain_db = -6.0206}});
    comparison.choose(0);
    pull(comparison, 12800);
    comparison.choose(1);
    Signal wanted;
    for (size_t frame = 0; frame < 3000; ++frame) {
      const double progress = (frame + 1.0) / fade;
      wanted.push_back(signal[12800 + frame - delay / 2] * raised_cosine(1 - progress) +
                       other[12800 + frame - delay / 2] * raised_cosine(progress - 1) / 2);
    }
    EXPECT_LT(
        error_db(slice(pull(comparison, 3000 + delay / 2), delay / 2, 3000), Audio(2, wanted)),
        -100);
  }
}

TEST_F(Comparing, ASwitchToTheSameSoundCannotBeToldFromAnother) {
  const std::string file = save("a.wav", Audio(2, signal));
  const auto switched = [&](size_t to) {
    Comparison comparison;
    comparison.load({{file}, {file}});
    comparison.choose(0);
    pull(comparison, 1000);
    comparison.choose(to);
    return pull(comparison, 1000);
  };
  EXPECT_EQ(switched(0), switched(1));
}

TEST_F(Comparing, PaddingOneStimulusDoesNotLengthenAnotherOfTheSameFile) {
  const periphon::Input plain = save("a.wav", Audio(2, signal));
  periphon::Input padded = plain;
  padded.pad_to_seconds = 2;
  EXPECT_EQ(Comparison().load({{padded}, {plain}}), 1.0 * signal.size() / rate);
}

TEST_F(Comparing, LoopsRepeatAndNothingClicks) {
  Comparison comparison;
  const Stimulus field{save("a.wav", plane_wave(tone(101, rate, 0.2), 1, direction(40, 0)))};
  EXPECT_EQ(comparison.load({field, {save("b.wav", Audio(2, tone(77, 2 * rate)))}}), 1);
  Signal all;
  const auto play = [&](size_t frames) {
    Signal left = pull(comparison, frames)[0];
    all.insert(all.end(), left.begin(), left.end());
    return left;
  };
  comparison.choose(0);
  play(5000);
  comparison.set_loop(0.25, 0.75);
  const Signal looped = play(60000);
  EXPECT_LT(error_db({slice(looped, 26000, 24000)}, {slice(looped, 2000, 24000)}), -100);
  for (const size_t choice : {1, 9, 0, 1, 0, 9, 0}) {
    comparison.choose(choice);
    play(choice == 1 ? 130 : 700);
  }
  comparison.load({field});
  EXPECT_LT(level_db(slice(play(2000), 1000, 1000)), -150);
  comparison.choose(0);
  EXPECT_GT(level_db(play(2000)), -30);
  EXPECT_LT(worst_click(all), 1e-4);
  EXPECT_REFUSED(comparison.set_loop(0.2, 0.69), periphon::UsageError, "half a second");
  EXPECT_REFUSED(comparison.set_loop(0, 1.1), periphon::UsageError, "inside the sound");
  EXPECT_REFUSED(comparison.load({{save("c.wav", tones(4, 999))}}), periphon::InputError,
                 "c.wav: is under half a second");
}

TEST_F(Comparing, WithRepeatingOffEachChoicePlaysOnceFromTheStart) {
  Comparison comparison;
  comparison.load({{save("a.wav", Audio(2, signal))}});
  comparison.set_repeating(false);
  // From silence, after a whole pass, and in the middle of one.
  for (const size_t lead_in : {0, 0, 9000}) {
    if (lead_in > 0) comparison.choose(0);
    pull(comparison, lead_in);
    comparison.choose(0);
    const Signal left = pull(comparison, 40000)[0];
    const auto late = static_cast<size_t>(lag(left, signal, 1000));
    ASSERT_LT(late, 1000);
    EXPECT_LT(error_db({slice(left, late + 240, 29500)}, {slice(signal, 240, 29500)}), -100);
    EXPECT_EQ(slice(left, late + 30001, 8000), Signal(8000));
  }
  comparison.load({{save("b.wav", Audio(2, tone(101, rate / 2, 0.2)))}});
  Signal all;
  for (const size_t frames : {130, 700, 30000, 3000, 100, 5000}) {
    comparison.choose(frames == 100 ? 9 : 0);
    const Signal left = pull(comparison, frames)[0];
    all.insert(all.end(), left.begin(), left.end());
  }
  EXPECT_GT(level_db(all), -30);
  EXPECT_LT(worst_click(all), 1e-4);
}

TEST_F(Comparing, AReportSaysWhetherASoundFollowsTheHead) {
  skip_without("ebur128");
  const std::string field = save("a.wav", plane_wave(signal, 1, direction(40, 10)));
  std::vector<bool> follows;
  for (const auto& report : periphon::examine_stimuli({{field},
                                                       {save("b.wav", Audio(2, signal))},
                                                       {.input = field, .max_order = 0},
                                                       {.input = field, .tracked = false}},
                                                      rate))
    follows.push_back(report.follows_head);
  EXPECT_EQ(follows, (std::vector{true, false, false, false}));
}

TEST_F(Comparing, AStimulusSoundsAsItsRenderDoesAndStereoIsAlignedWithIt) {
  const periphon::Input input =
      range_of(save("a.wav", plane_wave(signal, 3, direction(40, 10))), 1000, 25000);
  periphon::RenderFileOptions options = facing(70);
  options.max_order = 1;
  const Audio ears = rendered(input, periphon::Target::binaural, options);
  const std::vector<Stimulus> stimuli{
      {input}, {.input = input, .max_order = 1}, {save("b.wav", ears)}};
  const Stimulus corrected{.input = input,
                           .hrtf = {.headphone_filter = save("c.wav", Audio{impulse(200, 100)})}};
  EXPECT_EQ(lag(heard({{input}, corrected}, 1, 9000)[0], heard({{input}, corrected}, 0, 9000)[0]),
            0);
  for (const size_t index : {1, 2})
    EXPECT_LT(error_db(slice(heard(stimuli, index, 20000, 70), 2000 + delay, 9000),
                       slice(ears, 2000, 9000)),
              -90);
}

TEST_F(Comparing, AnchorsMeetTheStandardsMaskWithNoDelay) {
  const std::string file = save("a.wav", Audio(2, impulse(30000, 9000)));
  for (const double edge : {3500, 7000}) {
    const Signal response = heard({{file}, {.input = file, .low_pass_hz = edge}}, 1, 20000)[0];
    EXPECT_EQ(peak_index(response), 9000 + delay);
    for (int hz = 0; hz <= 24000; hz += 50) {
      std::complex<double> sum;
      for (size_t frame = 8500; frame < 9600; ++frame)
        sum += std::polar(2.0, 2 * std::numbers::pi * hz * frame / rate) * double{response[frame]};
      const double db = 20 * std::log10(std::abs(sum));
      if (hz <= edge) EXPECT_NEAR(db, 0, 0.1) << hz;
      if (hz >= edge * 8 / 7) EXPECT_LT(db, hz >= edge * 9 / 7 ? -50 : -25) << hz;
    }
  }
}

TEST_F(Comparing, TrackingCanBeLateOrOff) {
  const std::string file = save("a.wav", plane_wave(signal, 1, direction(0, 0)));
  const std::vector<Stimulus> stimuli{
      {file}, {.input = file, .tracker_delay_seconds = 0.2}, {.input = file, .tracked = false}};
  const Audio still = heard(stimuli, 0, 20000);
  const Audio late = heard(stimuli, 1, 20000, 90);
  EXPECT_LT(error_db(heard(stimuli, 2, 20000, 90), still), -100);
  EXPECT_LT(error_db(slice(late, 0, 9600), slice(still, 0, 9600)), -100);
  EXPECT_LT(error_db(slice(late, 10400, 9000), slice(heard(stimuli, 0, 20000, 90), 10400, 9000)),
            -90);
  EXPECT_GT(error_db(slice(late, 10400, 9000), slice(still, 10400, 9000)), -10);
}

TEST_F(Comparing, ExaminingFindsLengthLevelLagAndClipping) {
  skip_without("soxr");
  skip_without("ebur128");
  Signal clipped = tone(1000, rate, 2);
  for (float& sample : clipped) sample = std::clamp(sample, -1.0F, 1.0F);
  const auto reports = periphon::examine_stimuli(
      {{save("a.wav", Audio(2, slice(signal, 500, 24000)))},
       {.input = save("b.wav", Audio(2, slice(signal, 20, 24000))), .gain_db = -3},
       {save("c.wav", Audio(2, slice(signal, 596, 28800)))},
       {save("d.wav", Audio(2, clipped))},
       {save("e.wav", Audio(2, tone(997, 44100, 0.1, 44100)), 44100)}},
      rate);
  EXPECT_EQ(reports[1].lag_seconds, 0.01);
  EXPECT_NEAR(reports[1].loudness_lufs - reports[0].loudness_lufs, -3, 0.1);
  EXPECT_EQ(reports[2].lag_seconds, -0.002);
  EXPECT_EQ(reports[2].seconds, 0.6);
  EXPECT_FALSE(reports[2].clipped);
  EXPECT_TRUE(reports[3].clipped);
  EXPECT_EQ(reports[4].seconds, 1);
  EXPECT_NEAR(reports[4].loudness_lufs, -20, 0.05);
  EXPECT_NEAR(reports[4].peak_db, -20, 0.05);
}

}  // namespace
