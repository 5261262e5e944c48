#include <algorithm>

#include "support/fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::InputError;

class Ogg : public Fixture {
 protected:
  /// Reads a few bytes at a time, in order, as from a pipe.
  static periphon::Input piped(const std::string& bytes) {
    return periphon::ReadCallbacks{[bytes](uint64_t offset, std::span<uint8_t> out) {
                                     return bytes.copy(reinterpret_cast<char*>(out.data()),
                                                       std::min<size_t>(out.size(), 333), offset);
                                   },
                                   std::nullopt};
  }

  const OpusStream stream = encode_streams(tones(4, 48000));
  const Audio whole = decode_coded_channels(stream);
};

TEST_F(Ogg, ALateFirstGranuleChangesNothing) {
  const std::string file = save("a.opus", ogg_file(stream, {.first_granule = 123456789}));
  EXPECT_EQ(decoded(file), whole);
  EXPECT_EQ(periphon::inspect(file).frames, 48000);
  EXPECT_LT(error_db(decoded(range_of(file, 40000, 5000)), slice(whole, 40000, 5000)), -60);
}

TEST_F(Ogg, RepeatedHeadersAndAMissingEndStillPlay) {
  const Words pages = ogg_pages(stream, {.end_of_stream = false});
  EXPECT_EQ(slice(decoded(save("a.opus", pages[0] + pages[1] + concatenated(pages))), 0, 48000),
            whole);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 1.01")));
}

TEST_F(Ogg, OtherStreamsAreIgnored) {
  const std::string video =
      ffmpeg({"-f", "lavfi", "-i", "testsrc=d=3:s=64x64", "-i", save("a.opus", ogg_file(stream)),
              "-c:v", "libtheora", "-c:a", "copy"},
             "a.ogv");
  EXPECT_EQ(decoded(video), whole);
  EXPECT_THAT(notices(), IsEmpty());
  EXPECT_LT(error_db(decoded(range_of(video, 40000, 5000)), slice(whole, 40000, 5000)), -60);
}

TEST_F(Ogg, ChainedLinksChangeOrderAndGain) {
  OpusStream second = encode_streams(tones(11, 30001), 1);
  second.gain_q8 = -1541;
  for (const int serial : {7, 8}) {
    const std::string file =
        save("a.opus", ogg_file(stream) + ogg_file(second, {.serial = serial}) + ogg_file(stream));
    EXPECT_EQ(periphon::inspect(file).frames, 126001);
    EXPECT_EQ(periphon::inspect(file).links.size(), 3);
    const Audio field = field_of(file);
    EXPECT_THAT(notices(), IsEmpty());
    EXPECT_EQ(slice(field, 0, 48000), joined(whole, Audio(7, Signal(48000))));
    EXPECT_EQ(slice(field, 78001, 48000), slice(field, 0, 48000));
    EXPECT_NEAR(amplitude_at(slice(field[10], 48000, 30001), tone_hz(10)), 0.05, 0.002);
    EXPECT_LT(error_db(field_of(range_of(file, 75000, 9000)), slice(field, 75000, 9000)), -60);
  }
}

TEST_F(Ogg, LongLinksAreMeasuredAndSoughtWithoutReadingThem) {
  OpusStream repeated = stream;
  for (int copy = 1; copy < 200; ++copy)
    repeated.packets.insert(repeated.packets.end(), stream.packets.begin(), stream.packets.end());
  repeated.frames = repeated.packets.size() * 960 - 1000;
  const std::string bytes = ogg_file(repeated) + ogg_file(stream) + ogg_file(repeated);
  size_t bytes_read = 0;
  const periphon::Input input = periphon::ReadCallbacks{
      [&](uint64_t offset, std::span<uint8_t> out) {
        bytes_read += out.size();
        return bytes.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
      },
      bytes.size()};
  EXPECT_EQ(periphon::inspect(input).frames, 2 * repeated.frames + 48000);
  bytes_read = 0;
  EXPECT_LT(
      error_db(decoded(range_of(input, repeated.frames + 48000 + 150 * 51 * 960 + 30000, 5000)),
               slice(whole, 30000, 5000)),
      -60);
  EXPECT_LT(bytes_read, bytes.size() / 8);
}

TEST_F(Ogg, ASeekLandsOnTheSampleWhereverPagesBreak) {
  // Packets this large run on from one page to the next.
  const OpusStream large = encode_streams(Audio(36, noise(60000, 1)), 0, 5760);
  const std::string file = save("a.opus", ogg_file(large, {.packets_per_page = 1000}));
  const Audio all = decoded(file);
  for (const size_t start : {1, 19000, 31234, 47999, 59000})
    EXPECT_LT(error_db(decoded(range_of(file, start, 1000)), slice(all, start, 1000)), -40)
        << start;
}

TEST_F(Ogg, APipePlaysLikeAFile) {
  const std::string bytes = ogg_file(stream) + ogg_file(stream, {.serial = 8});
  EXPECT_EQ(decoded(piped(bytes)), decoded(save("a.opus", bytes)));
  EXPECT_EQ(decoded(range_of(piped(bytes), 50000, 100)), slice(whole, 2000, 100));
}

