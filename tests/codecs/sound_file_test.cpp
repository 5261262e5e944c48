#include <sndfile.h>

#include <bit>
#include <cmath>

#include "codecs/wav_header.hpp"
#include "support/fixture.hpp"
#include "support/mp4_boxes.hpp"

namespace {

using namespace support;
using periphon::InputError;
using periphon::InputFormat;

class SoundFile : public Fixture {
 protected:
  std::string extensible_wav(const Audio& audio, uint32_t mask, bool b_format = false) {
    const size_t count = audio.size();
    const std::string guid = b_format ? big(0x2107D3118644C8C1, 8) + big(0xCA000000, 4)
                                      : big(0x00001000800000AA, 8) + big(0x00389B71, 4);
    std::string data;
    for (const float sample : interleave(audio)) data += little(std::bit_cast<uint32_t>(sample), 4);
    const std::string body = "WAVEfmt " + little(40, 4) + little(0xFFFE, 2) + little(count, 2) +
                             little(rate, 4) + little(rate * count * 4, 4) + little(count * 4, 2) +
                             little(32, 2) + little(22, 2) + little(32, 2) + little(mask, 4) +
                             little(3, 4) + guid + "data" + little(data.size(), 4) + data;
    return save("a.wav", "RIFF" + little(body.size(), 4) + body);
  }

