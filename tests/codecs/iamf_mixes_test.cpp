#include <numbers>

#include "periphon/periphon.h"
#include "support/iamf_files.hpp"
#include "support/live_fixture.hpp"
#include "support/test_sounds.hpp"

// IAMF's channel layouts, layers, gains and choice of mix.
namespace {

using namespace support;
using periphon::Target;

Signal weighted_sum(const std::vector<std::pair<double, Signal>>& terms) {
  Signal total(terms[0].second.size());
  for (const auto& [gain, signal] : terms) {
    for (size_t frame = 0; frame < total.size(); ++frame) total[frame] += gain * signal[frame];
  }
  return total;
}

/// The downmixes of the specification's annex A2.2, from 7.1.4 in WAVE order.
struct LayerDownmixes {
  LayerDownmixes(const Audio& in, unsigned mode, unsigned weight_index) : full(in) {
    const double alpha = mode % 4 == 1 ? 0.707 : 1;
    const double beta = std::array{1.0, 0.707, 0.866}[mode % 4];
    const double gamma = mode % 4 == 2 ? 0.866 : 0.707;
    const double weight = std::array{0.0,    0.0179, 0.0391, 0.0658, 0.1038, 0.25,
                                     0.3962, 0.4342, 0.4609, 0.4821, 0.5}[weight_index];
    for (const size_t side : {0, 1}) {
      surround5.push_back(weighted_sum({{alpha, in[6 + side]}, {beta, in[4 + side]}}));
      front3.push_back(weighted_sum({{1, in[side]}, {gamma, surround5[side]}}));
      front2.push_back(weighted_sum({{1, front3[side]}, {0.707, in[2]}}));
      top2.push_back(weighted_sum({{1, in[8 + side]}, {gamma, in[10 + side]}}));
      top3.push_back(weighted_sum({{1, top2[side]}, {weight * gamma, surround5[side]}}));
    }
  }

  static constexpr std::array<std::array<int, 2>, 9> counts{
      {{1, 0}, {2, 0}, {5, 0}, {5, 2}, {5, 4}, {7, 0}, {7, 2}, {7, 4}, {3, 2}}};

  Audio own(size_t first, size_t count = 2) const { return channels(full, first, count); }
  Audio tops(unsigned layout) const {
    const auto [around, above] = counts[layout];
    return above == 0 ? Audio{} : above == 4 ? own(8, 4) : around == 3 ? top3 : top2;
  }
  Audio in_wave_order(unsigned layout) const {
    const int around = counts[layout][0];
    if (around <= 2)
      return around == 2 ? front2 : Audio{weighted_sum({{0.5, front2[0]}, {0.5, front2[1]}})};
    return joined(around == 3   ? joined(front3, own(2))
                  : around == 5 ? joined(own(0, 4), surround5)
                                : own(0, 8),
                  tops(layout));
  }
  /// Section 3.6.3.2: the pairs, and then the single channels.
  std::pair<Audio, Audio> group(std::optional<unsigned> before, unsigned layout) const {
    const auto [around, above] = counts[layout];
    if (!before) {
      if (around <= 2)
        return around == 2 ? std::pair(front2, Audio{}) : std::pair(Audio{}, in_wave_order(0));
      return {joined(around == 3 ? front3
                                 : joined(own(0), around == 5 ? surround5 : joined(own(6), own(4))),
                     tops(layout)),
              own(2)};
    }
    const auto [was_around, was_above] = counts[*before];
    Audio pairs;
    Audio singles;
    if (was_around < 5 && around >= 5) pairs = own(0);
    if (was_around < 7 && around == 7) pairs = joined(pairs, own(6));
    if (above > was_above) pairs = joined(pairs, was_above == 0 ? tops(layout) : own(8));
    if (was_around < 3 && around >= 3) singles = own(2);
    if (was_around == 1) singles.push_back(front2[0]);
    return {pairs, singles};
  }

