#include <fstream>

#include "support/adm.hpp"
#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"
#include "support/wave_files.hpp"

namespace {

using namespace support;
using periphon::InputError;

class WaveRepair : public Fixture {
 protected:
  /// The header of a file that holds this much audio and nothing after it.
  static std::string header_for(uint64_t data_bytes, const std::string& chunks = "") {
    const std::string body = "WAVE" + fmt_chunk(4) + chunks + "data" + little(data_bytes, 4);
    return "RIFF" + little(body.size() + data_bytes, 4) + body;
  }

  const Audio audio = tones(4, 3000);
};

TEST_F(WaveRepair, AFileThatWasNeverClosedPlaysToItsEnd) {
  const std::string title =
      riff_chunk("LIST", "INFO" + riff_chunk("INAM", std::string("Rain") + '\0'));
  for (const uint64_t counted : {0, 1600}) {
    const std::string file = save("a.wav", header_for(counted, title) + float_bytes(audio) + "cut");
    EXPECT_EQ(decoded(file), audio);
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("loses power")));
    EXPECT_THAT(periphon::inspect(file).tags, ElementsAre(testing::Pair("TITLE", "Rain")));
    EXPECT_REFUSED(decoded(strictly(file)), InputError, "--strict");
  }
}

TEST_F(WaveRepair, WhatFollowsAWholeFileIsNotTakenForAudio) {
  for (const std::string& tail :
       {"ID3" + std::string(9000, 'x'), std::string(9000, '\0'), std::string(300, '\x7F'),
        riff_chunk("id3 ", std::string(9000, 'x'))}) {
    EXPECT_EQ(decoded(save("a.wav", wave_file(audio) + tail)), audio);
    EXPECT_THAT(notices(), IsEmpty());
  }
  EXPECT_REFUSED(decoded(save("a.wav", header_for(0) + riff_chunk("LIST", "INFO"))), InputError,
                 "no audio");
}

TEST_F(WaveRepair, SizesThatWrappedPastFourGigabytesAreUnwrapped) {
  const uint64_t data_bytes = (uint64_t{2} << 32) + 16 * 5000;
  for (const std::string& tail : {std::string(), riff_chunk("iXML", "<BWFXML/>")}) {
    const std::string file = save("a.wav", header_for(data_bytes));
    std::filesystem::resize_file(file, header_for(0).size() + data_bytes - 16 * 3000);
    std::ofstream(file, std::ios::app | std::ios::binary) << float_bytes(audio) << tail;
    EXPECT_EQ(periphon::inspect(file).frames, data_bytes / 16);
    EXPECT_EQ(decoded(range_of(file, data_bytes / 16 - 3000, 9000)), audio);
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("4 GB")));
  }
}

TEST_F(WaveRepair, APeakChunkOfTheWrongSizeIsPassedOver) {
  for (const size_t entries : {0, 1, 9})
    EXPECT_EQ(
        decoded(strictly(save(
            "a.wav",
            wave_file(audio, riff_chunk("PEAK", little(1, 8) + std::string(8 * entries, '\0')))))),
        audio);
}

TEST_F(WaveRepair, AdmSurvivesZerosBetweenChunksAndAMissingPadByte) {
  skip_without("pugixml");
  Adm adm;
  adm.object("AO_1", adm.track(adm_block(polar(60, 20))));
  const std::string whole = adm.file({audio[0]});
  for (const char* chunk : {"fmt ", "data", "axml", "chna"}) {
    for (const std::string& stray : {std::string(2, '\0'), std::string(8, '\0'),
                                     std::string(5001, '\0'), "note" + little(3, 4) + "odd"}) {
      std::string bytes = whole;
      bytes.insert(bytes.find(chunk), stray);
      EXPECT_LT(degrees_between(direction_of(field_of(strictly(save("a.wav", bytes)))),
                                direction(60, 20)),
                0.1)
          << chunk << stray.size();
    }
  }
}

TEST_F(WaveRepair, AFilePastALimitIsToldTheLimitAndNotCalledDamaged) {
  skip_without("sndfile");
  const Audio many(1025, Signal(2));
  for (const std::string& bytes :
       {wave_file(many), caf_file(many, big(0, 8) + big(0, 4)), mp4_file({float_track(many)})})
    EXPECT_THAT([&] { decoded(save("many", bytes)); },
                testing::ThrowsMessage<InputError>(
                    testing::AllOf(HasSubstr("1025 channels, and the limit is 1024"),
                                   testing::Not(testing::ContainsRegex("damaged|again")))));
}

}  // namespace
