#include <thread>

#include "support/level_boxes.hpp"
#include "support/live_fixture.hpp"

// Seeks and changes of settings while something is ringing.
namespace {

using namespace support;
using periphon::Player;
using periphon::Target;

Audio sum_of(Audio first, const Audio& second) {
  for (size_t channel = 0; channel < first.size(); ++channel) {
    for (size_t frame = 0; frame < first[channel].size(); ++frame)
      first[channel][frame] += second[channel][frame];
  }
  return first;
}

class Tails : public LiveFixture, public testing::WithParamInterface<Acoustics> {
 protected:
  periphon::Input input_of(const std::string& name, const Signal& signal) const {
    const std::string file = save(name, plane_wave(signal, 1, direction(60, 0)));
    return GetParam() == Acoustics::reverb ? in_a_reverb(file, 1, -6) : file;
  }

  const periphon::PlayerOptions options =
      through(save_hrtf("set", GetParam() == Acoustics::room ? toy_room(1, 1) : toy_head()));
};

TEST_P(Tails, ScrubbingSoundsLikeARenderOfTheSameEdit) {
  const Signal signal = noise(2 * rate, 1, 0.1);
  Player player(input_of("a.wav", signal), options);
  Tape tape(player);
  player.play();
  constexpr size_t stay = 768;
  Signal edit(40 * stay);
  for (size_t seek = 0; seek < 40; ++seek) {
    const size_t from = seek * 7919 % rate;
    if (seek > 0) player.seek(1.0 * from / rate);
    tape.pull(stay);
    const auto rising = [](double frames) {
      const double progress = std::clamp((frames + 1) / 240, 0.0, 1.0);
      return progress * progress * (3 - 2 * progress);
    };
    for (size_t frame = 0; frame < stay + 240 && seek * stay + frame < edit.size(); ++frame)
      edit[seek * stay + frame] +=
          signal[from + frame] * (seek > 0 ? rising(frame) : 1) * (1 - rising(1.0 * frame - stay));
  }
  EXPECT_LT(error_db(slice(tape.all(), 48, edit.size() - 48),
                     slice(rendered_as(input_of("edit.wav", edit), options), 0, edit.size() - 48)),
            -100);
}

TEST_P(Tails, ManyShortItemsLeaveNoGap) {
  const periphon::Input piece = range_of(input_of("a.wav", tone(300, 1600)), 0, 1600);
  Player player(piece, options);
  // Another rate starts another segment each time.
  const std::string other =
      save("b.wav", plane_wave(tone(300, 1470, 0.25, 44100), 1, direction(60, 0)), 44100);
  for (size_t item = 1; item < 40; ++item)
    player.enqueue(item % 2 == 1 ? periphon::Input(other) : piece);
  player.play();
  Tape(player).pull(39 * 1600 + 800);
  EXPECT_EQ(player.position().item, 39);
  EXPECT_NEAR(player.position().seconds * rate, 800 - 48, 1e-3);
}

TEST_P(Tails, NewLevelsAreHeardWithinATenthOfASecond) {
  Player player(input_of("a.wav", tone(300, 2 * rate, 0.4)), options);
  Player unchanged(input_of("b.wav", tone(300, 2 * rate, 0.4)), options);
  Tape tape(player);
  player.play();
  unchanged.play();
  tape.pull(rate / 2);
  player.set_levels({.drc = "night"});
  tape.pull(rate / 10);
  const Audio plain = Tape(unchanged).pull(rate / 2 + rate / 10);
  EXPECT_GT(error_db(tape.last(480), slice(plain, plain[0].size() - 480, 480)), -10);
}

INSTANTIATE_TEST_SUITE_P(, Tails,
                         testing::Values(Acoustics::dry, Acoustics::room, Acoustics::reverb),
                         name_of);

class Changing : public LiveFixture {
 protected:
  /// Changes the HRTF set after half a second, and returns what is heard, aligned with the input.
  static Audio changed(const std::string& file, const periphon::PlayerOptions& options,
                       const periphon::Hrtf& to, size_t frames) {
    Player player(file, options);
    player.play();
    Tape tape(player);
    tape.pull(change_frame);
    player.set_hrtf(to);
    tape.pull(frames + player.latency_frames() - change_frame);
    return slice(tape.all(), player.latency_frames(), frames);
  }

  periphon::Hrtf with_headphone_delay(size_t frames) const {
    periphon::Hrtf hrtf = dry;
    Signal delay(frames + 50);
    delay[frames] = 1;
    hrtf.headphone_filter = save("delay" + std::to_string(frames) + ".wav", Audio{delay});
    return hrtf;
  }

