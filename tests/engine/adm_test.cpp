#include <cmath>
#include <numeric>
#include <regex>

#include "support/adm_fixture.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;
using periphon::UsageError;

class AdmFiles : public AdmFixture {
 protected:
  static std::string range(const std::string& coordinate, double min, double max) {
    const std::string name =
        coordinate.empty() ? "gainInteractionRange" : "positionInteractionRange";
    return tag(name, std::to_string(min), "bound='min' coordinate='" + coordinate + "'") +
           tag(name, std::to_string(max), "bound='max' coordinate='" + coordinate + "'");
  }
  static std::string interaction(const std::string& ranges) {
    return tag("audioObjectInteraction", ranges,
               "onOffInteract='1' gainInteract='1' positionInteract='1'");
  }
  static std::string child(const std::string& id) { return tag("audioObjectIDRef", id); }

  /// The gain with which each of the tones is heard, to two places.
  static std::vector<double> heard(const Signal& w, size_t count) {
    std::vector<double> gains;
    for (size_t index = 0; index < count; ++index)
      gains.push_back(std::round(100 * amplitude_at(w, tone_hz(index)) /
                                 amplitude_at(tones(count, w.size())[index], tone_hz(index))) /
                      100);
    return gains;
  }
};

TEST_F(AdmFiles, TheEbusReferenceRendersAgree) {
  SKIP_WITHOUT_SAMPLES();
  for (const std::string name : {"adm/eat-test-bwf", "adm/eat-interpolation"})
    EXPECT_LT(error_db(on_5_1(sample(name + ".wav")), read_sound(sample(name + ".ref-0+5+0.wav"))),
              -100)
        << name;
  for (const std::string name : {"adm/eat-diffuse", "adm/eat-hoa-routing"})
    EXPECT_LT(error_db(on_5_1(sample(name + ".wav")), read_sound(sample(name + ".ref-0+5+0.wav"))),
              -80)
        << name;
}

TEST_F(AdmFiles, EverySampleIsDescribedAndThoseWithAudioRender) {
  SKIP_WITHOUT_SAMPLES();
  for (const auto& [name, objects] : {std::pair{"dolby-atmos-master.wav", 2},
                                      {"protools-atmos.wav", 5},
                                      {"dolby-sadm.xml", 5},
                                      {"libadm-complementary.xml", 2},
                                      {"libadm-interaction.xml", 2},
                                      {"libadm-kitchen-sink.xml", 5},
                                      {"libadm-time-format.xml", 0}}) {
    const std::string file = sample(std::string("adm/") + name);
    EXPECT_EQ(periphon::inspect(file).scene.value_or(periphon::SceneInfo{}).objects.size(), objects)
        << name;
    if (file.ends_with(".wav")) {
      EXPECT_EQ(field_of(file).size(), 36);
    } else {
      EXPECT_REFUSED(field_of(file), InputError, "no audio");
    }
  }
  for (const std::string name : {"adm/libbw64-odd-data.wav", "adm/libbw64-rf64.wav"})
    EXPECT_FALSE(periphon::inspect(sample(name)).scene);
}

TEST_F(AdmFiles, AnObjectIsWhereAndAsLoudAsItsHierarchySays) {
  adm.object("AO_1",
             child("AO_2") + tag("gain", "-6", "gainUnit='dB'") +
                 tag("positionOffset", "10", "coordinate='azimuth'") + interaction(""),
             "interact='1'");
  adm.object("AO_2",
             adm.track(adm_block(polar(-100, 20) + tag("gain", "0.5"))) +
                 tag("positionOffset", "-5", "coordinate='elevation'") + interaction(""),
             "interact='1'");
  const Signal signal = noise(999, 1);
  const auto expect = [&](const Audio& field, double gain_db, Direction from) {
    Signal scaled = signal;
    for (float& value : scaled) value *= 0.5 * std::pow(10, gain_db / 20);
    EXPECT_LT(error_db(field, plane_wave(scaled, 5, from)), -100);
  };
  expect(field_of(input({signal})), -6, direction(-90, 15));
  expect(rendered(input({signal}), Target::field, facing(30, 10, 20)), -6,
         heard_at(direction(-90, 15), 30, 10, 20));
  expect(field_of(input({signal}, {{"AO_1", "azimuth", 20},
                                   {"ao_2", "azimuth", 30},
                                   {"AO_1", "gain", 3},
                                   {"AO_2", "gain", -1},
                                   {"AO_2", "elevation", 40}})),
         -4, direction(-40, 55));
}

