#include <condition_variable>

#include "support/live_fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::Player;
using periphon::Target;
using State = periphon::PlayerStatus::State;

/// Bytes that cannot seek, and that come only as the test lets them.
class Broadcast {
 public:
  explicit Broadcast(std::string bytes) : bytes_(std::move(bytes)) {}

  void send_up_to(double share) {
    const std::lock_guard lock(mutex_);
    sent_ = static_cast<size_t>(share * bytes_.size());
    more_.notify_all();
  }

  /// A reader that waits too long gets an error, so that a test fails and does not hang.
  periphon::Input input() {
    return periphon::ReadCallbacks{
        [this](uint64_t offset, std::span<uint8_t> out) {
          std::unique_lock lock(mutex_);
          if (!more_.wait_for(lock, std::chrono::seconds(20),
                              [&] { return offset < sent_ || sent_ == bytes_.size(); }))
            throw std::runtime_error("it waited for more than was sent");
          return bytes_.copy(reinterpret_cast<char*>(out.data()),
                             std::min(out.size(), sent_ - offset), offset);
        },
        std::nullopt};
  }

 private:
  std::string bytes_;
  size_t sent_ = 0;
  std::mutex mutex_;
  std::condition_variable more_;
};

struct LiveFormat {
  const char* name;
  Words arguments;
};

const Words in_fragments{
    "-f", "mp4", "-movflags", "empty_moov+default_base_moof", "-frag_duration", "100000"};
const Words in_clusters{"-f", "webm", "-live", "1", "-cluster_time_limit", "100"};
const Words as_opus{"-c:a", "libopus", "-mapping_family", "255", "-vbr", "off"};

class LiveStream : public Fixture, public testing::WithParamInterface<LiveFormat> {
 protected:
  std::string encoded(const Words& more = {}) const {
    const std::string field = save("in.wav", plane_wave(tone(100, 8 * rate), 1, direction(40, 0)));
    return ffmpeg(Words{"-i", field} + GetParam().arguments + more, "stream");
  }
  static periphon::PlayerOptions in_real_time() {
    periphon::PlayerOptions options;
    options.target = Target::field;
    return options;
  }
};

INSTANTIATE_TEST_SUITE_P(
    Streams, LiveStream,
    testing::Values(LiveFormat{"Webm", as_opus + in_clusters},
                    LiveFormat{"WebmInLongerClusters",
                               as_opus + in_clusters + Words{"-cluster_time_limit", "400"}},
                    LiveFormat{"Mp4", as_opus + in_fragments},
                    LiveFormat{"Mp4WithAac", Words{"-c:a", "aac"} + in_fragments},
                    LiveFormat{"Ogg", as_opus + Words{"-f", "ogg", "-page_duration", "100000"}}),
    [](const auto& info) { return info.param.name; });

TEST_P(LiveStream, StartsWithinItsFirstHalfSecondAndGivesTheFilesSamples) {
  const std::string file = encoded();
  const Audio wanted = field_of(file);
  Broadcast broadcast(read_file(file));
  broadcast.send_up_to(0.5 / 8);
  Player player(broadcast.input(), offline(Target::field));
  player.play();
  Tape tape(player);
  EXPECT_GT(level_db(tape.pull(4800)[0]), -20);
  broadcast.send_up_to(1);
  tape.pull(wanted[0].size() - 4800);
  EXPECT_LT(error_db(tape.all(), wanted), -100);
  tape.pull(4800);
  EXPECT_EQ(player.status().state, State::finished);
}