  const Signal signal = noise(3000, 1);
  const Direction from = direction(50, 25);
};

/// Furse and Malham's own formulas.
double fuma_gain(char letter, double azimuth_degrees, double elevation_degrees) {
  const double a = azimuth_degrees * std::numbers::pi / 180;
  const double s = std::sin(elevation_degrees * std::numbers::pi / 180);
  const double c = std::cos(elevation_degrees * std::numbers::pi / 180);
  const double lm = std::sqrt(135.0 / 256) * c * (5 * s * s - 1);
  const double no = std::sqrt(27.0 / 4) * s * c * c;
  const std::array gains{std::sqrt(0.5),
                         std::cos(a) * c,
                         std::sin(a) * c,
                         s,
                         (3 * s * s - 1) / 2,
                         std::cos(a) * 2 * s * c,
                         std::sin(a) * 2 * s * c,
                         std::cos(2 * a) * c * c,
                         std::sin(2 * a) * c * c,
                         s * (5 * s * s - 3) / 2,
                         std::cos(a) * lm,
                         std::sin(a) * lm,
                         std::cos(2 * a) * no,
                         std::sin(2 * a) * no,
                         std::cos(3 * a) * c * c * c,
                         std::sin(3 * a) * c * c * c};
  return gains.at(std::string("WXYZRSTUVKLMNOPQ").find(letter));
}

TEST_F(SoundFile, EveryContainerIsKnownByContentAndSeeks) {
  const Audio field = as_16_bit(plane_wave(signal, 1, from));
  for (const int container : {SF_FORMAT_WAV, SF_FORMAT_WAVEX, SF_FORMAT_RF64, SF_FORMAT_W64,
                              SF_FORMAT_CAF, SF_FORMAT_FLAC, SF_FORMAT_AIFF}) {
    for (const int sample_rate : {8000, 192000}) {
      const std::string file =
          save("misnamed.mp4", field, sample_rate, container | SF_FORMAT_PCM_24);
      const Audio got = field_of(file);
      EXPECT_LT(error_db(got, field), -110) << std::hex << container;
      EXPECT_THAT(notices(), ElementsAre(HasSubstr("taken as ambiX")));
      EXPECT_EQ(field_of(range_of(file, 1234, 500, sample_rate)), slice(got, 1234, 500));
    }
  }
  const std::string rf64 = read_file(save("a.wav", field, rate, SF_FORMAT_RF64 | SF_FORMAT_FLOAT));
  EXPECT_EQ(field_of(save("a.wav", "BW64" + rf64.substr(4))), field);
}

TEST_F(SoundFile, FumaMixedOrdersBecomeAmbix) {
  for (const std::string letters : {"WXY", "WXYZ", "WXYUV", "WXYZUV", "WXYUVPQ", "WXYZUVPQ",
                                    "WXYZRSTUV", "WXYZRSTUVPQ", "WXYZRSTUVKLMNOPQ"}) {
    Audio fuma;
    for (const char letter : letters) {
      for (float& sample : fuma.emplace_back(signal)) sample *= fuma_gain(letter, 50, 25);
    }
    Audio wanted = plane_wave(signal,
                              letters.back() == 'Q'   ? 3
                              : letters.back() == 'V' ? 2
                                                      : 1,
                              from);
    for (size_t acn = 0; acn < wanted.size(); ++acn) {
      if (letters.find("WYZXVTRSUQOMKLNP"[acn]) == std::string::npos)
        wanted[acn] = Signal(signal.size());
    }
    EXPECT_LT(error_db(field_of(extensible_wav(fuma, 0, true)), wanted), -120) << letters;
    EXPECT_THAT(notices(), IsEmpty());
  }
}

TEST_F(SoundFile, OverridesBeatTheFilesOwnWord) {
  const Audio wanted = joined(plane_wave(signal, 2, from), {noise(3000, 2), noise(3000, 3)});
  Audio n3d = wanted;
  for (size_t acn = 1; acn < 9; ++acn) {
    for (float& sample : n3d[acn]) sample *= std::sqrt(acn < 4 ? 3.0F : 5.0F);
  }
  std::rotate(n3d.begin(), n3d.begin() + 9, n3d.end());
  periphon::Input input = extensible_wav(n3d, 0, true);
  input.format = InputFormat::n3d;
  input.channel_map = {9, 10, 0, 1, 2, 3, 4, 5, 6, 7, 8};
  EXPECT_LT(error_db(field_of(input), wanted), -120);
  input.channel_map.pop_back();
  EXPECT_REFUSED(field_of(input), InputError, "each of 0 to 10 once");
}

TEST_F(SoundFile, MasksThatEditorsAddAreIgnoredButFivePointOneIsBelieved) {
  for (const auto [count, mask] : std::vector<std::array<uint32_t, 2>>{
           {4, 0x33}, {4, 0x107}, {4, 0xF}, {6, 0}, {16, 0xFFFF}}) {
    EXPECT_EQ(field_of(extensible_wav(tones(count, 99), mask)), tones(count, 99)) << mask;
  }
  const std::array azimuths{30, -30, 0, 0, 110, -110};
  for (const size_t channel : {0, 1, 2, 4, 5}) {
    Audio speakers(6, Signal(signal.size()));
    speakers[channel] = signal;
    EXPECT_LT(degrees_between(direction_of(field_of(extensible_wav(speakers, 0x3F))),
                              direction(azimuths[channel], 0)),
              0.1);
  }
}

TEST_F(SoundFile, AnImpossibleCountIsRefusedButCanBeDecoded) {
  const std::string file = save("a.wav", tones(5, 99));
  EXPECT_REFUSED(field_of(file), InputError, "its 5 channels");
  EXPECT_EQ(decoded(file), tones(5, 99));
}

TEST_F(SoundFile, ExtendedAmbixGoesThroughItsMatrix) {
  const Audio stored = tones(4, 99);
  const std::string caf = read_file(save("a.caf", stored, rate, SF_FORMAT_CAF | SF_FORMAT_FLOAT));
  for (const auto number : {big, little}) {
    std::string chunk =
        big(0x1AD318C300E55576, 8) + big(0xBE2D0DCA2460BC89, 8) + number(4, 4) + number(2, 4);
    for (const float gain : {0.F, 1.F, 1.F, 0.F, 0.F, 0.F, 0.F, 1.F})
      chunk += number(std::bit_cast<uint32_t>(gain), 4);
    const std::string file =
        save("b.caf", caf.substr(0, 52) + "uuid" + big(chunk.size(), 8) + chunk + caf.substr(52));
    EXPECT_EQ(field_of(file),
              (Audio{stored[1], stored[0], Signal(99), stored[1], stored[2], stored[3]}));
  }
}

TEST_F(SoundFile, AFileCutShortSaysSo) {
  const std::string bytes = read_file(extensible_wav(tones(4, 9600), 0));
  const std::string file = save("cut.wav", bytes.substr(0, bytes.size() - 4800 * 16));
  EXPECT_EQ(decoded(file), tones(4, 4800));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.100")));
  EXPECT_REFUSED(decoded(strictly(file)), InputError, "cut short");
  for (size_t size = 1; size < 70; ++size)
    EXPECT_REFUSED(decoded(save("cut.wav", bytes.substr(0, size))), InputError, "cut.wav: ")
        << size;
}

TEST_F(SoundFile, DamageThatAChecksumShowsIsReportedAndKeepsTheTiming) {
  const Audio audio = as_16_bit({noise(3 * rate, 1), noise(3 * rate, 2)});
  const std::string wav = save("a.wav", audio);
  for (const std::string name : {"flac.flac", "flac.mp4", "ac3.mp4"}) {
    const std::string codec = name.substr(0, name.find('.'));
    std::string bytes = read_file(ffmpeg({"-i", wav, "-c:a", codec, "-strict", "-2"}, name));
    const Audio clean = decoded(folder / name);
    bytes[bytes.size() / 3] ^= 0x10;
    const Audio got = decoded(save(name, bytes));
    EXPECT_THAT(notices(), ElementsAre(HasSubstr(" s"))) << name;
    ASSERT_EQ(got[0].size(), clean[0].size()) << name;
    EXPECT_LT(error_db(slice(got, 2 * rate, 9000), slice(clean, 2 * rate, 9000)),
              codec == "flac" ? -120 : -10)
        << name;
    EXPECT_REFUSED(decoded(strictly(folder / name)), InputError, "--strict");
  }
}

TEST_F(SoundFile, AnMp3ThatCannotBeReadToItsEndSaysSo) {
  Signal loud_then_quiet = noise(rate, 1);
  loud_then_quiet.resize(20 * rate);
  const Words encode{"-i", save("a.wav", Audio{loud_then_quiet}), "-q:a", "0"};
  EXPECT_EQ(decoded(ffmpeg(encode, "a.mp3"))[0].size(), 20 * rate);
  EXPECT_THAT(notices(), IsEmpty());
  decoded(ffmpeg(encode + Words{"-write_xing", "0"}, "b.mp3"));
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("does not state its length")));
}

