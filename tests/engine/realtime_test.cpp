#include <unistd.h>

#include <atomic>
#include <random>
#include <thread>

#include "render/nonblocking.hpp"
#include "support/adm.hpp"
#include "support/fixture.hpp"
#include "support/hrtf_sets.hpp"
#include "support/level_boxes.hpp"
#include "support/osc.hpp"
#include "support/trap.hpp"

namespace {

using namespace support;
using periphon::Listener;
using periphon::Pose;

/// RealtimeSanitizer ends the program if anything under here blocks.
void call_as_nonblocking(const std::function<void(size_t)>& callback, size_t call)
    PERIPHON_NONBLOCKING {
  callback(call);
}

/// A host's audio thread, with a trap set around each callback.
class AudioThread {
 public:
  explicit AudioThread(const std::function<void(size_t call)>& callback)
      : thread_([this, callback] {
          Trap::prepare_thread();
          for (; !stopping_; ++calls) {
            {
              const Trap trap(violations_);
              call_as_nonblocking(callback, calls);
            }
            std::this_thread::sleep_for(std::chrono::microseconds(500));
          }
        }) {}

  Violations stop() {
    stopping_ = true;
    thread_.join();
    return violations_;
  }

  std::atomic<size_t> calls = 0;

 private:
  Violations violations_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

class RealTime : public Fixture {
 protected:
  /// Runs each control in turn, over and over, from two threads.
  static void hammer(const std::vector<std::function<void(double)>>& controls,
                     const AudioThread& audio, const std::function<void(int)>& slow_change) {
    std::atomic<bool> done = false;
    const auto run = [&](unsigned seed) {
      std::mt19937 random(seed);
      while (!done) {
        for (const auto& control : controls) {
          control(std::uniform_real_distribution(0.0, 1.0)(random));
          std::this_thread::sleep_for(std::chrono::microseconds(random() % 1500));
        }
      }
    };
    std::thread first(run, 1);
    std::thread second(run, 2);
    for (int swap = 0; swap < 4 || audio.calls < 4000; ++swap) slow_change(swap);
    done = true;
    first.join();
    second.join();
  }

  /// A Renderer designs in the call, and optimising takes minutes under ThreadSanitizer.
  static std::function<void(int)> swapping_hrtf_sets(Listener& listener) {
    const bool in_background = dynamic_cast<periphon::Player*>(&listener) != nullptr;
    const auto method =
        in_background ? periphon::BinauralMethod::optimised : periphon::BinauralMethod::magls;
    return [&listener, method](int swap) { listener.set_hrtf({{}, swap % 2 == 0, 0, method}); };
  }

  static std::vector<std::function<void(double)>> listener_controls(Listener& listener) {
    return {
        [&](double r) {
          listener.set_pose(Pose::from_angles({360 * r, 40 * r, -r}));
        },
        [&](double r) { listener.set_pose(Pose::from_angles({r}), r); },
        [&](double r) { listener.set_pose_ahead(Pose::from_angles({r}), r / 10); },
        [&](double r) { listener.set_predict_to_ear(r < 0.5); },
        [&](double r) {
          listener.set_focus({r < 0.3 ? 0 : -20 * r, 1 + 300 * r});
        },
        [&](double) { listener.recentre(); },
        [&](double r) {
          listener.set_place({r, -r, 0});
        },
        [&](double r) {
          if (r < 0.1)
            listener.set_levels({.loudness_lufs = -20 - 50 * r, .drc = r < 0.05 ? "night" : ""});
        },
        [&](double r) { listener.set_scene_offset(Pose::from_angles({90 * r})); },
        [&](double r) { listener.set_gain(static_cast<Listener::Gain>(3 * r), 40 * r - 20); }};
  }

  static Violations caught(const std::function<void()>& planted) {
    AudioThread audio([&](size_t) { planted(); });
    eventually([&] { return audio.calls > 0; });
    return audio.stop();
  }

  /// A count of 0 means something only if the trap catches what is planted. For a kind that it
  /// cannot see on this build or kernel, the test ends as skipped rather than passed.
  void expect_clean(AudioThread& audio) {
    const Violations violations = audio.stop();
    EXPECT_EQ(violations.allocations, 0);
    EXPECT_EQ(violations.locks, 0);
    EXPECT_EQ(violations.system_calls, 0);

#ifndef PERIPHON_REALTIME_SANITIZER  // It has tests of its own below.
    std::mutex mutex;
    std::vector<Signal> kept;
    EXPECT_GT(caught([&] { kept.emplace_back(100); }).allocations, 0);
    const bool sees_locks = caught([&] { const std::lock_guard lock(mutex); }).locks > 0;
    const bool sees_system_calls = caught([] { getppid(); }).system_calls > 0;
#ifndef PERIPHON_SANITIZED
    EXPECT_TRUE(sees_locks);
#endif
    unchecked_ =
        std::string(sees_locks ? "" : " locks;") + (sees_system_calls ? "" : " system calls;");
#endif
  }

