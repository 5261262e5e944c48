#include <map>
#include <random>

#include "support/live_fixture.hpp"

// Random sequences of every control. Where playback should be comes from a plain model of the
// transport, and what it should sound like from a file rendered with the settings in force.
namespace {

using namespace support;
using periphon::Player;

constexpr size_t block = 128;
constexpr size_t fade_frames = 240;
constexpr size_t file_frames = 3 * rate;

struct Range {
  size_t first;
  size_t end;
};

struct TransportModel {
  void seek(size_t to_item, size_t to_frame) {
    item = to_item;
    frame = to_frame;
    fade_left = frames_in_run = 0;
  }
  bool near_end_of_list() const {
    return item + 1 == items.size() && frame + 2 * fade_frames > items[item].end;
  }

  /// Returns whether the whole block is played.
  bool play_block() {
    if (playing) fade_left = fade_frames;
    for (size_t done = 0; done < block; ++done) {
      if (fade_left > 0 && frame == items[item].end && (item + 1 < items.size() || loop)) {
        item = (item + 1) % items.size();
        seams.emplace_back(frame, items[item].first);
        frame = items[item].first;
        frames_in_run = 0;
      }
      if (frame == items[item].end || fade_left == 0) {
        fade_left = frames_in_run = 0;
        return false;
      }
      if (!playing) --fade_left;
      ++frame;
      ++frames_in_run;
    }
    return playing;
  }

  std::vector<Range> items;
  std::vector<std::pair<size_t, size_t>> seams;  ///< Crossed lately: from which frame, to which.
  size_t item = 0;
  size_t frame = 0;
  bool playing = true;
  bool loop = false;
  size_t fade_left = 0;
  size_t frames_in_run = 0;  ///< Since the last seam, seek or silence.
};

struct Settings {
  size_t hrtf = 0;
  bool drc = false;
  double yaw = 0;
  bool operator<(const Settings& other) const {
    return std::tie(hrtf, drc, yaw) < std::tie(other.hrtf, other.drc, other.yaw);
  }
};

class ControlSequences : public LiveFixture, public testing::WithParamInterface<Acoustics> {
 protected:
  /// A rising tone never repeats, so a match in the waveform proves the position.
  static Signal sweep() {
    Signal signal(file_frames);
    for (size_t frame = 0; frame < file_frames; ++frame) {
      const double seconds = 1.0 * frame / rate;
      signal[frame] = 0.22 * std::sin(2 * std::numbers::pi * (200 + 40 * seconds) * seconds);
    }
    return signal;
  }

  /// For a room: two of one length, one of another, and a dry one.
  std::vector<periphon::Hrtf> hrtf_sets() const {
    const bool room = GetParam() == Acoustics::room;
    return {save_hrtf("a", room ? toy_room(0.5, 1, tail_db) : toy_head()),
            save_hrtf("b", with_signs(room ? toy_room(0.5, 2, tail_db) : toy_head(), -1, -1)),
            save_hrtf("c", with_signs(room ? toy_room(0.3, 3, tail_db) : toy_head(), 1, -1)), [&] {
              auto hrtf = save_hrtf("d", with_signs(toy_head(), -1, 1));
              hrtf.taps = 640;
              return hrtf;
            }()};
  }

  static periphon::Levels levels_of(const Settings& settings) {
    return {.drc = settings.drc ? "night" : ""};
  }

  const Audio& reference(const Settings& settings) {
    if (!references_.contains(settings)) {
      auto options = through(sets[settings.hrtf]);
      options.levels = levels_of(settings);
      references_[settings] = rendered_as(whole, options, {{0, {settings.yaw}}});
    }
    return references_[settings];
  }

  /// Two ranges that happen to meet with a step under -54 dB are joined as they are, like the
  /// tracks of a lossy album, where a dip would be the worse fault. That step is the input's own.
  double steps_left_in(const std::vector<std::pair<size_t, size_t>>& seams) const {
    double worst = 0;
    for (const auto& [from, to] : seams) {
      Signal join = slice(signal, from - 4, 8);
      std::copy_n(&signal[to], 4, &join[4]);
      if (worst_click(join) < 3 * 2e-3) worst = std::max(worst, worst_click(join));
    }
    return worst;
  }

  void run_sequence(unsigned seed);

  static constexpr double tail_db = -24;
  const Signal signal = sweep();
  const std::string file = save("sweep.wav", plane_wave(signal, 1, direction(0, 0)));
  const periphon::Input whole =
      GetParam() == Acoustics::reverb ? in_a_reverb(file, 0.6, tail_db - 4) : file;
  const std::vector<periphon::Hrtf> sets = hrtf_sets();
  size_t comparisons = 0;

