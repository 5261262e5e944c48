#include <cmath>
#include <random>

#include "support/fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::InputError;
using Matrix = std::vector<std::vector<int>>;

class Opus : public Fixture {
 protected:
  std::string file(const OpusStream& stream) { return save("a.opus", ogg_file(stream)); }
};

Matrix random_matrix(size_t rows, size_t columns) {
  std::mt19937 random(rows * 1000 + columns);
  Matrix matrix(rows, std::vector<int>(columns));
  for (auto& row : matrix) {
    for (int& gain : row) gain = std::uniform_int_distribution(-32768, 32767)(random);
  }
  return matrix;
}

Audio product(const Matrix& q15, const Audio& coded) {
  Audio out(q15.size(), Signal(coded[0].size()));
  for (size_t row = 0; row < q15.size(); ++row) {
    for (size_t column = 0; column < coded.size(); ++column) {
      for (size_t i = 0; i < coded[0].size(); ++i)
        out[row][i] += q15[row][column] / 32768.0 * coded[column][i];
    }
  }
  return out;
}

Audio scaled(Audio audio, double decibels) {
  const double gain = std::pow(10, decibels / 20);
  for (Signal& signal : audio) {
    for (float& sample : signal) sample *= gain;
  }
  return audio;
}

TEST_F(Opus, Family3MatchesTheProjectionDecoder) {
  for (const size_t count : {4, 6, 9, 11, 16, 18}) {
    const OpusStream stream = encode_projection(tones(count, 7001));
    EXPECT_LT(
        error_db(field_of(file(stream)), scaled(decode_projection(stream), stream.gain_q8 / 256.0)),
        -120)
        << count;
    EXPECT_THAT(notices(), IsEmpty());
  }
}

TEST_F(Opus, BothFamiliesPlayAtEveryLegalChannelCount) {
  for (size_t order = 0; order <= 14; ++order) {
    for (const int pair : {0, 1}) {
      const size_t count = (order + 1) * (order + 1) + 2 * pair;
      OpusStream stream = encode_streams(tones(count, 500), pair);
      const Audio coded = decode_coded_channels(stream);
      EXPECT_LT(error_db(field_of(file(stream)), coded), -200) << count;
      const auto link = periphon::inspect(file(stream)).links.at(0);
      EXPECT_EQ(link.order, order);
      EXPECT_EQ(link.head_locked, pair == 1);
      if (order > 12) continue;
      set_matrix(stream, random_matrix(count, count));
      EXPECT_LT(error_db(field_of(file(stream)), decode_projection(stream)), -110) << count;
    }
  }
}

TEST_F(Opus, NonSquareMatricesGiveTheMatrixProduct) {
  for (const auto [rows, columns] :
       std::vector<std::array<size_t, 2>>{{4, 7}, {16, 5}, {18, 1}, {1, 3}, {227, 40}}) {
    OpusStream stream = encode_streams(tones(columns, 1500), static_cast<int>(columns / 3));
    Matrix matrix = random_matrix(rows, columns);
    if (rows > 2) matrix[2].assign(columns, 0);
    set_matrix(stream, matrix);
    const Audio field = field_of(file(stream));
    EXPECT_LT(error_db(field, product(matrix, decode_coded_channels(stream))), -120)
        << rows << " x " << columns;
    if (rows > 2) EXPECT_EQ(field[2], Signal(1500));
  }
}

TEST_F(Opus, TheFamily2TableReordersRepeatsAndSilences) {
  OpusStream stream = encode_streams(tones(3, 2000), 1);
  stream.channels = 6;
  stream.table = {2, 0, '\xFF', 2, 1, 0};
  const Audio coded = decode_coded_channels(stream);
  EXPECT_EQ(field_of(file(stream)),
            (Audio{coded[2], coded[0], Signal(2000), coded[2], coded[1], coded[0]}));
}

TEST_F(Opus, HeaderGainIsSignedAndAppliedOnce) {
  OpusStream stream = encode_streams(tones(4, 2000));
  for (const int gain_q8 : {-1541, -1, 3050}) {
    stream.gain_q8 = gain_q8;
    EXPECT_LT(
        error_db(field_of(file(stream)), scaled(decode_coded_channels(stream), gain_q8 / 256.0)),
        -130);
  }
}

TEST_F(Opus, EveryPacketLengthAndFramingIsExactToTheSample) {
  const Audio source = plane_wave(noise(13001, 1), 1, direction(30, 20));
  for (const int packet_frames : {120, 240, 480, 960, 1920, 2880, 3840, 4800, 5760}) {
    for (const bool variable_rate : {true, false}) {
      const OpusStream stream = encode_streams(source, 1, packet_frames, variable_rate);
      const Audio got = decoded(file(stream));
      EXPECT_EQ(got, decode_coded_channels(stream)) << packet_frames;
      EXPECT_EQ(lag(got[0], source[0]), 0);
    }
  }
}

TEST_F(Opus, PreSkipCanSpanPacketsAndAFileCanBeOneFrame) {
  OpusStream stream = encode_streams(tones(4, 30000));
  stream.pre_skip += 25000;
  stream.frames -= 25000;
  EXPECT_EQ(decoded(file(stream)), decode_coded_channels(stream));
  EXPECT_EQ(decoded(file(encode_streams(tones(4, 1))))[0].size(), 1);
}

TEST_F(Opus, ThreadsDoNotChangeTheSamples) {
  const std::string path = file(encode_projection(tones(16, 24000)));
  periphon::RenderFileOptions options;
  options.decode_threads = 1;
  const Audio alone = rendered(path, periphon::Target::field, options);
  options.decode_threads = 5;
  EXPECT_EQ(rendered(path, periphon::Target::field, options), alone);
}

TEST_F(Opus, Family1IsInWaveOrderAsFfmpegHasIt) {
  for (size_t count = 1; count <= 8; ++count) {
    OpusStream stream = encode_streams(tones(count, 2000));
    stream.family = 1;
    EXPECT_LT(error_db(decoded(file(stream)), ffmpeg_decode(file(stream), true)), -120) << count;
  }
}

TEST_F(Opus, ImpossibleHeadersAreRefusedByCause) {
  const OpusStream good = encode_streams(tones(4, 2000));
  const auto refused = [&](const std::function<void(OpusStream&)>& spoil,
                           const std::string& words) {
    OpusStream stream = good;
    spoil(stream);
    EXPECT_REFUSED(decoded(file(stream)), InputError, words);
  };
  refused([](auto& s) { s.channels = 5; }, "cannot have 5 channels");
  refused([](auto& s) { s.channels = 0; }, "cannot have 0 channels");
  refused([](auto& s) { s.family = 3; }, "matrix is cut short, at 4 of 32 bytes");
  refused([](auto& s) { s.family = 254; }, "family 254 is not defined");
  refused([](auto& s) { s.streams = 0; }, "impossible stream count");
  refused([](auto& s) { s.coupled = 5; }, "impossible stream count");
  refused([](auto& s) { s.table[1] = 4; }, "coded channel 4 of only 4");
  refused([](auto& s) { s.table.pop_back(); }, "header is cut short");
}

}  // namespace
