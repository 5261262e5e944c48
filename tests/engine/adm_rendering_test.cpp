// ADM on loudspeakers, by ITU-R BS.2127.
#include "support/adm_fixture.hpp"

namespace {

using namespace support;

using AdmRendering = AdmFixture;
constexpr float half_power = 0.70711F;

TEST_F(AdmRendering, ObjectsGetTheGainsOfTheEbusRenderer) {
  // As the EBU ADM Renderer gives them, with this reference screen.
  const std::string screen = tag("audioProgrammeReferenceScreen",
                                 tag("screenWidth", "", "azimuth='40'"), "aspectRatio='2'");
  for (const auto& [block, gains] : std::vector<std::pair<std::string, Signal>>{
           {in_room(-0.4, 0.3, 0.5), {0.5012, 0, 0.6898, 0, 0.4655, 0.2372}},
           {in_room(0.6, -0.2, 0) + "<width>0.3</width><height>0.5</height><depth>0.1</depth>",
            {0, 0.5124, 0.4328, 0, 0.2996, 0.6785}},
           {in_room(0, 1, 0) + "<objectDivergence positionRange='0.7'>0.4</objectDivergence>",
            {0.4763, 0.4763, 0.7392, 0, 0, 0}},
           {in_room(-0.8, -0.6, 0) + "<channelLock>1</channelLock>", {0, 0, 0, 0, 1, 0}},
           {in_room(0.3, -0.5, 0) + "<zoneExclusion><zone minX='-1' maxX='1' minY='-1' maxY='0' "
                                    "minZ='-1' maxZ='1'></zone></zoneExclusion>",
            {0, 0.454, 0.891, 0, 0, 0}},
           {in_room(0.5, 1, 0) + "<screenRef>1</screenRef>", {0, 0.9325, 0.3611, 0, 0, 0}},
           {polar(40, 10) + "<width>70</width><height>20</height>",
            {0.9139, 0.0002, 0.2547, 0, 0.3161, 0}},
           {polar(-100, 0) +
                "<position coordinate='distance'>0.5</position><depth>0.6</depth><width>10</width>",
            {0.0447, 0.3586, 0.0779, 0, 0.2264, 0.9011}},
           {polar(10, 0) + "<objectDivergence>0.6</objectDivergence>",
            {0.5894, 0.6099, 0.4458, 0, 0.2808, 0.055}},
           {polar(80, 0) + "<zoneExclusion><zone minAzimuth='100' maxAzimuth='-100' "
                           "minElevation='-90' maxElevation='90'></zone></zoneExclusion>",
            {1, 0, 0, 0, 0, 0}},
           {polar(15, 0) + "<screenRef>1</screenRef>", {0.9325, 0, 0.3611, 0, 0, 0}},
           {"<position coordinate='azimuth' screenEdgeLock='right'>100</position><position "
            "coordinate='elevation'>0</position>",
            {0, 0.9994, 0.036, 0, 0, 0}},
       }) {
    adm = {};
    adm.programme("1001", {"AO_1"});
    adm.xml.insert(adm.xml.find("</audioProgramme>"), screen);
    adm.object("AO_1", adm.track(adm_block(block)));
    EXPECT_THAT(gains_of(), are(gains)) << block;
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(AdmRendering, BedsFollowTheMappingRulesAndLabels) {
  for (const auto& [pack, channel, gains] :
       std::vector<std::tuple<std::string, std::string, Signal>>{
           {"00010017", "0001001c", {0, 0, 0, 0, 1, 0}},
           {"00010017", "0001001d", {0, 0, 0, 0, 0, 1}},
           {"00010017", "0001000a", {half_power, 0, 0, 0, half_power, 0}},
           {"00010017", "00010023", {0, 1, 0, 0, 0, 0}},
           {"00010009", "00010021", {0, 0, 0, half_power, 0, 0}},
           {"00010802", "00010802", {0, 1, 0, 0, 0, 0}},
           {"00010803", "00010804", {0, 0, 0, 1, 0, 0}},
           {"00010803", "00010805", {0, 0, 0, 0, 1, 0}}}) {
    adm = {};
    adm.object("AO_1", tag("audioPackFormatIDRef", "AP_" + pack) + adm.common_track(channel, pack));
    EXPECT_THAT(gains_of(), are(gains)) << channel;
  }
  adm = {};
  adm.object("AO_1", adm.track(adm_block(tag("speakerLabel", "urn:itu:bs:2051:0:speaker:M-110") +
                                         polar(-120)),
                               "0001"));
  EXPECT_THAT(gains_of(), are({0, 0, 0, 0, 0, 1}));
}

TEST_F(AdmRendering, ASilentTrackDoesNotChangeAFieldsDecoder) {
  const auto gains_of_w = [&](bool others_have_tracks) {
    adm = {};
    std::string tracks = tag("audioPackFormatIDRef", "AP_00040002");
    for (char acn = '1'; acn <= '9'; ++acn)
      tracks += acn == '1' || others_have_tracks
                    ? adm.common_track(std::string("0004000") + acn, "00040002")
                    : tag("audioTrackUIDRef", "ATU_00000000");
    adm.object("AO_1", tracks);
    return gains_of(0, 9);
  };
  const Signal wanted = gains_of_w(true);
  EXPECT_GT(wanted[0], 0.1);
  EXPECT_THAT(gains_of_w(false), are(wanted));
}

}  // namespace
