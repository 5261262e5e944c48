#include <thread>

#include "support/live_fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::PacketDecoder;
using periphon::Target;

class Packets : public Fixture {
 protected:
  /// As Matroska would time it.
  double seconds_of(size_t index) const { return 1.0 * index * stream.packet_frames / rate; }

  void push(PacketDecoder& decoder, size_t first, size_t end, double offset_seconds = 0) const {
    for (size_t index = first; index < std::min(end, stream.packets.size()); ++index) {
      const size_t reach = (index + 1) * stream.packet_frames;
      ASSERT_TRUE(decoder.push(bytes_of(stream.packets[index]), seconds_of(index) + offset_seconds,
                               reach - std::min(reach, stream.frames + stream.pre_skip)));
    }
  }

  static Audio drain(PacketDecoder& decoder, size_t frames_per_read = 700) {
    const size_t count = decoder.format().channels();
    Signal all;
    Signal piece(count * frames_per_read);
    while (const size_t frames = decoder.read_interleaved(piece.data(), frames_per_read))
      all.insert(all.end(), piece.data(), piece.data() + count * frames);
    return deinterleave(all, count);
  }

  std::string as_ogg() const { return save("same.opus", ogg_file(stream)); }

  OpusStream stream = encode_projection(tones(6, 2 * rate + 123));
  static constexpr size_t all = 1000;
};

TEST_F(Packets, GiveTheSameSamplesAsOggAndAsLibopus) {
  stream.gain_q8 = -700;
  const Audio wanted = decoded(as_ogg());
  const std::string box = big(8 + stream.dops().size(), 4) + "dOps" + stream.dops();
  for (const std::string& header : {stream.head(), stream.dops(), box}) {
    PacketDecoder decoder(bytes_of(header));
    EXPECT_EQ(decoder.format().order, 1);
    EXPECT_TRUE(decoder.format().head_locked);
    push(decoder, 0, all);
    EXPECT_NEAR(decoder.queued_seconds(), seconds_of(stream.packets.size()), 1e-9);
    EXPECT_EQ(drain(decoder), wanted);
    EXPECT_EQ(decoder.queued_seconds(), 0);
  }
  stream.gain_q8 = 0;
  PacketDecoder decoder(bytes_of(stream.head()));
  push(decoder, 0, all);
  EXPECT_LT(error_db(drain(decoder), decode_projection(stream)), -80);
}

TEST_F(Packets, MayComeOneByOneWithAnyKindOfTime) {
  stream = encode_streams(tones(4, 9000), 0, 120);
  const Audio wanted = slice(decoded(as_ogg()), 0, 8000);
  const double pre_skip_seconds = 1.0 * stream.pre_skip / rate;
  using Time = std::function<std::optional<double>(size_t)>;
  for (const auto& [time_of, start_seconds] : std::vector<std::pair<Time, double>>{
           {[](size_t) { return std::nullopt; }, 0},
           {[&](size_t index) { return seconds_of(index) - pre_skip_seconds; }, 0},
           {[&](size_t index) { return std::round(1000 * seconds_of(index)) / 1000; }, 0},
           {[&](size_t index) { return seconds_of(index) + 86400; }, 86400}}) {
    PacketDecoder decoder(bytes_of(stream.head()), {.on_notice = collect_notices()});
    Signal got;
    for (size_t index = 0; index < stream.packets.size(); ++index) {
      decoder.push(bytes_of(stream.packets[index]), time_of(index));
      const Signal more = interleave(drain(decoder, 50));
      got.insert(got.end(), more.begin(), more.end());
    }
    EXPECT_EQ(slice(deinterleave(got, 4), 0, 8000), wanted);
    EXPECT_NEAR(decoder.position_seconds().value_or(-1), start_seconds + got.size() / 4.0 / rate,
                1e-7);
  }
  EXPECT_THAT(notices(), IsEmpty());
}

TEST_F(Packets, ALossIsConcealedAndWhatFollowsKeepsItsTime) {
  const Audio wanted = decoded(as_ogg());
  std::vector<Audio> results;
  for (const bool told : {false, true}) {
    PacketDecoder decoder(bytes_of(stream.head()), {.on_notice = collect_notices()});
    push(decoder, 0, 20);
    if (told) decoder.push_lost();
    push(decoder, 21, all);
    const Audio& got = results.emplace_back(drain(decoder));
    ASSERT_EQ(got[0].size(), wanted[0].size());
    EXPECT_NEAR(level_db(slice(got[0], 19000, 900)), level_db(wanted[0]), 3);
    EXPECT_LT(error_db(slice(got, rate, rate), slice(wanted, rate, rate)), -60);
  }
  EXPECT_EQ(results[0], results[1]);
}

