#include <clocale>

#ifdef PERIPHON_SANITIZED_FOR_LEAKS
#include <sanitizer/lsan_interface.h>
#endif

#include "support/large_inputs.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Target;

class HardCases : public Fixture {
 protected:
  static Audio poisoned(Audio audio) {
    for (Signal& signal : audio) {
      signal[1000] = NAN;
      signal[1001] = INFINITY;
      signal[1002] = signal[1003] = 3e38F;
    }
    return audio;
  }

  /// A two-band decoder, whose crossovers are recursive.
  std::string two_bands() const {
    const std::string rows = "add_row 0.5 0.5 0.5\nadd_row 0.5 -0.5 0.5\nadd_row 0.5 0 -0.5\n";
    return save("a.ambdec",
                "/version 3\n/dec/chan_mask b\n/dec/freq_bands 2\n/dec/speakers "
                "3\n/dec/coeff_scale sn3d\n/opt/xover_freq 400.5\n"
                "/speakers/{\nadd_spkr A 1.5 60 0\nadd_spkr B 1.5 -60 0\nadd_spkr C 2.5 180 0\n/}\n"
                "/lfmatrix/{\norder_gain 1 1 1 1\n" +
                    rows + "/}\n/hfmatrix/{\norder_gain 1.2 0.8 1 1\n" + rows + "/}\n/end\n");
  }
};

TEST_F(HardCases, SamplesThatAreNoNumbersInAFileBecomeSilence) {
  Audio silenced = tones(4, 9000);
  for (Signal& signal : silenced) std::fill_n(&signal[1000], 4, 0);
  EXPECT_EQ(rendered(save("a.wav", poisoned(silenced)), Target::binaural),
            rendered(save("b.wav", silenced), Target::binaural));
  EXPECT_EQ(decoded(save("a.mp4", mp4_file({float_track(poisoned(silenced))}))), silenced);
}

TEST_F(HardCases, PushedSamplesThatAreNoNumbersBecomeSilenceToo) {
  Audio silenced = tones(4, 9000);
  for (Signal& signal : silenced) std::fill_n(&signal[1000], 4, 0);
  for (const Target target : {Target::binaural, Target::loudspeakers, Target::stereo}) {
    for (const bool scene : {false, true}) {
      periphon::RenderOptions options;
      options.target = target;
      options.max_order = 1;
      options.loudspeakers = two_bands();
      if (!scene) options.levels.drc = "night";
      const auto render = [&](const Audio& in) {
        const auto renderer =
            scene ? std::make_unique<periphon::Renderer>(
                        periphon::Scene{{{.order = 1, .reverb_gains_db = {0}}},
                                        {{{{1000, 0.2, -10}}}}},
                        rate, options)
                  : std::make_unique<periphon::Renderer>(periphon::FieldFormat{}, options);
        Signal out(in[0].size() * renderer->output_channels());
        renderer->process_interleaved(interleave(in).data(), out.data(), in[0].size());
        return out;
      };
      EXPECT_EQ(render(poisoned(silenced)), render(silenced));
    }
  }
}

TEST_F(HardCases, AnEncoderTakesSamplesThatAreNoNumbersAsSilence) {
  Audio silenced = tones(4, rate);
  std::fill_n(&silenced[0][1000], 4, 0);
  const auto encoded = [&](const Audio& in) {
    periphon::Encoder encoder(folder / "a.opus", {});
    const std::array planes{in[0].data(), in[1].data(), in[2].data(), in[3].data()};
    encoder.write(planes.data(), rate);
    encoder.finish();
    return field_of(folder / "a.opus");
  };
  EXPECT_EQ(encoded(joined(poisoned({silenced[0]}), channels(silenced, 1, 3))), encoded(silenced));
}

TEST_F(HardCases, AHostsDecimalCommaChangesNothing) {
  ASSERT_EQ(run({"localedef", "-i", "de_DE", "-f", "UTF-8", folder / "comma"}).code, 0);
  Adm adm;
  adm.object("AO_1", adm.track(adm_block(polar(10.5) + tag("gain", "0.5"))),
             "start='00:00:00.00150'");
  const Words files{save("a.wav", adm.file(tones(1, 999))), save("b.wav", tones(4, 999)),
                    save("head.csv", "0,0.5,0,0\n0.01,1.5,0,0\n"), two_bands(),
                    save("room.json", large::loudspeakers(12))};
  const auto everything = [&] {
    periphon::RenderFileOptions options;
    options.head = periphon::Trajectory::from_csv(files[2]);
    options.hrtf = {.taps = 200, .method = periphon::BinauralMethod::least_squares};
    Audio all = joined(rendered(files[0], Target::field, options),
                       rendered(files[1], Target::binaural, options));
    for (const size_t layout : {3, 4}) {
      options.loudspeakers = files[layout];
      all = joined(all, rendered(files[1], Target::loudspeakers, options));
    }
    periphon::encode_file(files[1], folder / "a.opus");
    periphon::PlayerOptions logging = offline(Target::field);
    logging.head = options.head;
    logging.head_log = folder / "log.csv";
    periphon::Player player(files[1], logging);
    player.play();
    Tape(player).pull(999);
    player.close();
    return std::tuple(all, periphon::inspect(folder / "a.opus").tags,
                      read_file(folder / "log.csv"));
  };
  setenv("LOCPATH", folder.path.c_str(), 1);
  {
#ifdef PERIPHON_SANITIZED_FOR_LEAKS
    const __lsan::ScopedDisabler glibc_leaks_a_copy_of_locpath;
#endif
    std::locale::global(std::locale("comma"));
  }
  ASSERT_STREQ(std::localeconv()->decimal_point, ",");
  const auto with_comma = everything();
  std::locale::global(std::locale::classic());
  EXPECT_TRUE(with_comma == everything());
}

}  // namespace
