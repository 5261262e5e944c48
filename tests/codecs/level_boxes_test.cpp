#include "support/level_boxes.hpp"

#include <cmath>

#include "support/fixture.hpp"

namespace {

using namespace support;
using periphon::LevelInfo;
using testing::DoubleNear;
using testing::FieldsAre;

class LevelBoxes : public Fixture {
 protected:
  periphon::MediaInfo info_of(size_t channels, const std::string& entry_boxes,
                              const std::string& track_boxes = "") {
    Mp4Track track = pcm_track(tones(channels, 100), entry_boxes);
    track.track_boxes = track_boxes;
    return periphon::inspect(save("a.mp4", mp4_file({track})), collect_notices());
  }

  /// Such as "30 -30 LFE 45/35".
  std::string layout_of(size_t channels, const std::string& chnl) {
    std::ostringstream text;
    const auto link = info_of(channels, chnl).links[0];
    for (const auto& speaker : link.speakers) {
      speaker.low_frequency ? text << "LFE" : text << speaker.azimuth_degrees;
      if (!speaker.low_frequency && speaker.elevation_degrees != 0)
        text << '/' << speaker.elevation_degrees;
      text << ' ';
    }
    return text.str() + link.evidence;
  }

  static std::string text_of(const LevelInfo::LoudnessEntry& entry) {
    std::ostringstream text;
    for (const auto& one : entry.measurements)
      text << one.method << ' ' << one.value << ' ' << one.system << ' ' << one.reliability << "; ";
    return text.str() + entry.form;
  }
};

TEST_F(LevelBoxes, ChnlInEachForm) {
  const std::string draft = "its chnl box (draft)";
  const std::string first = "its chnl box (published, version 0)";
  const std::string second = "its chnl box (published, version 1)";
  EXPECT_EQ(layout_of(6, draft_chnl(6)), "30 -30 0 LFE 110 -110 " + draft);
  EXPECT_EQ(layout_of(3, draft_chnl(3)), "30 -30 0 " + draft);
  EXPECT_EQ(layout_of(4, draft_chnl(6, 0b001100)), "30 -30 110 -110 " + draft);
  EXPECT_EQ(layout_of(3, full_box("chnl", 0, bytes({0, 25, 29, 36}))), "0/90 0/-15 LFE " + draft);
  EXPECT_EQ(layout_of(12, published_chnl(19)),
            "30 -30 0 LFE 135 -135 90 -90 30/35 -30/35 135/35 -135/35 " + first);
  EXPECT_EQ(layout_of(2, published_chnl(6, 0b001111)), "110 -110 " + first);
  // Nine bytes, as a draft box for layout 1 would be.
  EXPECT_EQ(layout_of(7, chnl_of_positions({2, 6, 7, 41, 42, 10, 3})),
            "0 22 -22 150 -150 180 LFE " + first);
  EXPECT_EQ(layout_of(3, full_box("chnl", 0,
                                  bytes({1, 0, 126}) + big(-100, 2) + big(-20, 1) +
                                      bytes({15, 126, 0, 170, 45}))),
            "-100/-20 60 170/45 " + first);
  EXPECT_EQ(layout_of(3, full_box("chnl", 0, bytes({3, 0, 4, 5, 1}))), "110 -110 0 " + first);
  EXPECT_EQ(layout_of(8, full_box("chnl", 1, bytes({0x11, 8, 12, 0}))),
            "0 30 -30 110 -110 135 -135 LFE " + second);
  EXPECT_EQ(layout_of(5, full_box("chnl", 1, bytes({0x11, 5, 6, 1}) + big(32, 8))),
            "0 30 -30 110 -110 " + second);
  EXPECT_EQ(layout_of(3, full_box("chnl", 1, bytes({0x32, 3, 0, 2, 13, 14}))),
            "0 90 -90 " + second);
  EXPECT_EQ(info_of(2, published_chnl(2)).links[0].convention, "stereo");
  EXPECT_THAT(notices(), testing::AllOf(Contains(HasSubstr("no position for 1")),
                                        Contains(HasSubstr("--channel-map"))));
}

TEST_F(LevelBoxes, AVersion1EntryTakesItsRateFromSrat) {
  Mp4Track track =
      pcm_track(tones(3, 2000, 192000), full_box("srat", 0, big(192000, 4)) + draft_chnl(3), 1);
  track.timescale = 192000;
  track.iso_version_1 = true;
  const std::string file = save("a.mp4", mp4_file({track}));
  EXPECT_EQ(periphon::inspect(file).sample_rate_hz, 192000);
  EXPECT_EQ(periphon::inspect(file).links[0].speakers.size(), 3);
  EXPECT_EQ(decoded(file), as_16_bit(tones(3, 2000, 192000)));
}

TEST_F(LevelBoxes, DmixVersion1HasItsOwnTableAndOffsets) {
  const std::vector<double> table{10, 6,    4.5, 3,    1.5, 0,    -0.5, -1,   -1.5, -2,   -2.5,
                                  -3, -3.5, -4,  -4.5, -5,  -5.5, -6,   -6.5, -7,   -7.5, -8,
                                  -9, -10,  -11, -12,  -15, -20,  -25,  -30,  -40};
  for (int code = 0; code < 32; ++code) {
    const auto gains =
        info_of(2, full_box("dmix", 1,
                            bits({{1, 8}, {1, 8}, {1, 8}, {5, 8}, {0, 4}, {code, 5}, {5, 5}})))
            .levels.downmixes.at(0)
            .gains;
    EXPECT_NEAR(gains[0][0], code < 31 ? std::pow(10, table[code] / 20) : 0, 1e-6) << code;
  }
  // Three channels to one, each at 0 dB: a is -9.54 dB and b is 4.77.
  std::string instructions = big(4, 1);
  for (const int offset : {1, 2, 3})
    instructions += bits({{1, 8}, {1, 8}, {offset, 8}, {offset, 4}, {5, 5}, {5, 5}, {5, 5}});
  const auto downmixes =
      info_of(3, draft_chnl(3) + full_box("dmix", 1, instructions + bytes({2, 2, 0x84})))
          .levels.downmixes;
  ASSERT_EQ(downmixes.size(), 4);
  for (const auto& [index, decibels] : {std::pair{0, -5.0}, {1, -9.5}, {2, 5.0}})
    EXPECT_NEAR(20 * std::log10(downmixes[index].gains[0][2]), decibels, 1e-4);
  EXPECT_THAT(downmixes[3], FieldsAre(4, 2, 2, IsEmpty(), "dmix (published, version 1)"));
}

TEST_F(LevelBoxes, DmixVersion0IsDraftOnlyBesideDraftBoxesOrWithAHighId) {
  const auto form = [&](const std::string& boxes, const std::string& track_boxes = "") {
    return info_of(6, boxes, track_boxes).levels.downmixes.at(0).form;
  };
  EXPECT_EQ(form(published_chnl(6) + dmix(1, 1, 1, "000000")), "dmix (published, version 0)");
  EXPECT_EQ(form(published_chnl(6) + dmix(1, 1, 0x81, "")), "dmix (published, version 0)");
  EXPECT_EQ(form(published_chnl(6) + dmix(1, 1, 200, "000000")), "dmix (draft)");
  EXPECT_EQ(form(draft_chnl(6) + dmix(1, 1, 1, "000000F")), "dmix (draft)");
  EXPECT_EQ(
      form(published_chnl(6) + dmix(1, 1, 1, "000000"), linf(full_box("loud", 0, draft_entry({})))),
      "dmix (draft)");
}

TEST_F(LevelBoxes, DraftLoudnessHasEveryMethodSystemAndReliability) {
  const auto entries =
      info_of(2, "",
              linf(full_box("loud", 0,
                            draft_entry({1, 148, 0x23, 2, 0,  0x12, 3, 130, 0x31, 4, 255, 0x40,
                                         5, 24,  0x03, 6, 25, 0x5F, 7, 25,  0,    8, 9,   0},
                                        0, 0, 0xFE80)) +
                   full_box("alou", 0, draft_entry({3, 214, 0}, 2, 7, 0x8180))))
          .levels.loudness;
  ASSERT_EQ(entries.size(), 2);
  EXPECT_EQ(text_of(entries[0]),
            "programme -31 BS.1770 accurate; anchor 6 EBU R 128 ceiling; range 33 user unverified; "
            "top of range -57.75 expert unknown; "
            "maximum momentary 0 unknown accurate; maximum short-term -0.25 reserved reserved; "
            "mixing level 105 unknown unknown; reserved 9 unknown unknown; loud (draft)");
  EXPECT_EQ(entries[0].true_peak_db, -1.5);
  EXPECT_THAT(entries[1], FieldsAre(true, 2, 7, std::nullopt, -1.5,
                                    ElementsAre(FieldsAre("range", 80, "LU", "unknown", "unknown")),
                                    "alou (draft)"));
}

TEST_F(LevelBoxes, PublishedLoudnessInEachVersion) {
  const std::string all =
      published_entry({1,    107, 0x23, 2,    0, 0x12, 3, 255, 0x31, 4, 231, 0x40, 5, 230,
                       0x53, 6,   41,   0x63, 7, 5,    0, 8,   2,    0, 9,   200,  0},
                      0, 0, 688);
  const auto entries =
      info_of(2, "",
              ludt(full_box("tlou", 0, all) +
                   full_box("alou", 0, published_entry(published_lkfs(-20))) +
                   full_box("tlou", 1,
                            bytes({2, 0}) + published_entry(published_lkfs(-18), 3, 0x3F) +
                                bytes({0}) + published_entry(published_lkfs(-17), 0x7F, 5)) +
                   full_box("tlou", 2, bytes({0x41, 9, 0}) + published_entry(published_lkfs(-16)))))
          .levels.loudness;
  ASSERT_EQ(entries.size(), 5);
  EXPECT_EQ(text_of(entries[0]),
            "programme -31 BS.1770 accurate; anchor -57.75 EBU R 128 ceiling; top of range 6 "
            "BS.1770, preprocessed unverified; maximum momentary 0 user unknown; "
            "maximum short-term -0.25 expert accurate; range 10.25 BS.1771 accurate; mixing level "
            "85 unknown unknown; room type 2 unknown unknown; short-term -16 unknown unknown; tlou "
            "(published, version 0)");
  EXPECT_EQ(entries[0].true_peak_db, -1.5);
  EXPECT_EQ(text_of(entries[1]), "programme -20 BS.1770 accurate; alou (published, version 0)");
  EXPECT_THAT(entries[2], FieldsAre(false, 3, LevelInfo::any, std::nullopt, std::nullopt,
                                    testing::SizeIs(1), "tlou (published, version 1)"));
  EXPECT_EQ(entries[3].downmix, LevelInfo::any);
  EXPECT_EQ(text_of(entries[4]),
            "programme -16 BS.1770 accurate; tlou (published, version 2), of a group or after an "
            "equaliser");
}

TEST_F(LevelBoxes, AFragmentUpdatesItsOwnTracksLoudness) {
  Mp4Track track = pcm_track(tones(2, 100));
  track.track_boxes =
      ludt(full_box("tlou", 0, published_entry({1, 200, 0x22, 6, 40, 0x22}, 0, 0, 688)));
  const auto fragment = [](int track_id, double lkfs) {
    return box("moof",
               box("traf", full_box("tfhd", 0, big(track_id, 4)) +
                               ludt(full_box("tlou", 0, published_entry(published_lkfs(lkfs))))));
  };
  const std::string file = mp4_file({track}, false, false, box("mvex", "")) + fragment(1, -20) +
                           fragment(1, -25) + fragment(2, -40);
  const auto entries = periphon::inspect(save("a.mp4", file)).levels.loudness;
  ASSERT_EQ(entries.size(), 1);
  EXPECT_EQ(
      text_of(entries[0]),
      "programme -25 BS.1770 accurate; range 10 BS.1770 ceiling; tlou (published, version 0)");
  EXPECT_EQ(entries[0].true_peak_db, -1.5);
}

TEST_F(LevelBoxes, DraftDrc) {
  const LevelInfo levels = info_of(3,
                                   draft_chnl(3) + drci(4, 0b1001001, {2, 2, 0}, 0, 0, -1) +
                                       drcc({{8}, {1, 2, 0, 3, 13}}, -1) + dmix(2, 2, 9, "0F6F06") +
                                       drci(5, 2, {1, 2}, 9, 4, -1) + drci(6, 4, {1}, 0xFF, 0, -1),
                                   box("tref", box("adrc", big(7, 4))))
                               .levels;
  const auto three_bands = [](const std::vector<size_t>& channels) {
    return FieldsAre(channels, ElementsAre(1, 2, 3), ElementsAre(93.75, 9000));
  };
  const auto one_band = [](const std::vector<size_t>& channels) {
    return FieldsAre(channels, ElementsAre(8), IsEmpty());
  };
  EXPECT_THAT(levels.drc_sets,
              ElementsAre(FieldsAre(4, ElementsAre("night", "clipping", "dialog"), IsEmpty(), 0,
                                    ElementsAre(three_bands({0, 1})), "drci (draft)"),
                          FieldsAre(5, ElementsAre("noisy"), ElementsAre(9), 4,
                                    ElementsAre(one_band({0}), three_bands({1})), "drci (draft)"),
                          FieldsAre(6, ElementsAre("limited"), ElementsAre(LevelInfo::any), 0,
                                    ElementsAre(one_band({})), "drci (draft)")));
  EXPECT_THAT(levels.drc_track_ids, ElementsAre(7));
}

TEST_F(LevelBoxes, PublishedDrc) {
  const std::string basic =
      full_box("udc1", 0, bits({{0, 4}, {2, 5}, {9, 7}})) + full_box("udi1", 0,
                                                                     bits({{0, 3},
                                                                           {3, 6},
                                                                           {2, 5},
                                                                           {0x7F, 7},
                                                                           {0, 3},
                                                                           {0x110, 16},
                                                                           {1, 8},
                                                                           {8, 8},
                                                                           {1, 8},
                                                                           {0, 16}}));
  const std::string coefficients =
      full_box("udc2", 0,
               bits({{0, 2}, {-1, 5}, {1, 1}, {1023, 16}, {2, 8}}) +
                   bits({{0, 4}, {0, 3}, {1, 1}, {31, 16}, {0, 3}, {1, 4}, {0, 1}, {7, 8}}) +
                   bits({{0, 8}, {0, 3}, {2, 4}, {1, 1}, {4, 8}, {5, 8}, {8, 8}}));
  const std::string instructions =
      full_box("udi2", 0,
               bits({{0, 3},
                     {12, 6},
                     {-1, 5},
                     {0, 7},
                     {1, 3},
                     {5, 8},
                     {1, 16},
                     {0, 8},
                     {0, 8},
                     {0, 1},
                     {3, 6},
                     {0, 1}}) +
                   bytes({2, 2, 1, /* sequences */ 1, 2, /* group 1 */ 1, 0x48, 0, /* group 2 */ 0,
                          1, 0x27}));
  EXPECT_THAT(
      info_of(2, basic + coefficients + instructions).levels.drc_sets,
      ElementsAre(FieldsAre(3, ElementsAre("dialog", "clipping"), ElementsAre(LevelInfo::any), 0,
                            ElementsAre(FieldsAre(IsEmpty(), ElementsAre(9), IsEmpty())),
                            "udi1 (published)"),
                  FieldsAre(12, ElementsAre("night"), IsEmpty(), 3,
                            ElementsAre(FieldsAre(ElementsAre(1), ElementsAre(7), IsEmpty()),
                                        FieldsAre(ElementsAre(0), ElementsAre(4, 5),
                                                  ElementsAre(DoubleNear(1500, 1e-9)))),
                            "udi2 (published)")));
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(LevelBoxes, AMalformedOneIsAWarningAndTheAudioPlays) {
  const Audio audio = as_16_bit(tones(5, 500));
  const std::string chnl = chnl_of_positions({0, 1, 2, 4, 5});
  for (const auto& [entry_boxes, track_boxes] : std::vector<std::pair<std::string, std::string>>{
           {full_box("chnl", 0, ""), ""},
           {published_chnl(6), ""},
           {published_chnl(99), ""},
           {full_box("chnl", 7, "abc"), ""},
           {chnl + dmix(2, 2, 1, "000"), ""},
           {chnl + dmix(2, 9, 1, ""), ""},
           {chnl + dmix(1, 1, 0, "00000"), ""},
           {chnl + drcc({{1, 2, 5, 3, 5}}), ""},
           {chnl + drcc({{1}}) + drci(1, 1, {1, 1, 1, 1, 2}), ""},
           {chnl + drcc({{1}}) + drci(1, 1, {1, 1}), ""},
           {chnl + full_box("udi2", 0, "x"), ""},
           {chnl + full_box("srat", 0, big(1, 4)), ""},
           {chnl + big(9999, 4) + "dmix", ""},
           {chnl, ludt(full_box("tlou", 0, published_entry({1, 2, 3}).substr(0, 8)))},
           {chnl, box("udta", big(9999, 4) + "ludt")},
           {chnl, box("tref", box("adrc", "x"))}}) {
    Mp4Track track = pcm_track(audio, entry_boxes);
    track.track_boxes = track_boxes;
    const std::string file = save("a.mp4", mp4_file({track}));
    EXPECT_LT(error_db(channels(rendered(file, periphon::Target::stereo), 0, 1), {[&] {
                         Signal left(500);
                         for (size_t i = 0; i < 500; ++i)
                           left[i] = audio[0][i] + std::sqrt(0.5) * (audio[2][i] + audio[3][i]);
                         return left;
                       }()}),
              -100);
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("the box is ignored")))
        << testing::PrintToString(entry_boxes + track_boxes);
    EXPECT_THROW(periphon::inspect(strictly(file)), periphon::InputError);
  }
}

}  // namespace
