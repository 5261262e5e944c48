#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "support/fixture.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;
using Places = std::vector<std::array<double, 2>>;

class Loudspeakers : public Fixture {
 protected:
  Audio feeds(const Audio& in, const std::string& layout) {
    periphon::RenderFileOptions options;
    options.loudspeakers = layout;
    return rendered(save("in.wav", in), Target::loudspeakers, options);
  }

  /// Frame i has the gains for source i.
  Audio gains(const Places& sources, size_t order, const std::string& layout) {
    Audio field((order + 1) * (order + 1));
    for (const auto [azimuth, elevation] : sources) {
      const auto encoded = harmonics(order, direction(azimuth, elevation));
      for (size_t acn = 0; acn < field.size(); ++acn) field[acn].push_back(encoded[acn]);
    }
    return feeds(field, layout);
  }

  static Places spiral(size_t count, double lowest = -90) {
    Places places;
    for (size_t i = 0; i < count; ++i) {
      const double elevation = std::asin(1 - (2 * i + 1.0) / count) * 180 / std::numbers::pi;
      if (elevation >= lowest) places.push_back({std::remainder(137.50776 * i, 360), elevation});
    }
    return places;
  }

  static double energy_range_db(const Audio& gains) {
    std::vector<double> energies(gains[0].size());
    for (const Signal& channel : gains) {
      for (size_t i = 0; i < energies.size(); ++i) energies[i] += channel[i] * channel[i];
    }
    return 10 * std::log10(*std::max_element(energies.begin(), energies.end()) /
                           *std::min_element(energies.begin(), energies.end()));
  }

  static double worst_degrees(const Audio& gains, const Places& sources, const Places& speakers) {
    double worst = 0;
    for (size_t i = 0; i < sources.size(); ++i) {
      Direction heard{};
      for (size_t channel = 0; channel < speakers.size(); ++channel) {
        for (size_t axis = 0; axis < 3; ++axis)
          heard[axis] += std::pow(gains[channel][i], 2) *
                         direction(speakers[channel][0], speakers[channel][1])[axis];
      }
      worst = std::max(worst, degrees_between(heard, direction(sources[i][0], sources[i][1])));
    }
    return worst;
  }

  static std::string json(const Places& speakers, const std::string& first_extra = "") {
    std::ostringstream text;
    text << std::setprecision(9)
         << "{\"Name\": \"caf\u00e9\",\n\"LoudspeakerLayout\": {\"Loudspeakers\": [\n";
    for (size_t i = 0; i < speakers.size(); ++i) {
      text << (i > 0 ? ",\n" : "") << "{\"Azimuth\": " << speakers[i][0]
           << ", \"Elevation\": " << speakers[i][1] << (i == 0 ? first_extra : "")
           << ", \"Channel\": " << i + 1 << "}";
    }
    return text.str() + "]}}\n";
  }

  static Places icosahedron() {
    Places places{{0, 90}, {0, -90}};
    for (int i = 0; i < 10; ++i) places.push_back({36.0 * i, i % 2 == 0 ? 26.565051 : -26.565051});
    return places;
  }

  const std::string ambdec =
      "/version 3\n/dec/chan_mask b\n/dec/freq_bands 2\n/dec/speakers 2\n/dec/coeff_scale "
      "fuma\n/opt/xover_freq 400 # Hz\n"
      "/speakers/{\nadd_spkr L 2 90 0 out:1\nadd_spkr R 2 -90 0 out:2\n/}\n/lfmatrix/{\norder_gain "
      "1 1 0 0\nadd_row 0.5 0.25 0\nadd_row 0.5 -0.25 0\n/}\n"
      "/hfmatrix/{\norder_gain 2 0.5 0 0\nadd_row 0.5 0.25 0\nadd_row 0.5 -0.25 0\n/}\n/end\n";
};

TEST_F(Loudspeakers, UniformLayoutsHaveEvenEnergyAndTrueDirections) {
  skip_without("json");
  const double up = 35.26439;
  const Places cube{{45, -up}, {-45, -up}, {135, -up}, {-135, -up},
                    {45, up},  {-45, up},  {135, up},  {-135, up}};
  const Places sources = spiral(300);
  for (const auto& [layout, speakers] : std::vector<std::pair<std::string, Places>>{
           {"cube", cube},
           {save("12.json", json(icosahedron())), icosahedron()},
           {save("60.json", json(spiral(60))), spiral(60)}}) {
    for (const size_t order : {1, 3, 5}) {
      const Audio got = gains(sources, order, layout);
      EXPECT_LT(energy_range_db(got), 0.5) << layout << " at order " << order;
      EXPECT_LT(worst_degrees(got, sources, speakers), 2) << layout << " at order " << order;
    }
  }
}