TEST_F(SoundFile, WhatIsNotANumberBecomesSilence) {
  EXPECT_EQ(decoded(save("a.wav", Audio{{1, NAN, INFINITY, -2}})), (Audio{{1, 0, 0, -2}}));
}

TEST_F(SoundFile, OurLargeFilesAreRf64) {
  const int64_t frames = 100'000'000;
  const auto header = periphon::codecs::wav_header({.channels = 16}, frames);
  ASSERT_EQ(header.size(), periphon::codecs::wav_header({.channels = 16}, 0).size());
  const std::string file = save("large.wav", std::string(header.begin(), header.end()));
  std::filesystem::resize_file(file, header.size() + frames * 64);  // Sparse.
  SF_INFO info{};
  sf_close(sf_open(file.c_str(), SFM_READ, &info));
  EXPECT_EQ(info.format, SF_FORMAT_RF64 | SF_FORMAT_FLOAT);
  EXPECT_EQ(info.frames, frames);
}

TEST_F(SoundFile, EveryContainersCutIsReported) {
  for (const int container : {SF_FORMAT_W64, SF_FORMAT_AIFF, SF_FORMAT_CAF, SF_FORMAT_RF64}) {
    const std::string bytes =
        read_file(save("whole", tones(4, 9600), rate, container | SF_FORMAT_FLOAT));
    EXPECT_EQ(decoded(save("cut", bytes.substr(0, bytes.size() - 4800 * 16))), tones(4, 4800))
        << std::hex << container;
    EXPECT_THAT(notices(), ElementsAre(HasSubstr("cut short at 0.100")));
  }
}

TEST_F(SoundFile, StreamedFilesWithNoSizeAreReadToTheirEnd) {
  const std::string in = save("in.wav", tones(4, 999));
  for (const char* format : {"caf", "wav"}) {
    EXPECT_EQ(decoded(save("streamed",
                           run({"ffmpeg", "-i", in, "-c:a", "pcm_f32le", "-f", format, "-"}).out)),
              tones(4, 999))
        << format;
    EXPECT_THAT(notices(), IsEmpty());
  }
  std::filesystem::resize_file(
      folder / "streamed", std::filesystem::file_size(folder / "streamed") + (size_t{16} << 29));
  EXPECT_EQ(periphon::inspect(folder / "streamed").frames, 999 + (1 << 29));
  EXPECT_EQ(decoded(range_of(folder / "streamed", 0, 999)), tones(4, 999));
}

TEST_F(SoundFile, LoudspeakerLabelsAreReadFromEveryContainer) {
  Audio speakers(6, Signal(signal.size()));
  speakers[1] = signal;
  const std::string wav = extensible_wav(speakers, 0x3F);
  for (const char* name : {"b.w64", "b.aiff", "b.caf", "b.mov", "b.flac"}) {
    EXPECT_LT(degrees_between(direction_of(field_of(ffmpeg({"-i", wav}, name))), direction(-30, 0)),
              0.1)
        << name;
  }
  std::string film_order = read_file(folder / "b.caf");
  film_order.replace(film_order.find("chan") + 12, 4, big(123 << 16 | 6, 4));
  EXPECT_LT(degrees_between(direction_of(field_of(save("c.caf", film_order))), direction(0, 0)),
            0.1);
}

TEST_F(SoundFile, AFlacsChannelMaskIsFoundAfterALargeBlockAndInAnyLetterCase) {
  constexpr size_t end_of_stream_info = 42;
  // With this mask the third channel is an LFE, where FLAC's own order has the centre.
  const std::string plain =
      read_file(ffmpeg({"-i", extensible_wav(Audio(3, signal), 0x0B)}, "a.flac"));
  std::string padded = plain;
  padded.insert(end_of_stream_info, big(1, 1) + big(100000, 3) + std::string(100000, '\0'));
  std::string lower_case = plain;
  lower_case.replace(lower_case.find("CHANNEL_MASK=0x"), 15, "channel_mask=0X");
  for (const std::string& bytes : {plain, padded, lower_case}) {
    const auto speakers = periphon::inspect(save("b.flac", bytes)).links[0].speakers;
    ASSERT_EQ(speakers.size(), 3);
    EXPECT_TRUE(speakers[2].low_frequency);
  }
}

}  // namespace
