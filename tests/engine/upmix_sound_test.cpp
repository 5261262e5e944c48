#include <numeric>

#include "support/fixture.hpp"
#include "support/test_sounds.hpp"

// What the upmix does to sounds, against the field that their true directions give.
namespace {

using namespace support;
using periphon::Target;

/// In some directions, first order is this much quieter than the truth, which the upmix restores.
constexpr double first_order_level_error_db = 4;

class UpmixSound : public Fixture {
 protected:
  Audio upmixed(const periphon::Input& input, Target target = Target::field, unsigned order = 5) {
    periphon::RenderFileOptions options;
    options.upmix = true;
    options.max_order = order;
    return rendered(input, target, options);
  }
  Audio from_first_order(const Audio& field, Target target = Target::field) {
    return upmixed(save("in.wav", channels(field, 0, 4)), target);
  }
  /// Adding nothing gives 0 dB.
  double higher_orders_error_db(const Audio& truth) {
    return error_db(channels(from_first_order(truth), 4, 32), channels(truth, 4, 32));
  }

  /// Equal, unrelated noises in the N3D channels.
  static Audio diffuse_noise(size_t frames, float amplitude) {
    Audio field;
    for (unsigned acn = 0; acn < 4; ++acn)
      field.push_back(noise(frames, 50 + acn, amplitude / std::sqrt(acn == 0 ? 1.0F : 3.0F)));
    return field;
  }
  /// A fifth-order beam, which passes a wave from there unchanged.
  static Signal beam(const Audio& field, Direction towards) {
    const auto gains = harmonics(5, towards);
    Signal out(field[0].size());
    for (size_t acn = 0; acn < gains.size(); ++acn) {
      const double weight = gains[acn] * (2 * std::floor(std::sqrt(acn)) + 1) / 36;
      for (size_t frame = 0; frame < out.size(); ++frame) out[frame] += weight * field[acn][frame];
    }
    return out;
  }
  static double both_ears_db(const Audio& ears) { return level_db(interleave(ears)); }
};

TEST_F(UpmixSound, OnePlaneWaveBecomesTheTrueFieldAtAnyRateAndOrder) {
  std::mt19937 random(1);
  for (const auto& [sample_rate, order] : std::vector<std::pair<int, unsigned>>{
           {48000, 5}, {8000, 2}, {44100, 7}, {96000, 4}, {192000, 3}}) {
    for (const Direction from :
         {direction(0, 90), direction(180, 0), direction(-90, 0), any_direction(random)}) {
      for (const Signal& signal : {noise(5001, 1), impulse(3000, 0), impulse(3000, 2999),
                                   tone(30, 4000), noise(3, 2), noise(3000, 3, 1e-7F)}) {
        const Audio truth = plane_wave(signal, order, from);
        const Audio field =
            upmixed(save("in.wav", channels(truth, 0, 4), sample_rate), Target::field, order);
        ASSERT_LT(error_db(field, truth), -60)
            << sample_rate << " Hz, " << signal.size() << " frames";
        ASSERT_LT(error_db(channels(field, 0, 4), channels(truth, 0, 4)), -120);
      }
    }
  }
}

TEST_F(UpmixSound, TwoNoisesAtOnceAreToldApart) {
  for (const double apart : {30, 90, 180})
    EXPECT_LT(higher_orders_error_db(sum(plane_wave(noise(20000, 1), 5, direction(10, 0)),
                                         plane_wave(noise(20000, 2), 5, direction(10 + apart, 0)))),
              -30)
        << apart;
}

TEST_F(UpmixSound, TwoTalkersCloseTogetherKeepTheirPlaces) {
  for (const double apart : {5, 15, 30})
    EXPECT_LT(
        higher_orders_error_db(sum(plane_wave(talker(rate, 1), 5, direction(20, 10)),
                                   plane_wave(talker(rate, 2), 5, direction(20 + apart, 10)))),
        -25)
        << apart;
}

TEST_F(UpmixSound, AMovingSourceIsFollowedWithNoClicks) {
  for (const Signal& signal : {talker(rate, 3), faded(tone(200, rate))}) {
    Audio truth(36, signal);
    for (size_t frame = 0; frame < rate; ++frame) {
      const auto gains = harmonics(5, direction(90.0 * frame / rate, 20));
      for (size_t acn = 0; acn < 36; ++acn) truth[acn][frame] *= gains[acn];
    }
    EXPECT_LT(higher_orders_error_db(truth), -20);
    EXPECT_LT(worst_click(from_first_order(truth)[35]), 2 * worst_click(truth[35]) + 1e-4);
  }
}

TEST_F(UpmixSound, AToneInNoiseDoesNotWarble) {
  const Direction from = direction(60, 0);
  const Signal heard = beam(from_first_order(sum(plane_wave(tone(2000, rate, 0.05), 1, from),
                                                 diffuse_noise(rate, 0.05F))),
                            from);
  for (size_t start = 2400; start + 4800 <= rate; start += 1200)
    EXPECT_NEAR(20 * std::log10(amplitude_at(slice(heard, start, 2400), 2000) / 0.05), 0, 1)
        << start;
}

TEST_F(UpmixSound, ASteadySourceDoesNotPumpWhenALouderOneComesAndGoes) {
  Signal bursts = noise(rate, 2, 0.3F);
  for (size_t frame = 0; frame < rate; ++frame) bursts[frame] *= frame / 6000 % 2;
  const Direction from = direction(-70, 0);
  const Audio truth =
      sum(plane_wave(noise(rate, 1, 0.05F), 5, from), plane_wave(bursts, 5, direction(50, 20)));
  const Signal heard = beam(from_first_order(truth), from);
  const Signal wanted = beam(truth, from);
  for (size_t start = 0; start < rate; start += 480)
    EXPECT_NEAR(level_db(slice(heard, start, 480)), level_db(slice(wanted, start, 480)), 1)
        << start;
}

TEST_F(UpmixSound, NorDoesTheAmbienceBetweenSyllables) {
  Signal bursts = tone(700, rate, 0.2);
  for (size_t frame = 0; frame < rate; ++frame)
    bursts[frame] *= std::pow(std::max(0.0, std::sin(25.0 * frame / rate)), 2);
  const Audio field = sum(plane_wave(bursts, 1, direction(50, 0)), diffuse_noise(rate, 0.02F));
  const Audio ears = from_first_order(field, Target::binaural);
  const Audio plain = rendered(save("plain.wav", field), Target::binaural);
  // The third difference leaves the noise's treble, and next to nothing of the tone.
  const auto treble_db = [](const Signal& ear, size_t start) {
    Signal treble = slice(ear, start, 2400);
    for (int pass = 0; pass < 3; ++pass)
      std::adjacent_difference(treble.begin(), treble.end(), treble.begin());
    return level_db(slice(treble, 3, 2397));
  };
  for (size_t start = 0; start < rate; start += 2400)
    EXPECT_NEAR(treble_db(ears[0], start), treble_db(plain[0], start), 1) << start;
}

TEST_F(UpmixSound, CastanetsAmongOtherSoundsHaveNoPreEcho) {
  std::mt19937 random(4);
  constexpr size_t onset = 5000;
  for (int trial = 0; trial < 8; ++trial) {
    Signal click(onset + 37 * trial);
    for (const float sample : clap(random)) click.push_back(sample);
    click.resize(10000);
    const Audio field =
        sum(sum(plane_wave(click, 1, any_direction(random)), diffuse_noise(10000, 3e-4F)),
            plane_wave(noise(10000, 9, 3e-4F), 1, any_direction(random)));
    const Audio ears = from_first_order(field, Target::binaural);
    const Audio plain = rendered(save("plain.wav", field), Target::binaural);
    EXPECT_GT(both_ears_db(slice(plain, onset + 37 * trial, 240)),
              both_ears_db(slice(plain, 0, 4000)) + 30);
    const size_t before = onset + 37 * trial - 700;
    EXPECT_LT(both_ears_db(slice(ears, before, 600)), both_ears_db(slice(plain, before, 600)) + 3);
  }
}

TEST_F(UpmixSound, ApplauseKeepsItsClapsAndGainsTheirDirections) {
  for (const auto& [claps, error] : std::vector<std::pair<int, double>>{{30, -10}, {200, -1}}) {
    std::mt19937 random(5);
    Audio truth(36, Signal(rate));
    for (int count = 0; count < claps; ++count) {
      const Signal one = clap(random);
      const Audio wave = plane_wave(one, 5, any_direction(random));
      const size_t start = random() % (rate - one.size());
      for (size_t acn = 0; acn < 36; ++acn) {
        for (size_t frame = 0; frame < one.size(); ++frame)
          truth[acn][start + frame] += wave[acn][frame];
      }
    }
    EXPECT_LT(higher_orders_error_db(truth), error) << claps;
    // Smeared claps would have a lower kurtosis.
    const auto kurtosis_db = [](const Audio& ears) {
      Signal squares = interleave(ears);
      for (float& sample : squares) sample *= sample;
      return level_db(squares) - 2 * both_ears_db(ears);
    };
    EXPECT_NEAR(kurtosis_db(from_first_order(truth, Target::binaural)),
                kurtosis_db(rendered(save("truth.wav", truth), Target::binaural)), 1)
        << claps;
  }
}

TEST_F(UpmixSound, DiffuseNoiseStaysAtFirstOrder) {
  const Audio field = from_first_order(diffuse_noise(rate, 0.1F));
  EXPECT_LT(level_db(field[30]) - level_db(field[0]), -25);
}

TEST_F(UpmixSound, WhatIsNoSumOfPlaneWavesGivesFiniteQuietOutput) {
  const Signal none(6000);
  const Signal some = noise(6000, 1);
  const Signal other = noise(6000, 2);
  Signal spoilt = some;
  spoilt[100] = NAN;
  spoilt[3000] = INFINITY;
  EXPECT_EQ(from_first_order(Audio(4, none)), Audio(36, none));
  EXPECT_EQ(channels(from_first_order(diffuse_noise(6000, 1e-39F)), 4, 32), Audio(32, none));
  for (const Audio& field : std::vector<Audio>{
           {some, none, none, none}, {none, some, none, none}, {none, some, other, none}})
    EXPECT_LT(level_db(interleave(channels(from_first_order(field), 4, 32))), level_db(some) - 60);
  for (const Audio& field : std::vector<Audio>{Audio(4, some),
                                               {some, other, none, none},
                                               {some, some, other, other},
                                               {spoilt, other, none, some},
                                               Audio(4, Signal(6000, 1)),
                                               diffuse_noise(6000, 9e11F),
                                               Audio(4, noise(6000, 1, 9e11F))}) {
    const Audio out = from_first_order(field);
    const double in_db = level_db(interleave(channels(out, 0, 4)));
    for (size_t acn = 0; acn < 36; ++acn) ASSERT_LT(level_db(out[acn]), in_db + 6) << acn;
    EXPECT_NEAR(both_ears_db(from_first_order(field, Target::binaural)),
                both_ears_db(rendered(save("plain.wav", field), Target::binaural)),
                first_order_level_error_db);
  }
}

TEST_F(UpmixSound, RealRecordingsKeepTheirLevelFromMomentToMoment) {
  SKIP_WITHOUT_SAMPLES();
  for (const std::string name : {"field-bformat-rec3.ogg", "gewandhaus-ir-foa.wav",
                                 "metronome-foa.caf", "nuendo-1oa.wav", "room-bformat-ir.wav"}) {
    periphon::Input input(sample("ambix/" + name));
    input.duration_seconds = 3;
    const Audio ears = upmixed(input, Target::binaural);
    const Audio plain = rendered(input, Target::binaural);
    ASSERT_EQ(ears[0].size(), plain[0].size());
    EXPECT_NEAR(both_ears_db(ears), both_ears_db(plain), first_order_level_error_db) << name;
    for (size_t start = 0; start + 2400 <= plain[0].size(); start += 2400) {
      const double plain_db = both_ears_db(slice(plain, start, 2400));
      if (plain_db > both_ears_db(plain) - 30)
        EXPECT_NEAR(both_ears_db(slice(ears, start, 2400)), plain_db, first_order_level_error_db)
            << name << " " << start;
    }
  }
  // Its own coding noise is at -17 dB.
  const Audio castanets =
      field_of(range_of(sample("ambix/ambiqual-castanets-az60-el60.wav"), 0, 3 * rate));
  EXPECT_LT(error_db(from_first_order(castanets), plane_wave(castanets[0], 5, direction(60, 60))),
            -15);
}

}  // namespace