 private:
  std::map<Settings, Audio> references_;
};

void ControlSequences::run_sequence(unsigned seed) {
  std::mt19937 random(seed);
  const auto below = [&](size_t limit) { return random() % limit; };
  TransportModel model;
  // Half of them follow on from the last, and so are joined with no dip.
  const auto next_item = [&] {
    const size_t length = 9000 + below(20000);
    const bool follows =
        !model.items.empty() && below(2) == 0 && model.items.back().end + length < file_frames;
    const size_t first =
        follows ? model.items.back().end : 9600 + below(file_frames - length - 9601);
    model.items.push_back({first, first + length});
    return range_of(whole, first, length);
  };
  Player player(next_item(), through(sets[0]));
  model.frame = model.items[0].first;
  player.play();

  Settings settings;
  double gain_db = 0;
  bool turned = false;
  std::string story;
  const std::vector<std::pair<const char*, std::function<void()>>> controls{
      {"seek",
       [&] {
         const size_t item = below(model.items.size());
         const auto [first, end] = model.items[item];
         model.seek(item, below(4) == 0 ? end - 1 - below(600) : first + below(end - first));
         player.seek({item, 1.0 * model.frame / rate});
       }},
      {"pause",
       [&] {
         player.pause();
         model.playing = false;
       }},
      {"play",
       [&] {
         player.play();
         model.playing = true;
       }},
      {"play",
       [&] {
         player.play();
         model.playing = true;
       }},
      {"enqueue",
       [&] {
         // In the last 5 ms of a pass, the loop has been decided.
         if (!(model.loop && model.near_end_of_list())) player.enqueue(next_item());
       }},
      {"loop", [&] { player.set_loop(model.loop = below(3) > 0); }},
      {"hrtf", [&] { player.set_hrtf(sets[settings.hrtf = (settings.hrtf + 1 + below(3)) % 4]); }},
      {"levels",
       [&] {
         settings.drc = !settings.drc;
         player.set_levels(levels_of(settings));
       }},
      {"gain",
       [&] { player.set_gain(periphon::Listener::Gain::master, gain_db = gain_db == 0 ? -6 : 0); }},
      {"pose", [&] {
         // Steps in quick succession are a movement, which would be predicted.
         if (!std::exchange(turned, true))
           player.set_pose(periphon::Pose::from_angles({settings.yaw = 40 - settings.yaw}));
       }}};

  Tape tape(player);
  size_t blocks_played = 0;
  const auto pull_blocks = [&](size_t blocks) {
    for (; blocks > 0; --blocks) {
      blocks_played = model.play_block() ? blocks_played + 1 : 0;
      tape.pull(block, 1 + below(block));
      if (blocks_played < 5) continue;
      const Signal recent = tape.last(3 * block)[0];
      ASSERT_GT(std::abs(recent[peak_index(recent)]), 2e-3) << "a gap after" << story;
    }
  };

  pull_blocks(10);

  for (size_t step = 0; step < 60 && !HasFailure(); ++step) {
    const size_t start = tape.frames();
    turned = false;
    story += " |";
    for (size_t count = 1 + below(3); count > 0; --count) {
      const auto& [name, control] = controls[below(controls.size())];
      story += std::string(" ") + name;
      control();
      pull_blocks(below(4));
    }
    // With those above, this ends within 150 ms of every call.
    pull_blocks(47);
    SCOPED_TRACE("seed " + std::to_string(seed) + ":" + story);

    // A head that jumps is followed within 5 ms, which is less smooth than our own fades.
    const double allowed_click =
        (turned ? 6 : 1) * inaudible_click + 2 * steps_left_in(std::exchange(model.seams, {}));
    for (const Signal& ear : tape.last(tape.frames() - start + 4))
      EXPECT_LT(worst_click(ear), allowed_click);

    const periphon::Position position = player.position();
    const size_t latency = player.latency_frames();
    if (blocks_played == 0 && model.frames_in_run == 0) {
      if (model.frame == model.items[model.item].end) continue;
      EXPECT_EQ(position.item, model.item);
      EXPECT_NEAR(position.seconds * rate, model.frame, latency + 1e-3);
    }
    if (model.frames_in_run < 20 * block || model.frame + fade_frames > model.items[model.item].end)
      continue;
    EXPECT_EQ(position.item, model.item);
    EXPECT_NEAR(position.seconds * rate, model.frame - latency, 1e-3);

    Audio wanted = slice(reference(settings), model.frame - latency - 960, 960);
    for (Signal& ear : wanted) {
      for (float& sample : ear) sample *= std::pow(10, gain_db / 20);
    }
    // A tail remembers what came before. Any control that was missed would be above -9 dB.
    const double allowed_db = GetParam() != Acoustics::dry ? -13 : settings.drc ? -25 : -80;
    EXPECT_LT(error_db(tape.last(960), wanted), allowed_db);
    ++comparisons;
  }
  EXPECT_EQ(player.status().ring_underruns, 0);
}

TEST_P(ControlSequences, GiveNoClickNoGapATruePositionAndAPromptAnswer) {
  const char* more = std::getenv("PERIPHON_SEEDS");
  const unsigned seeds = more != nullptr ? std::stoi(more) : 10;
  for (unsigned seed = 1; seed <= seeds && !HasFailure(); ++seed) run_sequence(seed);
  EXPECT_TRUE(HasFailure() || comparisons > 15 * seeds) << comparisons;
}

INSTANTIATE_TEST_SUITE_P(, ControlSequences,
                         testing::Values(Acoustics::dry, Acoustics::room, Acoustics::reverb),
                         name_of);

}  // namespace