TEST_P(LiveStream, BuffersThroughAStallWithNoClickAndCatchesUp) {
  const std::string bytes = read_file(encoded());
  for (const double stall_seconds : {0.7, 3.0}) {
    Broadcast broadcast(bytes);
    broadcast.send_up_to(1.0 / 8);
    periphon::PlayerOptions options = in_real_time();
    options.catch_up = stall_seconds < 1;
    Player player(broadcast.input(), options);
    player.play();
    Tape tape(player);
    const auto pull_until = [&](const auto& done) {
      // No faster than real time while it waits for its decoder, or a slow one would put it behind.
      return eventually(
          [&] { return tape.pull(player.status().buffering ? 64 : 960), done(player.status()); });
    };
    EXPECT_TRUE(
        pull_until([](const auto& now) { return now.buffering && now.position.seconds > 0.5; }));
    tape.pull(static_cast<size_t>(stall_seconds * rate));
    EXPECT_EQ(player.status().state, State::playing);
    EXPECT_GT(player.status().behind_seconds, stall_seconds - 128.0 / rate);
    EXPECT_EQ(tape.last(4800)[0], Signal(4800));

    broadcast.send_up_to(1);
    if (!options.catch_up) player.catch_up();
    EXPECT_TRUE(pull_until([](const auto& now) {
      return !now.buffering && now.behind_seconds < 0.16 && now.speed == 1;
    }));
    EXPECT_TRUE(pull_until([](const auto& now) { return now.peak > 0.2; }));
    EXPECT_NEAR(player.position().seconds, 1.0 * tape.frames() / rate, 0.4) << stall_seconds;
    EXPECT_EQ(player.status().state, State::playing);
    const Signal heard = slice(tape.all()[0], 9600, tape.frames() - 9600);
    EXPECT_LT(worst_click(heard), 0.01);
  }
}

TEST_P(LiveStream, ThatIsCutOffAnywhereEndsOrFailsCleanly) {
  const std::string bytes = read_file(encoded({"-t", "0.5"}));
  for (size_t size = 0; size < bytes.size(); size += 1 + size / 3) {
    Broadcast broadcast(bytes.substr(0, size));
    broadcast.send_up_to(1);
    try {
      Player player(broadcast.input(), offline(Target::field));
      player.play();
      Tape(player).pull(rate);
      EXPECT_NE(player.status().state, State::playing) << size;
    } catch (const periphon::InputError&) {
      EXPECT_LT(size, bytes.size() / 2);
    }
  }
}

TEST_P(LiveStream, ThatBreaksOffFadesOut) {
  const std::string bytes = read_file(encoded({"-t", "1"}));
  Broadcast broadcast(bytes.substr(0, bytes.size() * 3 / 4));
  broadcast.send_up_to(1);
  Player player(broadcast.input(), offline(Target::field));
  player.play();
  const Signal heard = slice(Tape(player).pull(rate)[0], 9600, rate - 9600);
  EXPECT_EQ(heard.back(), 0);
  EXPECT_LT(worst_click(heard), 0.01);
}

TEST_P(LiveStream, PlaysOnThoughTheListIsEditedJustBeforeIt) {
  const std::string bytes = read_file(encoded({"-t", "2"}));
  const std::string silence = save("silence.wav", Audio(4, Signal(9600)));
  for (const bool inserts : {false, true}) {
    Broadcast broadcast(bytes);
    broadcast.send_up_to(1);
    Player player(silence, offline(Target::field));
    player.enqueue(broadcast.input());
    player.play();
    Tape tape(player);
    tape.pull(9000);
    inserts ? player.insert(1, silence) : player.remove(0);
    tape.pull(rate / 2);
    EXPECT_GT(level_db(tape.pull(4800)[0]), -20);
    EXPECT_NO_THROW(player.throw_if_failed());
  }
}

class OddStreams : public Fixture {
 protected:
  const std::string field = save("in.wav", tones(4, 2 * rate));
};

TEST_F(OddStreams, OneWhoseEncoderRestartsPlaysOn) {
  const std::string once = read_file(ffmpeg(Words{"-i", field} + as_opus + in_clusters, "a"));
  Broadcast broadcast(once + once.substr(once.find("\x1F\x43\xB6\x75")));
  broadcast.send_up_to(1);
  Player player(broadcast.input(), offline(Target::field));
  player.play();
  EXPECT_GT(level_db(slice(Tape(player).pull(4 * rate)[0], 7 * rate / 2, 4800)), -30);
}