  static constexpr size_t change_frame = 188 * 128;
  const periphon::Hrtf dry = save_hrtf("dry", toy_head());
};

TEST_F(Changing, ANewRoomRingsWithWhatWasPlayedBeforeIt) {
  Signal burst = noise(change_frame - 4000, 1);
  burst.resize(2 * rate);
  const std::string file = save("burst.wav", plane_wave(burst, 1, direction(60, 0)));
  const periphon::Hrtf second = save_hrtf("second", toy_room(1.2, 2));
  const Audio heard =
      changed(file, through(save_hrtf("first", toy_room(1.2, 1))), second, 2 * rate);
  // The longest partitions change last, within three of their lengths.
  const size_t settled = change_frame + 3 * 8192 + 960;
  EXPECT_LT(error_db(slice(heard, settled, 9600),
                     slice(rendered_as(file, through(second)), settled, 9600)),
            -100);
}

TEST_F(Changing, ARoomsTailDoesNotOutliveAChangeToADrySet) {
  const std::string file = save("a.wav", plane_wave(noise(rate, 1), 1, direction(60, 0)));
  const Audio heard = changed(file, through(save_hrtf("room", toy_room(1, 1))), dry, rate);
  EXPECT_LT(error_db(slice(heard, change_frame + 2880, 9600),
                     slice(rendered_as(file, through(dry)), change_frame + 2880, 9600)),
            -100);
}

TEST_F(Changing, TheSameSetAgainChangesNothingEvenUnderDrcInARoom) {
  Signal signal = tone(300, rate, 0.5);
  for (size_t frame = change_frame - 2000; frame < rate; ++frame) signal[frame] *= 0.05F;
  const std::string file = save("a.wav", plane_wave(signal, 1, direction(60, 0)));
  auto options = through(save_hrtf("room", toy_room(0.4, 1)));
  options.levels.drc = "night";
  EXPECT_LT(error_db(changed(file, options, options.hrtf, rate), rendered_as(file, options)), -110);
}

TEST_F(Changing, ANewLoudnessLeavesTheCompressorAsItWas) {
  Signal signal = tone(300, rate, 0.5);
  for (size_t frame = change_frame - 2000; frame < rate; ++frame) signal[frame] *= 0.05F;
  Mp4Track track = float_track({signal, signal}, "");
  track.track_boxes = ludt(full_box("tlou", 0, published_entry(published_lkfs(-20))));
  const std::string file = save("a.mp4", mp4_file({track}));
  auto options = offline(Target::stereo);
  options.levels = {.loudness_lufs = -20, .drc = "night"};
  Player player(file, options);
  player.play();
  Tape tape(player);
  tape.pull(change_frame);
  player.set_levels({.loudness_lufs = -32, .drc = "night"});
  tape.pull(4800);
  options.levels.loudness_lufs.reset();
  EXPECT_NEAR(level_db(tape.last(1600)[0]) -
                  level_db(slice(rendered_as(file, options)[0], change_frame + 3200, 1600)),
              -12, 0.3);
}

TEST_F(Changing, TheLatencyAndThePositionFollowAHeadphoneFilter) {
  const std::string file = save("a.wav", plane_wave(tone(211, 2 * rate), 1, direction(60, 0)));
  const Audio wanted = rendered_as(file, through(dry));
  Player player(file, through(dry));
  periphon::Renderer renderer(periphon::FieldFormat{}, through(dry));
  player.play();
  Tape tape(player);
  tape.pull(4800);
  for (const size_t delay : {2000, 0, 700, 700}) {
    const periphon::Hrtf hrtf = delay > 0 ? with_headphone_delay(delay) : dry;
    player.set_hrtf(hrtf);
    renderer.set_hrtf(hrtf);
    EXPECT_EQ(player.latency_frames(), 48 + delay);
    EXPECT_EQ(renderer.latency_frames(), 128 + 48 + delay);
    tape.pull(9600);
    const size_t heard = tape.frames() - 48 - delay;
    EXPECT_NEAR(player.position().seconds * rate, heard, 1e-3);
    EXPECT_LT(error_db(tape.last(960), slice(wanted, heard - 960, 960)), -100);
  }
  const Signal left = slice(tape.all()[0], 2400, tape.frames() - 2400);
  EXPECT_LT(worst_click(left), inaudible_click);
  // Were the two fades not lined up, they would leave a silence or sum to twice the level.
  for (size_t frame = 0; frame + 1200 < left.size(); frame += 100)
    ASSERT_NEAR(level_db(slice(left, frame, 1200)), level_db(wanted[0]) - 2, 2.6) << frame;
}

TEST_F(Changing, ASliderThatIsDraggedIsFollowed) {
  auto options = offline(Target::field);
  options.block_frames = 16;
  Player player(save("a.wav", Audio(4, Signal(rate, 0.5F))), options);
  player.play();
  Tape tape(player);
  tape.pull(160);
  for (size_t step = 0; step < 300; ++step) {
    player.set_gain(periphon::Listener::Gain::master, -20 - 0.001 * step);
    tape.pull(16);
  }
  EXPECT_NEAR(tape.last(1)[0][0], 0.05 * std::pow(10, -0.3 / 20), 1e-3);
}

TEST_F(Changing, TwoLayoutsRingTogether) {
  const auto options = through(save_hrtf("room", toy_room(0.3, 1)));
  const auto faded = [](Signal signal) {
    signal.back() = signal.front() = 0;
    return signal;
  };
  const Audio field = plane_wave(faded(noise(6000, 1)), 1, direction(60, 0));
  const Audio both = joined(field, {Signal(6000), faded(noise(6000, 2))});
  Player player(save("a.wav", field), options);
  player.enqueue(save("b.wav", both));
  player.play();
  const auto padded = [&](Audio audio, size_t before) {
    for (Signal& signal : audio) {
      signal.insert(signal.begin(), before, 0);
      signal.resize(24000);
    }
    return rendered_as(save("padded.wav", audio), options);
  };
  EXPECT_LT(error_db(slice(Tape(player).pull(24048), 48, 24000),
                     sum_of(padded(field, 0), padded(both, 6000))),
            -110);
}

}  // namespace
