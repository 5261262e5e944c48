#include <gtest/gtest.h>

#include <limits>

#include "render/fader.hpp"
#include "render/limiter.hpp"
#include "render/slow_twins.hpp"

namespace {

using namespace support;
using periphon::render::Buffer;
using periphon::render::Limiter;

Audio limited(const Audio& in, float* lowest_gain = nullptr) {
  Buffer audio = slow::to_buffer(in);
  Limiter limiter(in.size(), rate, 128);
  for (size_t start = 0; start < audio.frames(); start += 128) {
    const float gain = limiter.process(audio.planes().frame_range(start, 128));
    if (lowest_gain != nullptr) *lowest_gain = std::min(*lowest_gain, gain);
  }
  return slow::to_audio(audio);
}

TEST(Limiter, IsAMillisecondOfDelayBelowTheCeiling) {
  const Audio in{noise(1280, 1, 0.98F)};
  float lowest = 1;
  EXPECT_EQ(slice(limited(in, &lowest), 48, 1000), slice(in, 0, 1000));
  EXPECT_EQ(lowest, 1);
}

TEST(Limiter, TurnsALoudToneDownWithoutDistortingIt) {
  float lowest = 1;
  const Signal out = slice(limited({tone(100, 25600, 4)}, &lowest)[0], 9600, 9600);
  EXPECT_NEAR(amplitude_at(out, 100), Limiter::ceiling, 0.002);
  EXPECT_LT(amplitude_at(out, 300), 1e-4);
  EXPECT_NEAR(lowest, Limiter::ceiling / 4, 1e-3);
}

TEST(Limiter, MeetsEveryPeakWithGainNotClippingAndKeepsTheBalance) {
  Audio in{noise(51200, 1, 1), {}};
  const Signal envelope = noise(200, 2, 2);
  for (size_t i = 0; i < in[0].size(); ++i)
    in[0][i] *= std::pow(envelope[i / 256], 3) * (i / 6000 % 2 == 0 ? 1 : 0.14);
  for (const float sample : in[0]) in[1].push_back(sample / 16);
  const Audio out = limited(in);
  for (size_t i = 0; i < out[0].size(); ++i) {
    ASSERT_LE(std::abs(out[0][i]), Limiter::ceiling);
    ASSERT_NEAR(out[0][i], 16 * out[1][i], 1e-5) << "clipped at frame " << i;
  }
}

TEST(Limiter, RecoversFullyAndSilencesWhatIsNotANumber) {
  Audio in{tone(440, 96000)};
  in[0][100] = 50;
  in[0][200] = std::numeric_limits<float>::quiet_NaN();
  in[0][300] = std::numeric_limits<float>::infinity();
  const Audio out = limited(in);
  EXPECT_EQ(out[0][248], 0);
  EXPECT_EQ(out[0][348], 0);
  EXPECT_EQ(slice(out, 90048, 1000), slice(in, 90000, 1000));
}

TEST(Fader, ArrivesOnTimeAndTurnsBackWithoutAJumpOrACorner) {
  Buffer audio = slow::to_buffer({Signal(1000, 1.0F)});
  periphon::render::Fader fader(1, 400);
  fader.fade_to(0);
  fader.process(audio.planes().frame_range(0, 200));
  fader.fade_to(2);
  fader.process(audio.planes().frame_range(200, 800));
  EXPECT_FLOAT_EQ(audio[0][199], 0.5);
  // Starting again from rest would bend it by 3.7e-3 at the turn.
  for (size_t frame = 2; frame < 1000; ++frame)
    ASSERT_NEAR(audio[0][frame] - 2 * audio[0][frame - 1] + audio[0][frame - 2], 0, 1e-4) << frame;
  EXPECT_LT(audio[0][598], 2);
  EXPECT_EQ(audio[0][599], 2);
}

}  // namespace