TEST_F(OddStreams, OneThatGivesOnlyJunkDoesNotHoldUpThePlayersEnd) {
  const std::string start =
      read_file(ffmpeg(Words{"-i", field, "-t", "0.3"} + as_opus + in_clusters, "a"));
  std::atomic<uint64_t> reached = 0;
  constexpr uint64_t far_bytes = uint64_t{1} << 31;
  const auto read = [&](uint64_t offset, std::span<uint8_t> out) {
    if ((reached = offset) < start.size())
      return start.copy(reinterpret_cast<char*>(out.data()), out.size(), offset);
    std::ranges::fill(out, 0);
    return offset < far_bytes ? out.size() : 0;
  };
  {
    const Player player(periphon::ReadCallbacks{read, std::nullopt});
    EXPECT_TRUE(eventually([&] { return reached > 2 * start.size(); }));
  }
  EXPECT_LT(reached, far_bytes);
}

TEST_F(OddStreams, AudioFarBehindDelayedVideoKeepsItsTimeAndIsNotCalledDamaged) {
  const Audio plain = field_of(ffmpeg(Words{"-i", field} + as_opus, "plain.mp4"));
  // Two fragments, each with over 16 MB of video. Its B-frames delay it by 0.2 s.
  const std::string film = ffmpeg(
      Words{"-f", "lavfi", "-i", "color=s=1920x1080:r=10:d=2,noise=alls=100:allf=t", "-i", field,
            "-c:v", "libx264", "-preset", "ultrafast", "-qp", "1", "-g", "10", "-bf", "2"} +
          as_opus + Words{"-movflags", "frag_keyframe+empty_moov+default_base_moof"},
      "film.mp4");
  Broadcast broadcast(read_file(film));
  ASSERT_GT(std::filesystem::file_size(film), 36 << 20);
  broadcast.send_up_to(1);
  Player player(strictly(broadcast.input()), offline(Target::field));
  player.play();
  const Audio heard = Tape(player).pull(2 * rate);
  EXPECT_NO_THROW(player.throw_if_failed());
  EXPECT_EQ(heard, slice(field_of(strictly(film)), 0, 2 * rate));
  const auto delay = static_cast<size_t>(
      std::ranges::find_if(heard[0], [](float sample) { return sample != 0; }) - heard[0].begin());
  EXPECT_NEAR(delay, 0.2 * rate, 320);
  EXPECT_LT(error_db(slice(heard, delay, rate), slice(plain, 0, rate)), -100);
}

TEST_F(OddStreams, OneThatIsJoinedLateReportsItsOwnTimestamps) {
  const Words shifted = Words{"-i", field} + as_opus + Words{"-output_ts_offset", "3600"};
  for (const std::string& bytes :
       {read_file(ffmpeg(shifted + in_clusters, "a")),
        read_file(ffmpeg(shifted + in_fragments +
                             Words{"-movflags", "empty_moov+default_base_moof+frag_discont",
                                   "-use_editlist", "0", "-avoid_negative_ts", "disabled"},
                         "b")),
        ogg_file(encode_streams(tones(4, rate)), {.first_granule = 3600 * int64_t{rate}})}) {
    Broadcast broadcast(bytes);
    broadcast.send_up_to(1);
    Player player(broadcast.input(), offline(Target::field));
    player.play();
    EXPECT_GT(level_db(Tape(player).pull(rate / 2)[0]), -30);
    EXPECT_NEAR(player.status().position.seconds, 0.5, 0.003) << bytes.substr(0, 8);
    EXPECT_NEAR(player.status().stream_seconds, 3600.5, 0.01) << bytes.substr(0, 8);
  }
}

}  // namespace