TEST_F(Ogg, ASeekPastALongGapLandsOnTheSample) {
  const auto with_gap = [&](int64_t gap_frames) {
    Words pages = ogg_pages(stream);
    const Words late = ogg_pages(stream, {.first_granule = gap_frames});
    std::copy(late.begin() + 5, late.end(), pages.begin() + 5);
    return save("a.opus", concatenated(pages));
  };
  const Audio played_through = slice(decoded(with_gap(3 * rate)), 3 * rate, 45000);
  // From within the gap, to well after the decoder has settled.
  const Audio sought = decoded(range_of(with_gap(590 * rate), 590 * rate, 45000));
  EXPECT_LT(error_db(slice(sought, 40000, 5000), slice(whole, 40000, 5000)), -60);
  EXPECT_NEAR(level_db(slice(sought[0], 0, 10000)), level_db(slice(played_through[0], 0, 10000)),
              2);
}

TEST_F(Ogg, ALostOrCorruptPageIsConcealedAndTimeHolds) {
  const Words pages = ogg_pages(stream);
  for (const size_t page : {size_t{2}, size_t{4}, pages.size() - 2}) {
    for (const int damage : {0, 1, 2}) {
      Words damaged = pages;
      if (damage == 0) damaged[page].clear();
      if (damage == 1) damaged[page][100] ^= 1;
      if (damage == 2) damaged[page][26] = '\xFF';  // Claims to be longer than the file.
      const std::string file = save("a.opus", concatenated(damaged));
      const Audio got = decoded(file);
      ASSERT_EQ(got[0].size(), 48000) << page << ", " << damage;
      const double seconds = std::max(0.0, ((page - 2) * 4800.0 - stream.pre_skip) / rate);
      EXPECT_THAT(notices(),
                  ElementsAre(HasSubstr("missing at " + std::to_string(seconds).substr(0, 4))));
      if (page < 5) EXPECT_LT(error_db(slice(got, 40000, 8000), slice(whole, 40000, 8000)), -60);
      if (page == 4)
        EXPECT_LT(error_db(slice(got, 9288, 480), slice(whole, 9288, 480)), -6)
            << "silence, not concealment";
      EXPECT_REFUSED(decoded(strictly(file)), InputError, "--strict");
    }
  }
}

TEST_F(Ogg, ACorruptPacketInAGoodPageIsConcealed) {
  OpusStream damaged = stream;
  damaged.packets[12].resize(20);
  damaged.packets[31] = "";
  const Audio got = decoded(save("a.opus", ogg_file(damaged)));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("corrupt at 0.23"), HasSubstr("corrupt at 0.61")));
  EXPECT_LT(error_db(slice(got, 44000, 4000), slice(whole, 44000, 4000)), -60);
}

TEST_F(Ogg, AFileCutShortPlaysAsFarAsItGoes) {
  const Words pages = ogg_pages(stream);
  const std::string file =
      save("a.opus", concatenated({pages.begin(), pages.begin() + 6}) + pages[6].substr(0, 99));
  EXPECT_EQ(decoded(file), slice(whole, 0, 4 * 4800 - stream.pre_skip));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.39")));
  EXPECT_REFUSED(decoded(strictly(file)), InputError, "cut short");
}

TEST_F(Ogg, EveryCutInTheHeadersIsRefused) {
  const Words pages = ogg_pages(stream);
  const std::string start = pages[0] + pages[1] + pages[2].substr(0, 40);
  for (size_t size = 0; size <= start.size(); ++size) {
    EXPECT_REFUSED(decoded(save("a.opus", start.substr(0, size))), InputError, "a.opus: ") << size;
    EXPECT_THAT(notices(), IsEmpty()) << size;
  }
}

TEST_F(Ogg, TagsAreRead) {
  const auto info = periphon::inspect(
      save("a.opus", ogg_file(stream, {.tags = {"TITLE=a=b", "junk", "ARTIST=Zoë"}})));
  EXPECT_THAT(info.tags,
              ElementsAre(testing::Pair("TITLE", "a=b"), testing::Pair("ARTIST", "Zoë")));
}

TEST_F(Ogg, OfSeveralOpusStreamsTheAmbisonicOneIsPreferred) {
  periphon::Input input =
      ffmpeg({"-i", save("stereo.wav", tones(2, 9600)), "-i", save("a.opus", ogg_file(stream)),
              "-map", "0", "-map", "1", "-c:a:0", "libopus", "-c:a:1", "copy"},
             "two.ogg");
  EXPECT_EQ(decoded(input), whole);
  input.track = 1;
  EXPECT_EQ(decoded(input).size(), 2);
}

TEST_F(Ogg, ALongThinLinkAfterAShortFatOneIsNotMistakenForIt) {
  OpusStream thin = encode_streams(tones(1, 9000));
  thin.packets.assign(9000, thin.packets[3].substr(0, 40));
  thin.frames = 9000 * 960 - 1000;
  const std::string file =
      save("a.opus", ogg_file(encode_streams(Audio(9, noise(60000, 1)))) + ogg_file(thin));
  EXPECT_EQ(periphon::inspect(file).frames, 60000 + thin.frames);
}

}  // namespace
