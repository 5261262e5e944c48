// The parts of an ADM document around its objects' positions.
#include "support/adm_fixture.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::Target;

class AdmDocuments : public AdmFixture {
 protected:
  void programme(const std::string& content, const std::string& attributes = "",
                 const std::string& number = "1001") {
    adm.xml +=
        tag("audioProgramme", tag("audioContentIDRef", "ACO_" + number) + content,
            "audioProgrammeID='APR_" + number + "' " + attributes) +
        tag("audioContent", tag("audioObjectIDRef", "AO_1"), "audioContentID='ACO_" + number + "'");
  }

  /// Each channel is its block's content.
  void matrix(const std::string& pack, const std::string& references,
              const std::vector<std::pair<std::string, std::string>>& channels) {
    std::string listed = references;
    for (const auto& [id, block] : channels) {
      listed += tag("audioChannelFormatIDRef", id);
      adm.xml += tag("audioChannelFormat", adm_block(block), "audioChannelFormatID='" + id + "'");
    }
    adm.xml += tag("audioPackFormat", listed, "audioPackFormatID='" + pack + "'");
  }
  static std::string term(const std::string& input, const std::string& attributes) {
    return tag("coefficient", input, attributes);
  }
  static std::string output(const std::string& id) { return tag("outputChannelFormatIDRef", id); }
};

TEST_F(AdmDocuments, ADirectMatrixMixesDelaysAndInverts) {
  matrix(
      "AP_00021001",
      tag("inputPackFormatIDRef", "AP_00010002") + tag("outputPackFormatIDRef", "AP_00010003"),
      {{"AC_00021001", output("AC_00010003") + tag("gain", "0.5") +
                           tag("matrix", term("AC_00010001", "gain='1'") +
                                             term("AC_00010002", "gain='-6.0206' gainUnit='dB'"))},
       {"AC_00021002",
        output("AC_00010005") + tag("matrix", term("AC_00010002", "phase='180' delay='1'"))}});
  std::string tracks = adm.common_track("00010001", "00021001");
  tracks += adm.common_track("00010002", "00021001");
  adm.object("AO_1", tag("audioPackFormatIDRef", "AP_00021001") + tracks);
  const Audio in{noise(3000, 1), noise(3000, 2)};
  Audio wanted(6, Signal(3000));
  for (size_t frame = 0; frame < 3000; ++frame) {
    wanted[2][frame] = in[0][frame] / 2 + in[1][frame] / 4;
    wanted[4][frame] = frame < 48 ? 0 : -in[1][frame - 48];
  }
  EXPECT_LT(error_db(on_5_1(input(in)), wanted), -90);
  EXPECT_LT(error_db(on_5_1(range_of(input(in), 1500, 1000)), slice(wanted, 1500, 1000)), -90);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(AdmDocuments, MidAndSideAreDecodedAndACycleIsRefused) {
  for (const std::string pack : {"AP_00021001", "AP_00021002"}) {
    adm = {};
    matrix("AP_00021001",
           tag("inputPackFormatIDRef", "AP_00010002") + tag("decodePackFormatIDRef", "AP_00021002"),
           {{"AC_00021001", tag("matrix", term("AC_00010001", "") + term("AC_00010002", ""))},
            {"AC_00021002",
             tag("matrix", term("AC_00010001", "") + term("AC_00010002", "gain='-1'"))}});
    matrix(
        "AP_00021002",
        tag("encodePackFormatIDRef", "AP_00021001") + tag("outputPackFormatIDRef", "AP_00010002"),
        {{"AC_00021003",
          output("AC_00010001") +
              tag("matrix", term("AC_00021001", "gain='0.5'") + term("AC_00021002", "gain='0.5'"))},
         {"AC_00021004",
          output("AC_00010002") + tag("matrix", term("AC_00021001", "gain='0.5'") +
                                                    term("AC_00021002", "gain='-0.5'"))}});
    std::string tracks;
    for (const std::string id : {"1001", "1002"}) {
      tracks += adm.common_track("0002" + id, "00021001");
      adm.xml += tag("audioTrackUID", tag("audioChannelFormatIDRef", "AC_0002" + id),
                     "UID='ATU_0000" + id + "'");
    }
    adm.object("AO_1", tag("audioPackFormatIDRef", pack) + tracks);
    EXPECT_THAT(gains_of(0, 2), are({0.5, 0.5, 0, 0, 0, 0})) << pack;
    EXPECT_THAT(gains_of(1, 2), are({0.5, -0.5, 0, 0, 0, 0})) << pack;
  }
  adm.xml.replace(adm.xml.find("gain='0.5'>AC_00021001") + 11, 11, "AC_00021003");
  EXPECT_REFUSED(gains_of(0, 2), InputError, "from itself");
}

TEST_F(AdmDocuments, AProgrammeChoosesAnAlternativeValueSet) {
  programme("");
  programme(tag("alternativeValueSetIDRef", "AVS_1_0002"), "", "1002");
  adm.object(
      "AO_1",
      adm.track(adm_block(polar(0))) + tag("gain", "0.5") +
          tag("alternativeValueSet", tag("mute", "1"), "alternativeValueSetID='AVS_1_0001'") +
          tag("alternativeValueSet",
              tag("gain", "0.25") + tag("positionOffset", "30", "coordinate='azimuth'"),
              "alternativeValueSetID='AVS_1_0002'"));
  EXPECT_THAT(gains_of(), are({0, 0, 0.5, 0, 0, 0}));
  periphon::Input other = input(steady(1, 300));
  other.scene.programme = "APR_1002";
  EXPECT_NEAR(on_5_1(other)[0][200], 0.25, 1e-5);
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(AdmDocuments, AProgrammeHasItsOwnLengthAndLoudness) {
  programme(tag("loudnessMetadata", tag("integratedLoudness", "-10")),
            "start='10:00:00.00000' end='10:00:00.01000'");
  adm.object("AO_1", adm.track(adm_block(polar(30))));
  periphon::RenderFileOptions options;
  options.levels.loudness_lufs = -30;
  const Signal left = on_5_1(input(steady(1, 1000)), options)[0];
  EXPECT_NEAR(left[479], 0.1, 1e-5);
  EXPECT_EQ(slice(left, 480, 520), Signal(520));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("programme ends after 0.010 s")));
}