TEST_F(Loudspeakers, AFlatRingWorks) {
  Places sources;
  for (int azimuth = 0; azimuth < 360; azimuth += 7) sources.push_back({1.0 * azimuth, 0});
  Places ring;
  for (int i = 0; i < 8; ++i) ring.push_back({45.0 * i, 0});
  for (const size_t order : {1, 3, 7}) {
    for (const auto& [layout, speakers] :
         {std::pair{"ring8", ring}, {"quad", Places{{45, 0}, {-45, 0}, {135, 0}, {-135, 0}}}}) {
      const Audio got = gains(sources, order, layout);
      EXPECT_LT(energy_range_db(got), 0.5) << layout << order;
      EXPECT_LT(worst_degrees(got, sources, speakers), 2) << layout << order;
      EXPECT_LT(energy_range_db(gains(spiral(100), order, layout)), 6)
          << "above and below are still heard";
    }
  }
}

TEST_F(Loudspeakers, SevenOneFourIsEvenAboveTheHorizonInWaveOrder) {
  for (const size_t order : {1, 3, 5, 7}) {
    const double range_db = energy_range_db(gains(spiral(600, 0), order, "7.1.4"));
    EXPECT_LT(range_db, 3) << order;
    std::cout << "order " << order << ": " << range_db << " dB\n";
  }
  const Audio got = gains({{30, 0},
                           {-30, 0},
                           {0, 0},
                           {0, 0},
                           {135, 0},
                           {-135, 0},
                           {90, 0},
                           {-90, 0},
                           {45, 30},
                           {-45, 30},
                           {135, 30},
                           {-135, 30}},
                          7, "4+7+0");
  for (size_t source = 0; source < 12; ++source)
    EXPECT_EQ(peak_index(interleave(slice(got, source, 1))), source == 3 ? 2 : source);
  EXPECT_EQ(got[3], Signal(12));
  const std::string wav = read_file(folder / "rendered.wav");
  uint32_t mask = 0;
  std::memcpy(&mask, &wav[wav.find("fmt ") + 28], 4);
  EXPECT_EQ(mask, 0x2D63F);
}

TEST_F(Loudspeakers, MirroredSourcesGiveMirroredGains) {
  Places sources = spiral(40);
  for (size_t i = 0; i < 40; ++i) sources.push_back({-sources[i][0], sources[i][1]});
  for (const char* layout : {"quad", "cube", "ring5", "0+2+0", "5.1", "7.1", "2+5+0", "4+5+0",
                             "4+5+1", "3+7+0", "4+7+0", "4+9+0", "9+10+3"}) {
    const Audio got = gains(sources, 3, layout);
    for (const Signal& channel : got) {
      if (level_db(channel) < -200) continue;
      const auto mirrors = [&](const Signal& other) {
        return error_db({slice(other, 40, 40)}, {slice(channel, 0, 40)}) < -90;
      };
      EXPECT_EQ(std::count_if(got.begin(), got.end(), mirrors), 1) << layout;
    }
  }
}

TEST_F(Loudspeakers, ThePairGoesToFrontLeftAndRight) {
  const Audio pair = tones(2, 99);
  EXPECT_EQ(feeds(joined(Audio(4, Signal(99)), pair), "5.1"), joined(pair, Audio(4, Signal(99))));
  const Audio ring = feeds(pair, "ring8");
  EXPECT_EQ((Audio{ring[1], ring[7]}), pair);
}

TEST_F(Loudspeakers, ANearerOneIsDelayedAndTurnedDown) {
  skip_without("json");
  const Audio field = plane_wave(noise(999, 1), 1, direction(0, 60));
  const Audio even = feeds(field, save("even.json", json(icosahedron())));
  Audio near = feeds(field, save("near.json", json(icosahedron(), ", \"Radius\": 0.5")));
  for (float& sample : near[0]) sample *= 2;
  EXPECT_LT(error_db({slice(near[0], 70, 900)}, {slice(even[0], 0, 900)}), -120);
  EXPECT_EQ(near[1], even[1]);
}