TEST_F(Packets, OneThatComesLateOrTwiceIsLeftOut) {
  for (const int packet_frames : {960, 240}) {
    stream = encode_streams(tones(4, rate), 0, packet_frames);
    PacketDecoder lossy(bytes_of(stream.head()));
    PacketDecoder shuffled(bytes_of(stream.head()));
    for (PacketDecoder* decoder : {&lossy, &shuffled}) {
      const size_t extra = decoder == &shuffled ? 1 : 0;
      push(*decoder, 0, 10);
      push(*decoder, 11, 12);
      push(*decoder, 10, 10 + extra);
      push(*decoder, 12, 20);
      push(*decoder, 19, 19 + extra);
      decoder->push_lost();
      push(*decoder, 20, 20 + extra);
      push(*decoder, 21, all);
    }
    EXPECT_EQ(drain(shuffled), drain(lossy)) << packet_frames;
  }
}

TEST_F(Packets, TimesThatStartAgainLoseNothing) {
  const Audio wanted = decoded(as_ogg());
  PacketDecoder decoder(bytes_of(stream.head()), {.on_notice = collect_notices()});
  push(decoder, 0, all);
  push(decoder, 0, all);
  const Audio got = drain(decoder);
  ASSERT_EQ(got[0].size(), 2 * stream.frames + stream.pre_skip);
  EXPECT_LT(
      error_db(slice(got, got[0].size() - rate, rate), slice(wanted, stream.frames - rate, rate)),
      -60);
  EXPECT_THAT(notices(), ElementsAre(HasSubstr("start again")));
}

TEST_F(Packets, StartingInMidFilmLandsOnTheSampleWithEitherKindOfTime) {
  const Audio wanted = slice(decoded(as_ogg()), 72000, 9000);
  for (const double offset_seconds : {0.0, -1.0 * stream.pre_skip / rate, -0.007}) {
    for (const size_t pushed_first : {0, 5}) {
      PacketDecoder decoder(bytes_of(stream.head()));
      push(decoder, 0, pushed_first, offset_seconds);
      decoder.flush(1.5);
      push(decoder, 55, all, offset_seconds);
      EXPECT_LT(error_db(slice(drain(decoder), 0, 9000), wanted), -60) << offset_seconds;
    }
  }
}

TEST_F(Packets, CanStillBeReadAfterAPlayerHasFailedOrGone) {
  PacketDecoder decoder(bytes_of(stream.head()));
  periphon::PlayerOptions options = offline();
  options.hrtf.sofa = "missing.sofa";
  EXPECT_THROW(periphon::Player(decoder, options), periphon::InputError);
  {
    const periphon::Player player(decoder, offline());
    EXPECT_REFUSED(periphon::Player(decoder, offline()), periphon::InputError, "played already");
  }
  push(decoder, 0, all);
  EXPECT_EQ(drain(decoder)[0].size(), stream.frames);
}

TEST_F(Packets, ThatAreAwaitedDoNotHoldUpAnItemInsertedBeforeThem) {
  PacketDecoder decoder(bytes_of(stream.head()));
  periphon::Player player(save("a.wav", tones(6, 4800)), offline(Target::field));
  player.enqueue(decoder);
  player.play();
  Tape tape(player);
  tape.pull(9600);
  EXPECT_TRUE(player.status().buffering);
  player.insert(1, save("b.wav", Audio(6, tone(5000, 9600))));
  EXPECT_GT(amplitude_at(tape.pull(9600)[0], 5000), 0.2);
  push(decoder, 0, all);
  tape.pull(9600);
  EXPECT_EQ(player.position().item, 2);
  EXPECT_GT(amplitude_at(tape.pull(9600)[0], tone_hz(0)), 0.01);
}

TEST_F(Packets, AFlushGoesOnFromTheSampleThatIsAskedFor) {
  const Audio wanted = decoded(as_ogg());
  PacketDecoder decoder(bytes_of(stream.head()));
  push(decoder, 0, 30);
  Signal some(6000);
  decoder.read_interleaved(some.data(), 1000);
  decoder.flush(70001.0 / rate);
  EXPECT_EQ(decoder.queued_seconds(), 0);
  EXPECT_FALSE(decoder.position_seconds());
  push(decoder, 53, all);
  EXPECT_LT(error_db(drain(decoder), slice(wanted, 70001, stream.frames - 70001)), -60);

  decoder.end();
  EXPECT_FALSE(decoder.push(bytes_of(stream.packets[0])));
  decoder.flush();
  push(decoder, 0, all);
  EXPECT_EQ(drain(decoder), wanted) << "the pre-skip is dropped again";
}

