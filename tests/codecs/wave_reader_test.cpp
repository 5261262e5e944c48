#include <bit>
#include <cmath>

#include "support/fixture.hpp"
#include "support/wave_files.hpp"

// The core's own WAV reader. In a full build, sound_file_test.cpp holds it against libsndfile.
namespace {

using namespace support;
using PlainWave = Fixture;
using periphon::InputError;

std::string mono_wave(int tag, size_t bits, const std::string& samples, size_t block_bytes = 0,
                      const std::string& more = "") {
  const size_t width = block_bytes != 0 ? block_bytes : (bits + 7) / 8;
  return riff_chunk("RIFF", "WAVE" +
                                riff_chunk("fmt ", little(tag, 2) + little(1, 2) + little(rate, 4) +
                                                       little(rate * width, 4) + little(width, 2) +
                                                       little(bits, 2)) +
                                riff_chunk("data", samples) + more);
}

TEST_F(PlainWave, EveryWidthHasTheSameFullScale) {
  const Audio wanted{{-1, 0, 0.5F, -0.25F}};
  for (const size_t bits : {8, 12, 16, 20, 24, 32}) {
    const size_t width = (bits + 7) / 8;
    std::string samples;
    for (const float value : wanted[0])
      samples += little(
          std::llround(std::ldexp(value, static_cast<int>(8 * width - 1))) + (bits == 8 ? 128 : 0),
          width);
    EXPECT_EQ(decoded(save("a.wav", mono_wave(1, bits, samples))), wanted) << bits;
  }
  std::string doubles;
  for (const double value : wanted[0]) doubles += little(std::bit_cast<uint64_t>(value), 8);
  EXPECT_EQ(decoded(save("a.wav", mono_wave(3, 64, doubles))), wanted);
  doubles.replace(8, 8, little(std::bit_cast<uint64_t>(1e30), 8));
  EXPECT_EQ(decoded(save("a.wav", mono_wave(3, 64, doubles))), wanted);
  EXPECT_EQ(decoded(save("a.wav", mono_wave(3, 32, float_bytes(wanted)))), wanted);
}

TEST_F(PlainWave, ARangeIsExactAcrossItsPieces) {
  const Audio field = tones(4, 20000);
  EXPECT_EQ(decoded(range_of(save("a.wav", wave_file(field)), 4001, 9000)),
            slice(field, 4001, 9000));
}

TEST_F(PlainWave, TagsAreReadAsFarAsTheyGo) {
  using namespace std::string_literals;
  const std::string list =
      riff_chunk("LIST", "INFO" + riff_chunk("IART", "Odd"s) + riff_chunk("INAM", "Wood\0\0"s) +
                             "ICMT" + little(999, 4) + "cut");
  EXPECT_THAT(periphon::inspect(save("a.wav", mono_wave(1, 16, "abcd", 0, list))).tags,
              ElementsAre(testing::Pair("TITLE", "Wood"), testing::Pair("ARTIST", "Odd")));
}

TEST_F(PlainWave, BrokenHeadersAreRefusedByName) {
  const std::string whole = mono_wave(1, 16, "abcd");
  for (size_t size = 4; size < 44; ++size)
    EXPECT_REFUSED(decoded(save("a.wav", whole.substr(0, size))), InputError, "cut short");
  EXPECT_REFUSED(decoded(save("a.wav", mono_wave(1, 16, "a"))), InputError, "holds no audio");
  EXPECT_REFUSED(decoded(save("a.wav", std::string(whole).replace(22, 2, little(0, 2)))),
                 InputError, "0 channels");
}

TEST_F(PlainWave, OtherCodecsAreLibsndfiles) {
  const std::string mu_law = save("a.wav", mono_wave(7, 8, "\xFF\x80"));
  if (has("sndfile")) {
    EXPECT_THAT(decoded(mu_law)[0], ElementsAre(0, 32124.0F / 32768));  // G.711's largest.
  } else {
    EXPECT_REFUSED(decoded(mu_law), InputError, "-DPERIPHON_WITH_SNDFILE=ON");
  }
}

}  // namespace