TEST_F(AdmFiles, ObjectsStartAndStopOnTheSampleAlsoWhenNested) {
  adm.object("AO_1", child("AO_2"), "start='00:00:00.00100' duration='00:00:00.05000'");
  adm.object("AO_2",
             adm.track(adm_block(polar(0), "rtime='00:00:00.0' duration='00:00:00.100S48000'") +
                       adm_block(polar(0), "rtime='00:00:00.301S48000' duration='00:00:10.0'")),
             "start='00:00:00.777S48000' duration='00:00:00.01000'");
  Signal wanted(3000);
  std::fill(&wanted[777], &wanted[877], 1);
  std::fill(&wanted[1078], &wanted[1257], 1);
  for (const size_t block : {16, 128, 1000}) {
    periphon::RenderFileOptions options;
    options.block_frames = block;
    EXPECT_EQ(rendered(input(steady(1, 3000)), Target::field, options)[0], wanted);
  }
  EXPECT_EQ(field_of(range_of(input(steady(1, 3000)), 850, 500))[0], slice(wanted, 850, 500));
  periphon::Player player(input(steady(1, 3000)), offline(Target::field));
  player.play();
  EXPECT_EQ(Tape(player).pull(3000, 77)[0], wanted);
}

TEST_F(AdmFiles, GainsMoveOverABlockOrJump) {
  const auto at = [](int frame, int frames) {
    return "rtime='00:00:00." + std::to_string(frame) + "S48000' duration='00:00:00." +
           std::to_string(frames) + "S48000'";
  };
  adm.object(
      "AO_1",
      adm.track(adm_block(polar(90), at(0, 100)) + adm_block(polar(-90), at(100, 1000)) +
                adm_block(polar(90) + tag("jumpPosition", "1", "interpolationLength='0.005'"),
                          at(1100, 500)) +
                adm_block(polar(0) + tag("jumpPosition", "1"), at(1600, 400))));
  Signal leftwards(2000);
  for (size_t frame = 0; frame < 1600; ++frame)
    leftwards[frame] = frame < 100    ? 1
                       : frame < 1100 ? 1 - (frame - 100) / 500.0
                                      : std::min(1.0, (frame - 1100) / 120.0 - 1);
  EXPECT_LT(error_db({field_of(input(steady(1, 2000)))[1]}, {leftwards}), -110);
}

TEST_F(AdmFiles, ACartesianRoomHasItsCornersAtTheLoudspeakers) {
  for (const auto& [x, y, z, azimuth, elevation] : {std::tuple{-1, 1, 0, 30, 0},
                                                    {1, -1, 1, -110, 30},
                                                    {-1, 0, 0, 70, 0},
                                                    {0, -1, 0, 180, 0},
                                                    {0, 0, 1, 0, 90}}) {
    adm = {};
    adm.object("AO_1",
               adm.track(adm_block(tag("cartesian", "1") + tag("position", "0", "coordinate='X'") +
                                   tag("position", std::to_string(y), "coordinate='Y'") +
                                   tag("position", std::to_string(z), "coordinate='Z'"))) +
                   interaction(range("X", -1, 1)),
               "interact='1'");
    EXPECT_LT(
        degrees_between(direction_of(field_of(input(steady(1, 200), {{"AO_1", "x", 1.0 * x}}))),
                        direction(azimuth, elevation)),
        0.01);
  }
}

TEST_F(AdmFiles, ExtentWidensASourceAndDiffusenessDecorrelatesIt) {
  const Signal signal = noise(rate, 1);
  const auto field_with = [&](const std::string& more) {
    adm = {};
    adm.object("AO_1", adm.track(adm_block(polar(90) + more)));
    return field_of(input({signal}));
  };
  // The mean of a cosine over a quarter turn.
  const Audio wide = field_with(tag("width", "90"));
  EXPECT_LT(error_db({wide[0]}, {signal}), -100);
  EXPECT_NEAR(wide[1][5] / signal[5], 0.9003, 0.005);
  EXPECT_LT(degrees_between(direction_of(wide), direction(90, 0)), 0.01);
  EXPECT_LT(level_db(field_with(tag("width", "360") + tag("height", "360"))[1]) - level_db(signal),
            -60);

  const Audio diffuse = field_with(tag("diffuse", "1"));
  EXPECT_NEAR(level_db(diffuse[0]), level_db(signal), 0.1);
  for (const size_t acn : {1, 2, 3}) {
    EXPECT_NEAR(level_db(diffuse[acn]), level_db(signal) - 4.77, 0.1);
    const double shared =
        std::inner_product(diffuse[0].begin(), diffuse[0].end(), diffuse[acn].begin(), 0.0) / rate;
    EXPECT_LT(std::abs(shared) / std::pow(10, (level_db(diffuse[0]) + level_db(diffuse[acn])) / 20),
              0.15);
  }
}