TEST_F(Packets, APlayerRendersThemAsItDoesOggAtAnyRate) {
  for (const size_t rate_hz : {48000, 44100}) {
    periphon::PlayerOptions options = offline();
    options.sample_rate_hz = rate_hz;
    PacketDecoder decoder(bytes_of(stream.head()));
    std::array players{periphon::Player(decoder, options), periphon::Player(as_ogg(), options)};
    push(decoder, 0, all);
    decoder.end();
    for (periphon::Player& player : players) {
      player.set_pose(periphon::Pose::from_angles({40, 10, 0}));
      player.play();
    }
    EXPECT_EQ(Tape(players[0]).pull(3 * rate), Tape(players[1]).pull(3 * rate));
    EXPECT_EQ(players[0].status().state, periphon::PlayerStatus::State::finished);
    Signal some(6);
    EXPECT_REFUSED(decoder.read_interleaved(some.data(), 1), periphon::UsageError, "by a Player");
    EXPECT_REFUSED(players[0].seek(1.0), periphon::UsageError, "flush the decoder");
  }
}

TEST_F(Packets, APlayerBuffersWhenTheyRunOutAndAFlushIsASeekWithNoClick) {
  stream = encode_streams(plane_wave(tone(100, 3 * rate), 1, direction(0, 0)));
  const Audio wanted = decoded(as_ogg());
  PacketDecoder decoder(bytes_of(stream.head()));
  periphon::Player player(decoder, offline(Target::field));
  Tape tape(player);
  player.play();
  EXPECT_EQ(tape.pull(1280)[0], Signal(1280));
  EXPECT_TRUE(player.status().buffering);
  push(decoder, 0, 25);
  tape.pull(12800);
  EXPECT_FALSE(player.status().buffering);
  EXPECT_EQ(tape.pull(25600)[0].back(), 0);
  EXPECT_TRUE(player.status().buffering);
  EXPECT_EQ(player.status().state, periphon::PlayerStatus::State::playing);
  EXPECT_NEAR(player.position().seconds, 0.48, 0.015);

  push(decoder, 25, 75);
  tape.pull(12800);
  decoder.flush(2.001);
  push(decoder, 80, all);
  tape.pull(12800);
  const auto frame = static_cast<size_t>(std::lround(player.position().seconds * rate));
  EXPECT_NEAR(frame, 2.001 * rate + 12800, 256);
  EXPECT_LT(error_db(tape.pull(12800), slice(wanted, frame, 12800)), -60);
  EXPECT_LT(worst_click(slice(tape.all()[0], 5000, 65000)),
            inaudible_click + worst_click(slice(wanted[0], 2500, 130000)));
}

TEST_F(Packets, MonoAndStereoAreHeadLocked) {
  stream = encode_streams(tones(2, 9600), 1);
  stream.family = 0;
  stream.table.clear();
  PacketDecoder decoder(bytes_of(stream.head()));
  push(decoder, 0, all);
  EXPECT_EQ(drain(decoder), joined({Signal(9600)}, decoded(as_ogg())));
}

TEST_F(Packets, BadOnesAreRefusedOrConcealed) {
  for (const std::string& header :
       {std::string(), stream.head().substr(0, 25), std::string(40, 'x')})
    EXPECT_REFUSED(PacketDecoder(bytes_of(header), {.name = "film"}), periphon::InputError,
                   "film: ");
  stream.packets[5] = "\xFF\xFF\xFF";
  stream.packets[6].resize(9);
  stream.packets[7].clear();
  PacketDecoder decoder(bytes_of(stream.head()), {.on_notice = collect_notices()});
  EXPECT_REFUSED(decoder.push({}, NAN), periphon::UsageError, "not a time");
  push(decoder, 0, all);
  EXPECT_EQ(drain(decoder)[0].size(), stream.frames);
  EXPECT_THAT(notices(), testing::Not(IsEmpty()));
  push(decoder, 0, 1, 1e6);
  EXPECT_THROW(drain(decoder), periphon::InputError);

  PacketDecoder strict(bytes_of(stream.head()), {.strict = true});
  push(strict, 0, all);
  EXPECT_THROW(drain(strict), periphon::InputError);

  PacketDecoder flooded(bytes_of(stream.head()));
  std::string large = stream.packets[0];
  large.resize(1 << 20);
  size_t taken = 0;
  while (taken < 100 && flooded.push(bytes_of(large))) ++taken;
  EXPECT_EQ(taken, 63);
}

}  // namespace
