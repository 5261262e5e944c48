#include <cmath>
#include <complex>
#include <numbers>

#include "support/adm.hpp"
#include "support/fixture.hpp"

namespace {

using namespace support;

class Equaliser : public Fixture {
 protected:
  void listen_through(const std::string& text, int sample_rate = rate) {
    periphon::RenderFileOptions options;
    options.hrtf.headphone_filter = save("eq.txt", text);
    Signal click(sample_rate);
    click[100] = 0.5;
    heard = rendered(save("click.wav", Audio{click, click}, sample_rate),
                     periphon::Target::binaural, options);
  }
  double gain_db(double hz, size_t ear = 0) const {
    std::complex<double> sum;
    const auto frames = static_cast<double>(heard[ear].size());
    for (size_t frame = 0; frame < heard[ear].size(); ++frame)
      sum += std::polar(2.0, -2 * std::numbers::pi * hz * frame / frames) *
             static_cast<double>(heard[ear][frame]);
    return 20 * std::log10(std::abs(sum));
  }

  Audio heard;
};

TEST_F(Equaliser, EachFilterHasTheGainsThatDefineIt) {
  struct Case {
    std::string filter;
    double hz, db;
  };
  for (const int sample_rate : {44100, 96000}) {
    for (const auto& [filter, hz, db] :
         std::vector<Case>{{"PK Fc 1000 Hz Gain -4.0 dB Q 2.00", 1000, -4},
                           {"PK Fc 25 Hz Gain 9 dB Q 3", 25, 9},
                           {"PK Fc 100 Hz Gain 8 dB BW Oct 2", 200, 4},
                           {"PK Fc 1.000 Hz Gain 3 dB Q 9", 1000, 3},
                           {"LSC Fc 300 Hz Gain 6 dB Q 0.70", 300, 3},
                           {"LSC Fc 300 Hz Gain 6 dB Q 0.70", 10, 6},
                           {"HSC Fc 3000 Hz Gain -8 dB Q 0.70", 3000, -4},
                           {"HS Fc 1000 Hz Gain -8 dB", 20000, -8},
                           {"LP Fc 2000 Hz", 2000, -3.01},
                           {"HPQ Fc 80 Hz Q 2", 80, 6.02},
                           {"AP Fc 500 Hz Q 1", 450, 0},
                           {"HSC Fc 60000 Hz Gain 6 dB Q 0.7", 9000, 0}}) {
      listen_through("Preamp: -6 dB\nFilter 1: ON " + filter +
                         "\nFilter 2: OFF PK Fc 1000 Hz Gain 20 dB Q 1\n",
                     sample_rate);
      EXPECT_NEAR(gain_db(hz), db - 6, 0.05) << filter;
    }
  }
}

TEST_F(Equaliser, AGraphicCurveIsFollowedWithoutDelay) {
  listen_through("GraphicEQ: 20 4; 80 -2; 500 -2; 2000 -10; 8000 0");
  for (const auto& [hz, db] : {std::pair{40, 1}, {200, -2}, {1000, -6}, {4000, -5}, {16000, 0}})
    EXPECT_NEAR(gain_db(hz), db, 0.05) << hz;
  EXPECT_EQ(peak_index(heard[0]), 100);
}

TEST_F(Equaliser, IsReadAsPeopleSaveItWithEachEarItsOwn) {
  listen_through(
      as_utf16("# For my ears\r\nNotes: none\r\nChannel: R\r\n\tfilter:  on pk  fc 1000Hz gain "
               "-4,5dB q 1,4 # dip\r\nChannel: all\r\nPreamp: -1 dB"));
  EXPECT_NEAR(gain_db(1000, 0), -1, 0.01);
  EXPECT_NEAR(gain_db(1000, 1), -5.5, 0.02);
}

TEST_F(Equaliser, WhatCannotBeAppliedIsRefusedByItsLine) {
  for (const auto& refused :
       {std::pair{"Preamp: 0 dB\nFilter: ON XYZ Fc 1 Hz", "line 2: its filter type is \"XYZ\""},
        {"Filter: ON PK Fc 100 Hz Q 1", "line 1: its gain"},
        {"Filter: ON PK Fc 100 Hz Gain 1 dB Q 0", "line 1: its Q"},
        {"GraphicEQ: 20 1; 30", "line 1: \"30\""},
        {"Preamp: 0 dB\nFiltr 1: ON PK Fc 100 Hz Gain 1 dB Q 1", "line 2: it looks like a filter"},
        {"Include: other.txt", "include is not supported"},
        {"Preamp: 90 dB", "over 60 dB"},
        {"frequency,raw\n20,1", "no Preamp, Filter or GraphicEQ"}})
    EXPECT_REFUSED(listen_through(refused.first), periphon::InputError, refused.second);
}

}  // namespace