TEST_F(AdmFiles, FieldsComeInEachNormalisationAndByCommonDefinitions) {
  const Audio field = plane_wave(noise(500, 1), 1, direction(50, 20));
  for (const auto& [bank, of_w, of_rest] :
       {std::tuple{"0", 1.0, 1.0}, {"1", 1.0, std::sqrt(3)}, {"2", std::sqrt(0.5), 1.0}}) {
    adm = {};
    Audio stored;
    for (const size_t acn : {3, 0, 1, 2}) {
      adm.common_track("00040" + std::string(bank) + "0" + std::to_string(acn + 1), "00040001");
      for (float& value : stored.emplace_back(field[acn])) value *= acn == 0 ? of_w : of_rest;
    }
    EXPECT_LT(error_db(field_of(save("a.wav", adm.file(stored, ""))), field), -120) << bank;
  }
  adm = {};
  adm.object("AO_1", adm.track(adm_block(tag("order", "2") + tag("degree", "-1") +
                                         tag("normalization", "N3D")),
                               "0004"));
  const Audio second_order = field_of(input(steady(1, 10)));
  EXPECT_NEAR(second_order.at(5)[0], 1 / std::sqrt(5), 1e-6);
  EXPECT_EQ(second_order.size(), 9);
}

TEST_F(AdmFiles, BedsPassThroughAndTheSilentTrackIsSilent) {
  std::string tracks = tag("audioPackFormatIDRef", "AP_00010003");
  for (const char channel : std::string("12-456"))
    tracks += channel == '-' ? tag("audioTrackUIDRef", "ATU_00000000")
                             : adm.common_track(std::string("0001000") + channel);
  adm.object("AO_1", tracks);
  const Audio five = tones(5, 500);
  EXPECT_EQ(on_5_1(input(five)), (Audio{five[0], five[1], Signal(500), five[2], five[3], five[4]}));
  EXPECT_EQ(decoded(input(five)), five);
}

TEST_F(AdmFiles, BinauralAndHeadLockedObjectsIgnoreTheHead) {
  adm.object("AO_1", adm.track("", "0005", "RightEar"));
  adm.object("AO_2", adm.track(adm_block(polar(30))) + tag("headLocked", "1"));
  const Audio in = tones(2, 500);
  const Audio out = rendered(input(in), Target::field, facing(70, 20));
  EXPECT_LT(error_db(out, joined(plane_wave(in[1], 5, direction(30, 0)), {Signal(500), in[0]})),
            -100);
  EXPECT_EQ(on_5_1(input(in), facing(70))[0], in[1]);
}

TEST_F(AdmFiles, ProgrammesAlternativesImportanceAndMuteChooseWhatIsHeard) {
  adm.programme("1002", {"AO_5"});
  adm.programme("1001", {"AO_1", "AO_3", "AO_6"});
  adm.object("AO_1", adm.track(adm_block(polar(0))) + tag("audioComplementaryObjectIDRef", "AO_2"));
  adm.object("AO_2", adm.track(adm_block(polar(0))), "audioObjectName='Français'");
  adm.object("AO_3", child("AO_4"), "importance='4'");
  adm.object("AO_4", adm.track(adm_block(polar(0))));
  adm.object("AO_5", adm.track(adm_block(polar(0))));
  adm.object("AO_6", adm.track(adm_block(polar(0))) + tag("mute", "1") + interaction(""),
             "interact='1'");
  const auto with = [&](const periphon::SceneOptions& options) {
    periphon::Input file = input(tones(5, 9600));
    file.scene = options;
    return heard(field_of(file)[0], 5);
  };
  EXPECT_THAT(with({}), ElementsAre(1, 0, 1, 0, 0));
  EXPECT_THAT(with({.programme = "APR_1002"}), ElementsAre(0, 0, 0, 1, 0));
  EXPECT_THAT(with({.changes = {{"Français", "on", 1}, {"AO_6", "on", 1}}}),
              ElementsAre(0, 1, 1, 0, 1));
  EXPECT_THAT(with({.min_importance = 4}), ElementsAre(1, 0, 1, 0, 0));
  EXPECT_THAT(with({.min_importance = 5}), ElementsAre(1, 0, 0, 0, 0));
  EXPECT_REFUSED(with({.programme = "APR_9"}), InputError, "use APR_1001 or APR_1002");
  EXPECT_REFUSED(with({.changes = {{"AO_1", "on", 0}}}), UsageError,
                 "does not let a listener change");
  EXPECT_REFUSED(with({.changes = {{"AO_5", "on", 1}}}), UsageError, "has no object");
}