TEST_F(Loudspeakers, ARadiusThatOnlySomeLackIsNoticed) {
  skip_without("json");
  const Places places{{0, 0}, {120, 0}, {-120, 0}};
  gains({{0, 0}}, 1, save("none.json", json(places)));
  EXPECT_THAT(notices(), testing::Not(testing::Contains(testing::HasSubstr("Radius"))));
  gains({{0, 0}}, 1, save("some.json", json(places, ", \"Radius\": 2")));
  EXPECT_THAT(notices(), testing::Contains(testing::HasSubstr("loudspeaker 2, 3, so 1 m")));
}

TEST_F(Loudspeakers, AnIemDecoderIsScaledWeightedAndRouted) {
  skip_without("json");
  const std::string file =
      save("decoder.json",
           std::string(R"({"Decoder": {"ExpectedInputNormalization": "n3d", "Weights": "inPhase",
      "WeightsAlreadyApplied": false, "Matrix": [[1, 1, 0, 0], [1, -1, 0, 0]], "Routing": [3, 1]}})"));
  const Audio got = gains({{90, 0}}, 3, file);
  EXPECT_LT(error_db(got, {{1 - std::sqrt(3.0F) / 3}, {0}, {1 + std::sqrt(3.0F) / 3}}), -120);
  EXPECT_THAT(notices(), Contains(HasSubstr("reduced from order 3")));
}

TEST_F(Loudspeakers, AnAmbdecPresetHasTwoBandsInPhase) {
  const double low = 0.5 / std::sqrt(2) + 0.25;
  const double high = 1 / std::sqrt(2) + 0.125;
  for (const auto [hz, gain] : Places{{20, low}, {400, (low + high) / 2}, {12000, high}}) {
    const Audio got =
        feeds(plane_wave(tone(hz, 24000, 1), 1, direction(90, 0)), save("a.ambdec", ambdec));
    EXPECT_NEAR(amplitude_at(got[0], hz), gain, 0.003) << hz;
  }
}

TEST_F(Loudspeakers, OtherEncodingsAndLineEndsGiveTheSameDecoder) {
  skip_without("json");
  for (const std::string& text : {json(icosahedron()), ambdec}) {
    const Audio wanted = gains(spiral(20), 2, save("clean", text));
    std::string crlf;
    std::string utf16 = "\xFF\xFE";
    for (const char c : text) crlf += c == '\n' ? "\r\n" : std::string(1, c);
    for (const char c : crlf) utf16 += {c, '\0'};
    std::string latin1 = text;
    std::erase(latin1, '\xC3');
    for (const std::string& saved : {"\xEF\xBB\xBF" + crlf, utf16, latin1})
      EXPECT_EQ(gains(spiral(20), 2, save("other", saved)), wanted);
  }
}

TEST_F(Loudspeakers, BadLayoutsAreRefusedByCause) {
  skip_without("json");
  const auto with = [&](const std::string& text) { gains({{0, 0}}, 1, save("room.json", text)); };
  EXPECT_REFUSED(with("hello"), InputError, "not a loudspeaker layout");
  EXPECT_REFUSED(with("{\n\"a\": ]"), InputError, "line 2");
  EXPECT_REFUSED(with(json({{0, 0}})), InputError, "fewer than two");
  EXPECT_REFUSED(with(json({{0, 0}, {30, 0}}, ", \"Radius\": \"far\"")), InputError,
                 "Radius of loudspeaker 1");
  EXPECT_REFUSED(with(json({{0, 100}, {30, 0}})), InputError, "loudspeaker 1 is out of range");
  EXPECT_REFUSED(with(ambdec.substr(0, ambdec.rfind(" 0\n")) + "\n/}"), InputError, "line 19");
  EXPECT_REFUSED(gains({{0, 0}}, 1, "5.2"), periphon::UsageError, "7.1.4");
}

TEST_F(Loudspeakers, RealLayoutFilesSendASourceToTheSpeakerAtItsPlace) {
  skip_without("json");
  SKIP_WITHOUT_SAMPLES();
  struct Case {
    const char* name;
    std::array<double, 2> source;
    size_t channel;
  };
  for (const auto& [name, source, channel] : {Case{"3D7.1.ambdec", {51, 24}, 0},
                                              {"iem-7.1.4-decoder.json", {-90, 0}, 7},
                                              {"iem-4+9+0.json", {30, 0}, 0},
                                              {"spaudiopy-graz.json", {0, 0}, 0}}) {
    const Audio got = feeds(plane_wave(noise(4800, 1), 5, direction(source[0], source[1])),
                            sample(std::string("layouts/") + name));
    Signal levels;
    for (const Signal& feed : got) levels.push_back(std::pow(10, level_db(feed) / 20));
    EXPECT_EQ(peak_index(levels), channel) << name;
  }
}

}  // namespace