  Audio full, surround5, front3, front2, top2, top3;
};

class IamfMixes : public LiveFixture {
 protected:
  std::string bare(const std::string& descriptors, const Words& units) const {
    return save("a.iamf", iamf::header() + iamf::pcm_codec() + descriptors + concatenated(units));
  }
  std::string in_mp4(const std::string& descriptors, const Words& units) const {
    return save("a.mp4",
                mp4_file({iamf::track(iamf::header() + iamf::pcm_codec() + descriptors, units)}));
  }
  static Audio noises(size_t count, size_t frames) {
    Audio audio;
    while (audio.size() < count) audio.push_back(noise(frames, audio.size() + 1, 0.05F));
    return audio;
  }
  static std::pair<std::vector<iamf::Layer>, std::vector<Words>> stacked(
      const LayerDownmixes& all, const std::vector<unsigned>& layouts) {
    std::vector<iamf::Layer> layers;
    std::vector<Words> substreams;
    for (const unsigned layout : layouts) {
      const auto [pairs, singles] =
          all.group(layers.empty() ? std::nullopt : std::optional(layers.back().layout), layout);
      const auto own = iamf::pcm_substreams(joined(pairs, singles), pairs.size() / 2);
      layers.push_back(
          {layout, static_cast<unsigned>(own.size()), static_cast<unsigned>(pairs.size() / 2)});
      substreams.insert(substreams.end(), own.begin(), own.end());
    }
    return {layers, substreams};
  }
  Audio on_speakers(const periphon::Input& input, const std::string& layout) {
    periphon::RenderFileOptions options;
    options.loudspeakers = layout;
    return rendered(input, Target::loudspeakers, options);
  }
  static periphon::Input with_mix(periphon::Input input, uint32_t id) {
    input.mix = id;
    return input;
  }
  /// Backwards and forwards, so that the checkpoints are made and used.
  void expect_seeks_agree(const std::string& file, const std::vector<size_t>& frames) {
    const Audio whole = decoded(strictly(file));
    for (const size_t first : frames)
      EXPECT_EQ(decoded(range_of(file, first, 600)), slice(whole, first, 600)) << first;
    periphon::Player player(file, offline(Target::decoded));
    player.play();
    for (const size_t first : frames) {
      player.seek(static_cast<double>(first) / rate);
      EXPECT_EQ(slice(Tape(player).pull(1536), 1024, 512), slice(whole, first + 1024, 512))
          << first;
    }
  }