TEST_F(AdmFiles, AChangeIsClampedToItsRangeOrRefused) {
  adm.object(
      "AO_1",
      adm.track(adm_block(polar(10))) + interaction(range("", 0.5, 2) + range("azimuth", -30, 30)),
      "interact='1'");
  adm.object("AO_2", interaction(range("", -20, 3)), "interact='0'");
  const Audio field =
      field_of(input(steady(1, 100), {{"AO_1", "gain", 20}, {"AO_1", "azimuth", -80}}));
  EXPECT_NEAR(field[0][0], 2, 1e-5);
  EXPECT_LT(degrees_between(direction_of(field), direction(-20, 0)), 0.01);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("held at 6.02"), HasSubstr("held at -30"),
                                     HasSubstr("above full scale")));
  EXPECT_REFUSED(field_of(input(steady(1, 100), {{"AO_1", "elevation", 5}})), UsageError,
                 "elevation of AO_1");
  EXPECT_REFUSED(field_of(input(steady(1, 100), {{"AO_2", "gain", 1}})), UsageError,
                 "gain of AO_2");
  EXPECT_REFUSED(field_of(input(steady(1, 100), {{"AO_1", "volume", 1}})), UsageError,
                 "use on, gain");
}

TEST_F(AdmFiles, DialogueDucksWhatAllowsIt) {
  adm.programme("1001", {"AO_1", "AO_2", "AO_3"}, "maxDuckingDepth='-6.0206'");
  for (const auto& [id, attributes] : {std::pair{"AO_1", "dialogue='1' duration='00:00:01.0'"},
                                       {"AO_2", ""},
                                       {"AO_3", "disableDucking='1'"}})
    adm.object(id, adm.track(adm_block(polar(0))), attributes);
  periphon::Input file = input(tones(3, 4 * rate));
  EXPECT_THAT(heard(slice(field_of(file)[0], rate / 2, 9600), 3), ElementsAre(1, 1, 1));
  file.scene.duck_db = 12;
  const Signal w = field_of(file)[0];
  EXPECT_THAT(heard(slice(w, rate / 2, 9600), 3), ElementsAre(1, 0.5, 1));
  EXPECT_THAT(heard(slice(w, 3 * rate, 9600), 3), ElementsAre(0, 1, 1));
}

TEST_F(AdmFiles, LiveChangesTakeEffectWithoutAClick) {
  std::string blocks;
  for (int index = 0; index < 200; ++index)
    blocks += adm_block(polar(index / 10.0), "rtime='00:00:00." + std::to_string(241 * index) +
                                                 "S48000' duration='00:00:00.241S48000'");
  adm.object("AO_1", adm.track(blocks) + tag("audioComplementaryObjectIDRef", "AO_2"),
             "interact='1'");
  adm.object("AO_2", adm.track(adm_block(polar(-60))));
  periphon::Player player(input({tone(100, rate), tone(150, rate)}), offline(Target::field));
  player.play();
  Tape tape(player);
  tape.pull(1000);
  player.scene(0).set({"AO_1", "azimuth", 90});
  player.scene(0).set({"AO_1", "gain", -6});
  tape.pull(9600);
  EXPECT_LT(degrees_between(direction_of(tape.pull(480)), direction(94.4, 0)), 0.3);
  player.scene(0).set({"AO_2", "on", 1});
  EXPECT_EQ(player.scene(0).get("AO_1", "on"), 0);
  tape.pull(9600);
  EXPECT_LT(degrees_between(direction_of(tape.pull(480)), direction(-60, 0)), 0.01);
  for (const Signal& channel : channels(tape.all(), 0, 4)) EXPECT_LT(worst_click(channel), 0.002);
}

TEST_F(AdmFiles, ACartesianBedGoesByItsLabels) {
  const auto bed = [&](const std::string& label, int x, int y) {
    return adm.track(adm_block(tag("speakerLabel", label) +
                               tag("position", std::to_string(x), "coordinate='X'") +
                               tag("position", std::to_string(y), "coordinate='Y'")),
                     "0001");
  };
  std::string tracks = bed("urn:itu:bs:2051:0:speaker:M+090", -1, 0);
  tracks += bed("RC_Rrs", 1, -1);
  adm.object("AO_1", tracks);
  EXPECT_LT(degrees_between(direction_of(field_of(input({noise(500, 1), Signal(500)}))),
                            direction(90, 0)),
            0.01);
  EXPECT_LT(degrees_between(direction_of(field_of(input({Signal(500), noise(500, 1)}))),
                            direction(-135, 0)),
            0.01);
}