TEST_F(AdmDocuments, AProgrammesMalformedExtrasDoNotStopIt) {
  programme(tag("loudnessMetadata", tag("integratedLoudness", "-inf")) +
                tag("audioProgrammeReferenceScreen", "", "aspectRatio='0'"),
            "end='soon'");
  adm.object("AO_1", adm.track(adm_block(polar(30) + tag("screenRef", "1"))));
  EXPECT_THAT(gains_of(), are({1, 0, 0, 0, 0, 0}));
  EXPECT_THAT(notices(),
              ElementsAre(HasSubstr("soon"), HasSubstr("integratedLoudness"), HasSubstr("screen")));
}

TEST_F(AdmDocuments, ABxmlChunkIsReadPlainOrGzipped) {
  adm.object("AO_1", adm.track(adm_block(polar(-70, 10))));
  const Audio signal{noise(301, 1)};
  run({"gzip", save("adm.xml", adm.document())});
  const std::string gzipped = read_file(folder / "adm.xml.gz");
  const auto field_with = [&](const std::string& chunk) {
    return field_of(save("a.wav", adm.file(signal, chunk, false, "bxml")));
  };
  for (const std::string& chunk : {little(0, 2) + adm.document(), little(1, 2) + gzipped})
    EXPECT_LT(error_db(field_with(chunk), plane_wave(signal[0], 5, direction(-70, 10))), -100);
  EXPECT_REFUSED(field_with(little(1, 2) + gzipped.substr(0, 90)), InputError,
                 "bxml chunk is damaged");
  EXPECT_REFUSED(field_with(little(2, 2) + gzipped), InputError, "unknown way");
}

TEST_F(AdmDocuments, AHeadLockedFieldTurnsWithTheHead) {
  std::string tracks = tag("audioPackFormatIDRef", "AP_00040001");
  for (const char acn : std::string("1234"))
    tracks += adm.common_track(std::string("0004000") + acn, "00040001");
  adm.object("AO_1", tracks + tag("headLocked", "1"));
  const Audio field = plane_wave(noise(999, 1), 1, direction(50, 20));
  EXPECT_LT(
      error_db(channels(rendered(input(field), Target::field, facing(70, 20, 10)), 0, 4), field),
      -100);
  EXPECT_LT(error_db(on_5_1(input(field), facing(70)), on_5_1(input(field))), -100);
}

}  // namespace