  void TearDown() override {
    if (!unchecked_.empty() && !HasFailure())
      GTEST_SKIP() << "not checked:" << unchecked_ << " all else passed";
  }

 private:
  std::string unchecked_;
};

TEST_F(RealTime, APlayersAudioThreadIsCleanWhileEveryControlIsHammered) {
  const Words files{
      save("a.opus", ogg_file(encode_projection(tones(18, 9000)))),
      save("b.wav", tones(4, 3000), 44100), save("c.wav", tones(2, 500)),
      save("d.mp4", mp4_file({pcm_track(tones(3, 4000), draft_chnl(3) + drcc({{8, 7, 6}}) +
                                                            drci(1, 1, {1, 1, 0}))}))};
  periphon::PlayerOptions options;
  options.limit = options.sound_map = true;
  options.max_order = 3;
  options.decode_threads = 2;
  options.head = {{0, {}}, {9, {720}}};
  options.head_log = folder / "head.csv";
  periphon::Player player(files[0], options);
  player.enqueue(files[1]);
  player.enqueue(files[2]);
  player.enqueue(files[3]);
  const periphon::Tracker tracker({"osc:0"}, &player);
  Signal samples(2048);
  size_t sounding = 0;
  AudioThread audio([&](size_t call) {
    player.set_pose(Pose::from_angles({0.1 * call}));
    player.pull_interleaved(samples.data(), 1 + call * 37 % 400, 0.01);
    sounding += player.status().peak > 0.01 && samples[0] != 0 ? 1 : 0;
  });
  auto controls = listener_controls(player);
  controls.insert(controls.end(),
                  {[&](double r) { r < 0.2 ? player.pause() : player.play(); },
                   [&](double r) { player.set_loop(r < 0.8); },
                   [&](double r) {
                     // In bursts, or under ThreadSanitizer a seek comes before nearly every block.
                     if (audio.calls % 128 < 64) player.seek({static_cast<size_t>(4 * r), r / 10});
                   },
                   [&](double r) {
                     if (r < 0.03) player.enqueue(files[static_cast<size_t>(100 * r)]);
                   },
                   [&](double r) { player.set_speed(r < 0.5 ? 1 : 2 * r); },
                   [&](double r) { send_to_loopback(tracker.port(), osc("/yaw", "f", {r})); },
                   [&](double) { EXPECT_EQ(player.sound_map(8).power.size(), 32); },
                   [&](double) { EXPECT_GE(player.position().seconds, 0); }});
  hammer(controls, audio, swapping_hrtf_sets(player));
  expect_clean(audio);
  EXPECT_GT(sounding, 200);
  player.throw_if_failed();
}

TEST_F(RealTime, ARenderersAudioThreadIsCleanToo) {
  using periphon::Renderer;
  Renderer renderer({.order = 3, .head_locked = true}, {}, Renderer::Frames::any,
                    Renderer::Limiting::on);
  const Signal in = noise(size_t{18} * 400, 1);
  Signal out(800);
  AudioThread audio([&](size_t call) {
    if (renderer.status().frames > rate) renderer.reset();
    renderer.process_interleaved(in.data(), out.data(), 1 + call * 37 % 400);
  });
  hammer(listener_controls(renderer), audio, swapping_hrtf_sets(renderer));
  expect_clean(audio);
  EXPECT_GT(level_db(out), -60);
}

TEST_F(RealTime, AnUpmixingRendererIsCleanToo) {
  periphon::RenderOptions options;
  options.upmix = true;
  options.max_order = 2;
  periphon::Renderer renderer({.order = 1, .head_locked = true}, options);
  const Signal in =
      interleave(joined(plane_wave(noise(400, 1), 1, direction(30, 0)), Audio(2, Signal(400))));
  Signal out(800);
  size_t sounding = 0;
  AudioThread audio([&](size_t call) {
    if (renderer.status().frames > rate) renderer.reset();
    renderer.process_interleaved(in.data(), out.data(), 1 + call * 37 % 400);
    sounding += out[0] != 0 ? 1 : 0;
  });
  hammer(listener_controls(renderer), audio, swapping_hrtf_sets(renderer));
  expect_clean(audio);
  EXPECT_GT(sounding, 2000);
}

TEST_F(RealTime, ScenesAreCleanToo) {
  Adm adm;
  adm.object("AO_1",
             adm.track(adm_block(polar(10), "rtime='00:00:00.0' duration='00:00:00.05'") +
                       adm_block(polar(99) + tag("width", "60") + tag("diffuse", "0.5"),
                                 "rtime='00:00:00.05' duration='00:00:00.1'")),
             "interact='1'");
  adm.object("AO_2", adm.common_track("00010001") + adm.common_track("00040002"), "dialogue='1'");
  const std::string everything = tag("width", "0.4") + tag("depth", "0.2") +
                                 tag("objectDivergence", "0.5", "positionRange='0.3'") +
                                 tag("channelLock", "1", "maxDistance='0.1'") +
                                 tag("screenRef", "1") +
                                 tag("zoneExclusion", tag("zone", "", "maxX='0'"));
  adm.object("AO_3", adm.track(adm_block(polar(40) + everything, "duration='00:00:00.05'") +
                               adm_block(tag("cartesian", "1") +
                                             tag("position", "0.3", "coordinate='X'") + everything,
                                         "rtime='00:00:00.05' duration='00:00:00.1'")));
  adm.object("AO_4", adm.common_track("00040003") + tag("headLocked", "1"));
  periphon::Input programme = save("a.wav", adm.file(tones(5, 9000)));
  programme.scene.duck_db = 6;
  const std::string media = save("b.wav", tones(1, 3000), 44100);
  const periphon::Scene built{{{.media = media, .reverb_gains_db = {0}},
                               {.media = media, .start_seconds = 0.02},
                               {.media = media, .start_seconds = std::nullopt}},
                              {{{{1000, 0.2, -10}}}}};
  for (const periphon::Target target :
       {periphon::Target::binaural, periphon::Target::loudspeakers}) {
    periphon::PlayerOptions options;
    options.target = target;
    options.loudspeakers = "5.1";
    options.max_order = 1;
    periphon::Player player(programme, options);
    player.enqueue(built);
    player.set_loop(true);
    player.play();
    periphon::SceneControls& sources = player.scene(1);
    Signal samples(2400);
    size_t sounding = 0;
    AudioThread audio([&](size_t call) {
      sources.move(0, {1, 0.01 * call, 0});
      player.pull_interleaved(samples.data(), 1 + call * 37 % 400);
      sounding += samples[0] != 0 ? 1 : 0;
    });
    auto controls = listener_controls(player);
    controls.insert(
        controls.end(),
        {[&](double r) {
           player.scene(0).set({"AO_1", r < 0.5 ? "azimuth" : "gain", -10 * r});
         },
         [&](double r) {
           sources.set({"1", "on", std::round(r)});
         },
         [&](double) {
           sources.set({"2", "start", 0});
         },
         [&](double r) { sources.set_shape(0, {.spread_degrees = 90 * r, .occlusion = r}); },
         [&](double r) {
           if (r < 0.05) player.seek({static_cast<size_t>(40 * r), r});
         }});
    hammer(controls, audio, swapping_hrtf_sets(player));
    expect_clean(audio);
    EXPECT_GT(sounding, 200);
    player.throw_if_failed();
  }
}

TEST_F(RealTime, AThousandSourcesASecondAreAddedAndRemovedCleanly) {
  using periphon::SourceId;
  using periphon::SourceKind;
  periphon::PlayerOptions options;
  options.max_order = 1;
  options.live_sources = {.capacity = 64, .pushed_capacity = 16, .reverbs = {{{{1000, 0.2, -10}}}}};
  periphon::Player player(save("a.wav", Audio(4, Signal(100))), options);
  periphon::LiveSources& sources = player.sources();
  const Signal signal = noise(1200, 1);
  std::array<std::atomic<periphon::SoundId>, 3> sounds;
  const auto load = [&](size_t kind) {
    sources.unload(sounds[kind].exchange(
        sources.load(signal, kind == 1 ? 4 : 1, static_cast<SourceKind>(kind))));
  };
  for (size_t kind = 0; kind < sounds.size(); ++kind) load(kind);

  // A game's thread is under the trap too, and so is each call that it makes.
  std::atomic<size_t> added = 0;
  std::array<std::atomic<SourceId>, 16> ids;
  AudioThread game([&](size_t call) {
    const SourceId id =
        sources.add({.sound = call % 4 < 3 ? sounds[call % 4].load() : periphon::SoundId::none,
                     .loop = true,
                     .reverb_gain_db = 0});
    sources.push(id, signal.data(), 500);
    added += sources.start(id) ? 1 : 0;
    sources.remove(ids[call % ids.size()].exchange(id));
    sources.play_once({.sound = sounds[0], .place = {0, 1, 0}});
  });
  Signal samples(128);
  size_t sounding = 0;
  size_t pulls = 0;
  // Each pull of 1 ms waits for a new source, so the rate holds however slow the build.
  AudioThread audio([&](size_t) {
    if (added <= pulls && game.calls < 2 * pulls) return;
    player.pull_interleaved(samples.data(), 48);
    ++pulls;
    sounding += samples[0] != 0 ? 1 : 0;
  });
  auto controls = listener_controls(player);
  const auto any = [&](double r) { return ids[static_cast<size_t>(1000 * r) % ids.size()].load(); };
  controls.insert(controls.end(),
                  {[&](double r) {
                     sources.move(any(r), {r, 1, 0});
                   },
                   [&](double r) { sources.set_gain(any(r), -20 * r); },
                   [&](double r) {
                     sources.set_shape(any(r), {90 * r, r, 1, {}, r});
                   },
                   [&](double r) { r < 0.5 ? sources.stop(any(r)) : sources.start(any(r)); },
                   [&](double r) { load(static_cast<size_t>(3 * r)); }});
  hammer(controls, audio, swapping_hrtf_sets(player));
  expect_clean(audio);
  expect_clean(game);
  EXPECT_GT(pulls, 1000);
  EXPECT_GE(added + 1, pulls);
  EXPECT_GT(sounding, pulls / 2);

  for (const auto& id : ids) sources.remove(id);
  for (int pull = 0; pull < 100; ++pull) player.pull_interleaved(samples.data(), 48);
  for (size_t slot = 0; slot < 64; ++slot)
    EXPECT_NE(sources.add({.sound = sounds[0]}), SourceId::none) << "a slot has leaked";
}

TEST_F(RealTime, PacketsAClockAndEditsOfThePlaylistAreCleanToo) {
  const OpusStream stream = encode_streams(tones(4, 9600));
  periphon::PacketDecoder decoder(bytes_of(stream.head()));
  const std::string file = save("a.wav", tones(4, 3000));
  periphon::PlayerOptions options;
  options.max_order = 1;
  options.catch_up = true;
  std::atomic<int> items = 0;
  options.on_item = [&](size_t) { ++items; };
  std::array players{periphon::Player(decoder, options), periphon::Player(file, options)};
  Signal samples(800);
  std::array<size_t, 2> sounding{};
  AudioThread audio([&](size_t call) {
    for (size_t index = 0; index < 2; ++index) {
      players[index].play();
      players[index].pull_interleaved(samples.data(), 1 + call * 37 % 400, 0.01);
      sounding[index] += samples[0] != 0 ? 1 : 0;
    }
  });
  periphon::Player& list = players[1];
  const auto if_it_is_there = [](const auto& edit) {
    return [edit](double r) {
      try {
        edit(r);
      } catch (const periphon::UsageError&) {  // The other thread has removed it.
      }
    };
  };
  hammer({[&](double) {
            for (const std::string& packet : stream.packets) {
              if (decoder.queued_seconds() < 1) decoder.push(bytes_of(packet));
            }
          },
          [&](double r) { r < 0.03 ? decoder.flush() : players[0].catch_up(); },
          [&](double r) { players[0].follow_clock(players[0].position().seconds + r / 10 - 0.05); },
          [&](double r) { list.set_loop(r < 0.8); }, if_it_is_there([&](double r) {
            r < 0.3 ? list.insert(r < 0.1 ? 0 : 1, file) : list.set_item_loop(0, r < 0.4);
          }),
          if_it_is_there([&](double r) {
            r < 0.01 ? list.clear() : list.remove(static_cast<size_t>(20 * r));
          })},
         audio, [](int) { std::this_thread::sleep_for(std::chrono::milliseconds(10)); });
  expect_clean(audio);
  EXPECT_THAT(sounding, testing::Each(testing::Gt(200)));
  EXPECT_GT(items, 10);
  for (const periphon::Player& player : players) player.throw_if_failed();
}

TEST_F(RealTime, AComparisonIsCleanToo) {
  const std::vector<periphon::Stimulus> stimuli{
      {.input = save("a.wav", tones(4, 30000)), .tracker_delay_seconds = 0.1},
      {save("b.wav", tones(2, 30000))}};
  periphon::Comparison comparison;
  comparison.load(stimuli);
  Signal samples(800);
  size_t sounding = 0;
  AudioThread audio([&](size_t call) {
    comparison.choose(call / 5 % 3);
    comparison.pull_interleaved(samples.data(), 1 + call * 37 % 400);
    sounding += samples[0] != 0 ? 1 : 0;
  });
  hammer({[&](double r) { comparison.set_pose(periphon::Pose::from_angles({360 * r})); },
          [&](double r) { comparison.set_loop(0.1 * r, 0.6); },

          [&](double) { EXPECT_GE(comparison.status().seconds, 0); }},
         audio, [&](int) {
           comparison.load(stimuli);
           std::this_thread::sleep_for(std::chrono::milliseconds(20));
         });
  expect_clean(audio);
  EXPECT_GT(sounding, 100);
}

TEST_F(RealTime, ChangesBetweenRoomsAndHeadphoneFiltersAreCleanToo) {
  std::vector<periphon::Hrtf> sets;
  for (const SofaFile& set : {toy_room(0.3, 1), toy_room(0.3, 2), toy_room(0.2, 3), toy_head()}) {
    sets.push_back({folder / (std::to_string(sets.size()) + ".sofa"), false, 0,
                    periphon::BinauralMethod::magls});
    set.write(sets.back().sofa);
  }
  sets[2].headphone_filter = save("phones.wav", Audio{impulse(500, 400)});
  periphon::PlayerOptions options;
  options.hrtf = sets[0];
  options.sample_rate_hz = rate;
  periphon::Player player(save("a.wav", tones(4, 3000), 44100), options);
  const std::string more = save("b.wav", tones(4, 2000), 44100);
  player.play();
  Signal samples(800);
  size_t sounding = 0;
  AudioThread audio([&](size_t call) {
    player.set_loop(call % 50 < 45);
    player.pull_interleaved(samples.data(), 1 + call * 37 % 400);
    sounding += samples[0] != 0 ? 1 : 0;
  });
  auto controls = listener_controls(player);
  controls.emplace_back([&](double r) {
    if (r < 0.02) player.enqueue(more);
  });
  hammer(controls, audio, [&](int swap) { player.set_hrtf(sets[swap % 7 % 4]); });
  expect_clean(audio);
  EXPECT_GT(sounding, 200);
  player.throw_if_failed();
}

TEST_F(RealTime, AClampedChangeAndTheDecoderGiveNoticesSideBySide) {
  std::string bytes = ogg_file(encode_streams(tones(4, 20 * rate)));
  for (size_t at = bytes.size() / 10; at + 9000 < bytes.size(); at += bytes.size() / 10)
    bytes[at] ^= 1;
  // The handler is not thread-safe, as a host's need not be.
  Words lines;
  periphon::PlayerOptions options;
  options.target = periphon::Target::field;
  options.offline = true;
  options.on_notice = [&](const std::string& line) { lines.push_back(line); };
  {
    periphon::Player player(periphon::Scene{{{.media = save("a.opus", bytes), .order = 1}}},
                            options);
    player.play();
    Signal samples(player.output_channels() * 4800);
    for (int value = 0; value < 200; ++value) {
      player.pull_interleaved(samples.data(), 4800);
      player.scene(0).set({"0", "gain", 61 + std::floor(value / 4.0)});
    }
  }
  EXPECT_THAT(lines, Contains(HasSubstr("is held at")).Times(50));
  EXPECT_THAT(lines, Contains(HasSubstr("a.opus")).Times(testing::Ge(5)));
}

#ifdef PERIPHON_REALTIME_SANITIZER
TEST(RealtimeSanitizer, WatchesEachEntryPointWithNoHelpFromTheHost) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const TemporaryFolder folder;
  write_sound(folder / "a.wav", tones(1, 4800));
  periphon::Input input = periphon::Scene{
      {{.media = folder / "a.wav", .attenuation = periphon::Scene::Attenuation::custom}}};
  std::mutex mutex;
  std::atomic<bool> planted = false;
  input.scene.custom_attenuation = [&](size_t, double, const std::vector<double>&) {
    if (planted) const std::lock_guard lock(mutex);
    return 1.0;
  };
  periphon::PlayerOptions options;
  options.target = periphon::Target::stereo;
  periphon::Player player(input, options);
  periphon::Renderer renderer(std::get<periphon::Scene>(input.bytes), rate, options,
                              periphon::Renderer::Frames::any, input.scene);
  player.play();
  planted = true;
  Signal samples(1024);
  EXPECT_DEATH(player.pull_interleaved(samples.data(), 256), "pthread_mutex_lock");
  EXPECT_DEATH(renderer.process_interleaved(&samples[512], samples.data(), 256),
               "pthread_mutex_lock");
}
#endif

}  // namespace