TEST_F(AdmFiles, APacksImportanceCoversItsOwnChannelsAndThoseBelow) {
  std::string tracks = adm.track(adm_block(polar(0)));
  const std::string second = adm.track(adm_block(polar(0)));
  const size_t split = second.find("<audioTrackUIDRef");
  adm.xml += tag("audioPackFormat", second.substr(0, split),
                 "audioPackFormatID='AP_00031999' importance='2'");
  adm.object("AO_1", tracks + tag("audioPackFormatIDRef", "AP_00031999") + second.substr(split));
  periphon::Input file = input(tones(2, 9600));
  file.scene.min_importance = 5;
  EXPECT_THAT(heard(field_of(file)[0], 2), ElementsAre(1, 0));
}

TEST_F(AdmFiles, ALockKeepsToItsDistanceAndABlockOverridesItsObject) {
  const auto front_left = [&](const std::string& more, const std::string& in_object = "") {
    adm = {};
    adm.object("AO_1", adm.track(adm_block(polar(69) + more)) + in_object);
    return on_5_1(input(steady(1, 200)), facing(in_object.empty() ? 0 : 39))[0].back();
  };
  EXPECT_NEAR(front_left(tag("channelLock", "1", "maxDistance='0.7'")), 1, 1e-5);
  EXPECT_NEAR(front_left(tag("channelLock", "1", "maxDistance='0.6'")), 0.722, 1e-3);
  EXPECT_NEAR(front_left(tag("headLocked", "0"), tag("headLocked", "1")), 1, 1e-5);
}

TEST_F(AdmFiles, CyclesAndDanglingIdsAreErrors) {
  const auto refused = [&](const std::string& first, const std::string& more,
                           const std::string& words) {
    adm = {};
    adm.object("AO_1", adm.track(adm_block(polar(0))) + first);
    adm.xml += more;
    EXPECT_REFUSED(periphon::inspect(input(steady(1, 10))), InputError, words);
    EXPECT_EQ(decoded(input(steady(1, 10))), steady(1, 10));
  };
  refused(child("AO_2"), tag("audioObject", child("AO_1"), "audioObjectID='AO_2'"),
          "in a cycle, through AO_1");
  refused(child("AO_7"), "", "AO_1 refers to the audioObject AO_7, which does not exist");
  refused(tag("audioTrackUIDRef", "ATU_00000009"), "", "the track ATU_00000009");
  refused(tag("audioPackFormatIDRef", "AP_00032000"),
          tag("audioPackFormat", tag("audioPackFormatIDRef", "AP_00032000"),
              "audioPackFormatID='AP_00032000'"),
          "packs refer to each other");
  refused(tag("gain", "loud"), "", "the gain of AO_1 is \"loud\"");
  refused("", "\n<audioObject>", "broken at line 2");
}

TEST_F(AdmFiles, OtherEncodingsPrefixesAndBw64PlayTheSame) {
  adm.object("AO_1", adm.track(adm_block(polar(-70, 10))));
  const Audio signal{noise(301, 1)};
  const Audio wanted = plane_wave(signal[0], 5, direction(-70, 10));
  const std::string prefixed = std::regex_replace(adm.document(), std::regex("<(/?)"), "<$1adm:");
  for (const std::string& axml :
       {"\xEF\xBB\xBF" + adm.document() + std::string(9, '\0'),
        as_utf16("<?xml version='1.0' encoding='UTF-16'?>\r\n" + adm.document()),
        "<!-- \xE9 -->" + prefixed}) {
    for (const bool bw64 : {false, true})
      EXPECT_LT(error_db(field_of(save("a.wav", adm.file(signal, axml, bw64))), wanted), -100);
    EXPECT_EQ(
        periphon::inspect(save("a.xml", axml)).scene.value_or(periphon::SceneInfo{}).objects.size(),
        1);
  }
  periphon::encode_file(save("b.wav", adm.file({tone(500, 9600)})), folder / "a.opus");
  EXPECT_LT(degrees_between(direction_of(field_of(folder / "a.opus")), direction(-70, 10)), 1);
}

}  // namespace