  const Audio bed = noises(12, 2 * iamf::unit_frames);
  const Audio field = plane_wave(noise(bed[0].size(), 20), 1, direction(60, 20));
};

TEST_F(IamfMixes, EveryStackOfLayersGivesItsLastLayout) {
  size_t tried = 0;
  const std::function<void(std::vector<unsigned>)> extend = [&](std::vector<unsigned> layouts) {
    for (unsigned next = 0; next < 9; ++next) {
      const auto now = LayerDownmixes::counts[next];
      const auto before =
          layouts.empty() ? std::array{0, 0} : LayerDownmixes::counts[layouts.back()];
      if (now[0] < before[0] || now[1] < before[1] || now == before) continue;
      layouts.push_back(next);
      const unsigned mode = std::array{0, 1, 2, 4, 5, 6}[tried % 6];
      const unsigned weight = tried++ % 11;
      const LayerDownmixes all(bed, mode, weight);
      const auto [layers, substreams] = stacked(all, layouts);
      const std::string file =
          bare(iamf::layered(1, 0, layers, mode, weight) + iamf::mix(42, {{1}}),
               iamf::units_of(substreams));
      EXPECT_LT(error_db(decoded(strictly(file)), all.in_wave_order(next)), -110)
          << testing::PrintToString(layouts);
      extend(layouts);
      layouts.pop_back();
    }
  };
  extend({});
  EXPECT_GT(tried, 150);
}

TEST_F(IamfMixes, AnOutputGainRestoresOnlyTheChannelsThatItFlags) {
  const LayerDownmixes all(bed, 0, 0);
  LayerDownmixes stored = all;
  stored.front3[1] = weighted_sum({{0.5, all.front3[1]}});
  stored.top3[0] = weighted_sum({{0.5, all.top3[0]}});
  auto [layers, substreams] = stacked(stored, {8, 7});
  layers[0].more = iamf::bytes({0b010010 << 2}) + iamf::db(6.02);
  EXPECT_LT(error_db(decoded(bare(iamf::layered(1, 0, layers) + iamf::mix(42, {{1}}),
                                  iamf::units_of(substreams))),
                     bed),
            -70);
}

TEST_F(IamfMixes, TheOutputTakesTheFirstLayerThatIsLargeEnough) {
  const LayerDownmixes all(bed, 1, 3);
  const auto [layers, substreams] = stacked(all, {1, 2, 7});
  const std::string file =
      bare(iamf::layered(1, 0, layers, 1, 3) + iamf::mix(42, {{1, 0}}), iamf::units_of(substreams));
  EXPECT_LT(error_db(rendered(file, Target::stereo), all.front2), -110);
  EXPECT_LT(error_db(field_of(file), all.front2), -110);
  EXPECT_LT(error_db(on_speakers(file, "5.1"), all.in_wave_order(2)), -100);
  EXPECT_LT(error_db(on_speakers(file, "7.1.4"), bed), -100);
}

TEST_F(IamfMixes, ASmallerOutputTakesTheDownmixThatTheDemixingModeGives) {
  const auto single = [&](const LayerDownmixes& all, unsigned layout, unsigned mode) {
    const auto [layers, substreams] = stacked(all, {layout});
    return bare(iamf::layered(1, 0, layers, mode) + iamf::mix(42, {{1, 0}}),
                iamf::units_of(substreams));
  };
  for (const unsigned mode : {1, 2, 4}) {
    const LayerDownmixes all(bed, mode, 0);
    std::string file = single(all, 5, mode);
    EXPECT_LT(error_db(on_speakers(file, "5.1"), all.in_wave_order(2)), -100);
    EXPECT_LT(error_db(rendered(file, Target::stereo), all.front2), -100);
    EXPECT_LT(error_db(rendered(file, Target::binaural), all.front2), -100);
    EXPECT_LT(error_db(rendered(file, Target::mono), all.in_wave_order(0)), -100);
    EXPECT_LT(error_db(decoded(file), all.in_wave_order(5)), -100);
    file = single(all, 7, mode);
    EXPECT_LT(error_db(on_speakers(file, "2+5+0"), all.in_wave_order(3)), -100);
    EXPECT_LT(error_db(on_speakers(file, "4+5+0"), all.in_wave_order(4)), -100);
    // The modes have no rule for the top loudspeakers, which must still be heard.
    EXPECT_GT(error_db(rendered(file, Target::stereo), all.front2), -10);
  }
}

TEST_F(IamfMixes, ADownmixGlidesFromModeToModeAlsoAfterASeek) {
  const Audio steady(12, Signal(iamf::unit_frames, 0.1F));
  const auto [layers, substreams] = stacked({steady, 0, 0}, {5});
  Words units;
  for (const unsigned mode : {0, 1, 2, 0})
    units.push_back(iamf::block(iamf::demixing_id, iamf::bytes({mode << 5})) +
                    iamf::units_of(substreams)[0]);
  const std::string file = bare(iamf::layered(1, 0, layers, 1) + iamf::mix(42, {{1}}), units);
  const Audio heard = on_speakers(file, "5.1");
  const Signal& surround = heard[4];
  for (size_t unit = 0; const double wanted : {0.2, 0.1414, 0.1866, 0.2})
    EXPECT_NEAR(surround[++unit * iamf::unit_frames - 1], wanted, 1e-5);
  EXPECT_NEAR(surround[0], 0.2, 1e-5);
  for (size_t frame = 1; frame < surround.size(); ++frame)
    ASSERT_NEAR(surround[frame], surround[frame - 1], 3e-4) << frame;
  EXPECT_LT(error_db(on_speakers(range_of(file, 970, 600), "5.1"), slice(heard, 970, 600)), -120);
}

TEST_F(IamfMixes, DemixingFollowsItsBlocksAlsoAfterASeek) {
  const Audio audio = noises(12, 40 * iamf::unit_frames);
  Words units;
  std::vector<iamf::Layer> layers;
  std::mt19937 random(1);
  for (int unit = 0, weight = 0; unit < 40; ++unit) {
    const unsigned mode = random() % 3 + (unit > 1 && (unit < 15 || unit > 30) ? 4 : 0);
    weight = std::clamp(weight + (mode < 4 ? -1 : 1), 0, 10);
    const auto one = stacked({slice(audio, unit * iamf::unit_frames, iamf::unit_frames), mode,
                              static_cast<unsigned>(weight)},
                             {8, 3, 7});
    layers = one.first;
    units.push_back(iamf::block(iamf::demixing_id, iamf::bytes({mode << 5})) +
                    iamf::units_of(one.second)[0]);
  }
  const std::string descriptors = iamf::layered(1, 0, layers, 2, 7) + iamf::mix(42, {{1}});
  for (const std::string& file : {bare(descriptors, units), in_mp4(descriptors, units)}) {
    EXPECT_LT(error_db(decoded(file), audio), -110);
    expect_seeks_agree(file, {16000, 2500, 9000});
  }
}

TEST_F(IamfMixes, ReconGainIsSmoothedAndScalesOnlyRecoveredChannels) {
  const LayerDownmixes all(noises(12, 20 * iamf::unit_frames), 0, 0);
  auto [layers, substreams] = stacked(all, {1, 2});
  layers[1].recon_gain = true;
  Words units = iamf::units_of(substreams);
  Audio wanted = all.in_wave_order(2);
  double average = 1;
  const auto hann = [](double n) { return 0.5 - 0.5 * std::cos(2 * std::numbers::pi * n / 119); };
  for (size_t unit = 0; unit < units.size(); ++unit) {
    const unsigned stored = unit < 12 ? 51 : 200;
    units[unit].insert(0, iamf::block(iamf::recon_gain_id, iamf::bytes({0b01001, 9, stored})));
    const double before = std::exchange(average, 0.25 * stored / 255 + 0.75 * average);
    for (size_t at = 0; at < iamf::unit_frames; ++at)
      wanted[4][unit * iamf::unit_frames + at] *=
          at < 60 ? before * hann(60 + at) + average * hann(at) : average;
  }
  const std::string file = bare(iamf::layered(1, 0, layers) + iamf::mix(42, {{1}}), units);
  EXPECT_LT(error_db(decoded(file), wanted), -110);
  expect_seeks_agree(file, {6000, 1000});
}

TEST_F(IamfMixes, EachLoudspeakerOfEachLayoutIsInItsPlace) {
  constexpr double lfe = 999;
  struct Case {
    unsigned layout, expanded;
    std::vector<std::array<double, 2>> pairs;
    std::vector<double> singles = {};
  };
  for (const Case& one : std::vector<Case>{
           {0, 0, {}, {0}},
           {1, 0, {{30, 0}}},
           {3, 0, {{30, 0}, {110, 0}, {30, 30}}, {0, lfe}},
           {4, 0, {{30, 0}, {110, 0}, {30, 30}, {110, 30}}, {0, lfe}},
           {7, 0, {{30, 0}, {90, 0}, {135, 0}, {45, 30}, {135, 30}}, {0, lfe}},
           {8, 0, {{30, 0}, {45, 30}}, {0, lfe}},
           {15, 0, {}, {lfe}},
           {15, 1, {{110, 0}}},
           {15, 2, {{90, 0}}},
           {15, 3, {{135, 0}}},
           {15, 4, {{45, 30}}},
           {15, 5, {{135, 30}}},
           {15, 6, {{45, 30}, {135, 30}}},
           {15, 7, {{30, 0}}, {0}},
           {15, 8, {{30, 0}, {60, 0}, {90, 0}, {135, 0}, {45, 30}, {90, 30}, {135, 30}}, {0, lfe}},
           {15, 9, {{60, 0}}},
           {15, 10, {{90, 0}}},
           {15, 11, {{90, 30}}},
           {15, 12, {{45, 30}, {90, 30}, {135, 30}}}}) {
    std::vector<std::array<double, 2>> places;
    for (const auto [azimuth, elevation] : one.pairs)
      places.insert(places.end(), {{azimuth, elevation}, {-azimuth, elevation}});
    for (const double azimuth : one.singles) places.push_back({azimuth, 0});
    Audio coded(places.size(), Signal(places.size() * iamf::unit_frames));
    for (size_t channel = 0; channel < coded.size(); ++channel)
      coded[channel][channel * iamf::unit_frames] = 0.5;
    const auto coupled = static_cast<unsigned>(one.pairs.size());
    const iamf::Layer layer{one.layout, coupled + static_cast<unsigned>(one.singles.size()),
                            coupled, one.layout == 15 ? iamf::bytes({one.expanded}) : ""};
    const Audio heard =
        field_of(strictly(bare(iamf::layered(1, 0, {layer}) + iamf::mix(42, {{1}}),
                               iamf::units_of(iamf::pcm_substreams(coded, coupled)))));
    for (size_t channel = 0; channel < coded.size(); ++channel) {
      const auto [azimuth, elevation] = places[channel];
      const Audio own = slice(heard, channel * iamf::unit_frames, 1);
      SCOPED_TRACE(testing::Message() << one.layout << " " << one.expanded << " " << channel);
      ASSERT_GT(own[0][0], 0.1);
      if (azimuth == lfe) {
        EXPECT_EQ(own[3][0], 0);
      } else {
        EXPECT_LT(degrees_between(direction_of(own), direction(azimuth, elevation)), 0.1);
      }
    }
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(IamfMixes, HeadphoneMode0IsAHeadLockedDownmixButOnlyOnHeadphones) {
  const Audio wave = channels(bed, 0, 6);
  const Words units = iamf::units_of(
      iamf::pcm_substreams({wave[0], wave[1], wave[4], wave[5], wave[2], wave[3]}, 2));
  const std::string file = bare(iamf::layered(1, 0, {{2, 4, 2}}) + iamf::mix(42, {{1, 0}}), units);
  Audio wanted;
  for (const size_t side : {0, 1})
    wanted.push_back(weighted_sum(
        {{1, wave[side]}, {std::sqrt(0.5), wave[2]}, {std::sqrt(0.5), wave[4 + side]}}));
  EXPECT_LT(error_db(rendered(file, Target::binaural, facing(90)), wanted), -110);
  EXPECT_LT(error_db(on_speakers(file, "5.1"), wave), -100);

  const Audio pair = channels(bed, 0, 2);
  for (const unsigned layout : {1, 9}) {
    const std::string locked_or_not =
        bare(iamf::layered(1, 0, {{layout, 1, 1}}) + iamf::mix(42, {{1, 1}}),
             iamf::units_of(iamf::pcm_substreams(pair, 1)));
    EXPECT_EQ(error_db(rendered(locked_or_not, Target::binaural, facing(90)), pair) < -110,
              layout == 9);
    EXPECT_LT(error_db(rendered(locked_or_not, Target::stereo), pair), -100);
  }
}

TEST_F(IamfMixes, AFieldLoudspeakersAndAPairSoundTogetherAsEachDoesAlone) {
  const std::string elements = iamf::scene(1, 4) +
                               iamf::layered(2, 4, {{15, 1, 1, iamf::bytes({3})}}) +
                               iamf::layered(3, 5, {{1, 1, 1}});
  auto substreams = iamf::pcm_substreams(field);
  for (const Words& pair : iamf::pcm_substreams(channels(bed, 0, 4), 2)) substreams.push_back(pair);
  const std::string file = bare(elements + iamf::mix(9, {{1, 0}, {2}, {3, 0}}) +
                                    iamf::mix(10, {{1}}) + iamf::mix(11, {{2}, {3, 0}}),
                                iamf::units_of(substreams));
  const Audio rear =
      sum(plane_wave(bed[0], 3, direction(135, 0)), plane_wave(bed[1], 3, direction(-135, 0)));
  EXPECT_LT(error_db(field_of(file), joined(sum(rear, field), channels(bed, 2, 2))), -110);
  EXPECT_LT(error_db(decoded(file), joined(field, channels(bed, 0, 4))), -120);
  auto options = facing(40, 10);
  options.max_order = 3;
  for (const bool upmix : {false, true}) {
    options.upmix = upmix;
    const auto heard = [&](uint32_t id) {
      return slice(rendered(with_mix(file, id), Target::binaural, options), 0, 900);
    };
    EXPECT_LT(error_db(heard(9), sum(heard(10), heard(11))), -90) << upmix;
  }
}

TEST_F(IamfMixes, LoudspeakersBesideAFieldAreRenderedToTheOutputAsTheyAreAlone) {
  auto substreams = iamf::pcm_substreams(field);
  for (const Words& more : iamf::pcm_substreams(channels(bed, 0, 8), 3)) substreams.push_back(more);
  const std::string file =
      bare(iamf::scene(1, 4) + iamf::layered(2, 4, {{1, 1, 1}}) + iamf::layered(3, 5, {{2, 4, 2}}) +
               iamf::mix(9, {{1}, {2}, {3}}) + iamf::mix(10, {{1}}) + iamf::mix(11, {{2}, {3}}),
           iamf::units_of(substreams));
  EXPECT_LT(error_db(channels(on_speakers(file, "5.1"), 3, 1), channels(bed, 7, 1)), -110);
  const std::string decoder = save("decoder.json", std::string(R"({"Decoder": {"Weights": "none",
      "ExpectedInputNormalization": "sn3d", "Matrix": [[1, 1, 0, 0], [1, 0, 0, 1]], "Routing": [1, 2]}})"));
  for (const std::string& layout : Words{"5.1", "7.1.4", decoder, ""}) {
    for (const bool upmix : {false, true}) {
      auto options = facing(upmix ? 0 : 40);
      options.loudspeakers = layout;
      options.upmix = upmix;
      const auto heard = [&](uint32_t id) {
        return rendered(with_mix(file, id), layout.empty() ? Target::stereo : Target::loudspeakers,
                        options);
      };
      EXPECT_LT(error_db(heard(9), sum(heard(10), heard(11))), -90) << layout << upmix;
    }
  }
  const auto focused = [&](uint32_t id) {
    auto options = offline(Target::loudspeakers);
    options.loudspeakers = "5.1";
    periphon::Player player(with_mix(file, id), options);
    player.set_focus({-12, 60});
    player.play();
    return Tape(player).pull(896);
  };
  EXPECT_LT(error_db(channels(focused(9), 3, 1), channels(focused(11), 3, 1)), -90);
  EXPECT_LT(error_db(focused(9), sum(focused(10), focused(11))), -90);
}

TEST_F(IamfMixes, GainsFollowStepsLinesAndCurvesOnTheUntrimmedClock) {
  constexpr size_t frames = 1500 * iamf::unit_frames;
  const auto line = [](double from, double to) {
    return iamf::bytes({1}) + iamf::db(from) + iamf::db(to);
  };
  const auto step = [](double value) { return iamf::bytes({0}) + iamf::db(value); };
  const auto curve = [](double from, double to, double control, unsigned time) {
    return iamf::bytes({2}) + iamf::db(from) + iamf::db(to) + iamf::db(control) +
           iamf::bytes({time});
  };
  Words units = iamf::units_of(iamf::pcm_substreams({Signal(frames, 0.25)}), {700});
  // The element's ticks are 2 frames long. Its blocks list their durations, and then have even
  // ones.
  units[0].insert(0,
                  iamf::block(100, iamf::leb(2400) + iamf::leb(0) + iamf::leb(3) + iamf::leb(400) +
                                       step(-3) + iamf::leb(976) + line(-3, -20) + iamf::leb(1024) +
                                       curve(-20, 0, -30, 64)));
  units[10].insert(0, iamf::block(100, iamf::leb(1200) + iamf::leb(512) + curve(0, -6, 6, 128) +
                                           curve(-6, -9, 50, 0) + line(-9, -1)));
  // The output's timing is in its definition: one line, of 14 seconds.
  units[0].insert(0, iamf::block(101, line(2, -12)));
  const std::string descriptors =
      iamf::scene(1, 1) +
      iamf::mix(42, {{1, 1, iamf::gain(100, -40, rate / 2)}}, {iamf::on_system(0)},
                iamf::gain(101, -40, 1000, iamf::leb(14000) + iamf::leb(14000)));

  const auto bezier = [](double time, double from, double to, double control, double control_time) {
    double low = 0;
    double high = 1;
    for (int halving = 0; halving < 50; ++halving) {
      const double a = (low + high) / 2;
      (2 * (1 - a) * a * control_time + a * a < time ? low : high) = a;
    }
    return (1 - low) * (1 - low) * from + 2 * (1 - low) * low * control + low * low * to;
  };
  Signal wanted;
  for (size_t frame = 700; frame < frames; ++frame) {
    const auto at = static_cast<double>(frame);
    const double element_db = at < 800    ? -3
                              : at < 2752 ? std::lerp(-3, -20, (at - 800) / 1952)
                              : at < 4800 ? bezier((at - 2752) / 2048, -20, 0, -30, 0.25)
                              : at < 5824 ? bezier((at - 4800) / 1024, 0, -6, 6, 0.5)
                              : at < 6848 ? std::lerp(-6, -9, (at - 5824) / 1024)
                                          : std::lerp(-9, -1, std::min(1.0, (at - 6848) / 352));
    wanted.push_back(
        0.25 * std::pow(10, (element_db + std::lerp(2, -12, std::min(1.0, at / 14 / rate))) / 20));
  }
  for (const std::string& file : {bare(descriptors, units), in_mp4(descriptors, units)}) {
    const Audio heard = decoded(strictly(file));
    EXPECT_LT(error_db(heard, {wanted}), -110);
    EXPECT_LT(error_db(slice(heard, 0, 7000), {slice(wanted, 0, 7000)}), -110);
    expect_seeks_agree(file, {600000, 3000, 500000, 250000, 5000, 700000});
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(IamfMixes, DefaultGainsApplyWithoutBlocksOrWithBadOnesAndOneIdCanServeTwo) {
  const std::string descriptors =
      iamf::scene(1, 4) +
      iamf::mix(42, {{1, 1, iamf::gain(7, -4)}}, {iamf::on_system(0)}, iamf::gain(7, 1.5));
  const auto gain_db = [&](const std::string& data) {
    Words units = iamf::units_of(iamf::pcm_substreams(field));
    for (std::string& unit : units)
      unit.insert(0, data.empty() ? "" : iamf::block(7, iamf::leb(480) + iamf::leb(480) + data));
    return level_db(field_of(bare(descriptors, units))[0]) - level_db(field[0]);
  };
  EXPECT_NEAR(gain_db(""), -2.5, 1e-3);
  EXPECT_NEAR(gain_db(iamf::bytes({0}) + iamf::db(-5)), -10, 1e-3);
  EXPECT_THAT(notices(), IsEmpty());
  EXPECT_NEAR(gain_db(iamf::bytes({3}) + iamf::db(-5)), -2.5, 1e-3);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("block is ignored: it needs animation 3")));
}

TEST_F(IamfMixes, TheDefaultMixSuitsTheOutputAndAnyCanBeNamed) {
  // Each is known by its gain.
  const auto mix = [](unsigned id, const Words& layouts, unsigned element = 1) {
    return iamf::mix(id, {{element}}, layouts, iamf::gain(101, -1.0 * id),
                     "Mix " + std::to_string(id));
  };
  const std::string stereo = iamf::on_system(0, -20);
  auto substreams = iamf::pcm_substreams(field);
  substreams.push_back(iamf::pcm_frames(channels(field, 0, 2)));
  std::string descriptors = iamf::scene(1, 4) + iamf::layered(2, 4, {{9, 1, 1}}) +
                            iamf::element(3, 2, {9}, "") + mix(1, {iamf::on_binaural(-9)}, 3) +
                            mix(2, {stereo}) + mix(3, {stereo, iamf::on_system(1)}) +
                            mix(4, {stereo, iamf::on_system(9)}) +
                            mix(5, {stereo, iamf::on_system(9), iamf::on_system(1)});
  const auto chosen = [&](const std::string& layout) {
    const std::string file = bare(descriptors, iamf::units_of(substreams));
    const auto heard = [&](const periphon::Input& input) {
      return level_db(
          (layout.empty() ? rendered(input, Target::binaural) : on_speakers(input, layout))[0]);
    };
    return std::lround(2 + heard(with_mix(file, 2)) - heard(file));
  };
  EXPECT_EQ(chosen(""), 4);
  EXPECT_EQ(chosen("0+2+0"), 2);
  EXPECT_EQ(chosen("5.1"), 3);
  EXPECT_EQ(chosen("7.1"), 4);
  EXPECT_THAT(notices(), Contains(HasSubstr("its mix 1 is skipped: it needs objects")));
  descriptors += mix(6, {stereo, iamf::on_binaural(-21)});
  EXPECT_EQ(chosen(""), 6);
  const std::string file =
      bare(descriptors + mix(4000000000, {stereo}, 2), iamf::units_of(substreams));
  const auto mixes = periphon::inspect(file).mixes;
  ASSERT_EQ(mixes.size(), 7);
  EXPECT_TRUE(mixes[6].played);
  EXPECT_THAT(mixes[5].labels, ElementsAre(std::pair("en", "Mix 6")));
  EXPECT_EQ(mixes[5].loudness.at(1).integrated_lufs, -21);
  EXPECT_EQ(mixes[2].loudness.at(1).integrated_lufs, std::nullopt);
  EXPECT_REFUSED(field_of(with_mix(file, 7)), periphon::InputError,
                 "choose --mix from 1, 2, 3, 4, 5, 6, 4000000000");
  EXPECT_REFUSED(field_of(with_mix(file, 1)), periphon::InputError, "needs objects");
  EXPECT_REFUSED(field_of(with_mix(save("a.wav", field), 1)), periphon::UsageError, "is not IAMF");
  EXPECT_THAT(run({PERIPHON_PROGRAM, "info", file, "--mix", "6"}).out,
              testing::AllOf(HasSubstr("\"Mix 6\" (en) order 1 ambisonics\n"),
                             HasSubstr("on binaural: -21.00 LKFS")));
  EXPECT_THAT(run({PERIPHON_PROGRAM, "info", file, "--json"}).out, HasSubstr("\"id\": 4000000000"));

  periphon_input input = PERIPHON_INPUT_INIT;
  const uint32_t id = 3;
  input.path = file.c_str();
  input.mix = &id;
  periphon_media* media = nullptr;
  ASSERT_EQ(periphon_inspect(&input, nullptr, &media), PERIPHON_OK);
  periphon_media_summary summary = PERIPHON_MEDIA_SUMMARY_INIT;
  periphon_media_mix third = PERIPHON_MEDIA_MIX_INIT;
  periphon_media_get_summary(media, &summary);
  periphon_media_get_mix(media, 2, &third);
  EXPECT_EQ(std::tuple(summary.mix_count, third.id, third.played, third.stereo_lufs,
                       std::string(third.label)),
            std::tuple(7, 3, 1, -20, "Mix 3"));
  periphon_media_destroy(media);
}

TEST_F(IamfMixes, AMixWithMoreChannelsThanAnyProfileIsTheLastChoice) {
  const Audio wide = plane_wave(bed[0], 5, direction(10, 0));
  const std::string large = iamf::scene(1, 36) + iamf::mix(1, {{1}}, {iamf::on_binaural(-20)});
  const Words units = iamf::units_of(iamf::pcm_substreams(joined(wide, field)));
  EXPECT_LT(error_db(field_of(bare(large, units)), wide), -120);
  EXPECT_LT(
      error_db(field_of(bare(iamf::scene(2, 4, 36) + large + iamf::mix(2, {{2}}), units)), field),
      -120);
}

TEST_F(IamfMixes, LoudnessIsThatDeclaredForTheOutput) {
  const std::string with_dialogue =
      iamf::bytes({128, 2}) + iamf::db(-20) + iamf::db(0) + iamf::bytes({1, 1}) + iamf::db(-26);
  const auto gain_db = [&](const Words& layouts, Target target, bool anchor = false) {
    const std::string file = bare(iamf::scene(1, 4) + iamf::mix(42, {{1}}, layouts),
                                  iamf::units_of(iamf::pcm_substreams(field)));
    periphon::RenderFileOptions options;
    options.loudspeakers = target == Target::loudspeakers ? "7.1" : "";
    const double plain = level_db(rendered(file, target, options)[0]);
    options.levels.loudness_lufs = -30;
    options.levels.anchor = anchor;
    return level_db(rendered(file, target, options)[0]) - plain;
  };
  const Words all{with_dialogue, iamf::on_system(9, -18), iamf::on_binaural(-23)};
  EXPECT_NEAR(gain_db(all, Target::binaural), -7, 0.01);
  EXPECT_NEAR(gain_db(all, Target::stereo), -10, 0.01);
  EXPECT_NEAR(gain_db(all, Target::stereo, true), -4, 0.01);
  EXPECT_NEAR(gain_db(all, Target::loudspeakers), -12, 0.01);
  EXPECT_NEAR(gain_db({all[0], all[1], iamf::on_binaural(-128)}, Target::binaural), -10, 0.01);
}

}  // namespace
