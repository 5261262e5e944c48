#include "graph/single_input_pipeline.hpp"
#include "periphon/periphon.h"
#include "scene/public_scene.hpp"
#include "support/live_fixture.hpp"

// What the entry points must agree on, since they share one pipeline.
namespace {

using namespace support;
using periphon::Pose;
using periphon::Renderer;
using periphon::Target;

/// Pushes in calls of that length, each with the pose that `head` gives for its last frame.
Audio pushed(Renderer& renderer, Audio in, size_t frames_per_call,
             const std::function<std::optional<Pose>(size_t)>& head = {}) {
  Audio out(renderer.output_channels(), Signal(in[0].size()));
  for (size_t done = 0; done < in[0].size(); done += frames_per_call) {
    const size_t frames = std::min(frames_per_call, in[0].size() - done);
    std::vector<const float*> from;
    std::vector<float*> to;
    for (const Signal& signal : in) from.push_back(&signal[done]);
    for (Signal& signal : out) to.push_back(&signal[done]);
    if (const auto pose = head ? head(done + frames - 1) : std::nullopt) {
      renderer.process(from.data(), to.data(), frames, *pose);
    } else {
      renderer.process(from.data(), to.data(), frames);
    }
  }
  return out;
}

class OnePipeline : public LiveFixture {
 protected:
  static periphon::RenderOptions to_field() { return {.target = Target::field}; }
  static Audio from_front(size_t frames) {
    return plane_wave(Signal(frames, 0.5F), 1, direction(0, 0));
  }
  static double azimuth_at_end(const Audio& field) {
    const Direction d = direction_of(slice(field, field[0].size() - 1, 1));
    return std::atan2(d[1], d[0]) * 180 / std::numbers::pi;
  }
};

TEST_F(OnePipeline, PlayerRendererAndFileGiveTheSameSamples) {
  constexpr size_t frames = 128 * 150;
  const Audio field = plane_wave(noise(frames, 1), 3, direction(40, 20));
  const Audio audio = joined(field, {noise(frames, 2), noise(frames, 3)});
  const std::string file = save("a.wav", audio);
  // A host can give no pose for the start of its first block, so the head is still until its end.
  const periphon::Trajectory head{{0.01, {10, 5, 0}}, {0.2, {100, -20, 15}}, {0.4, {-30, 10, 0}}};

  std::vector<periphon::PlayerOptions> cases(7, offline());
  cases[1] = through(save_hrtf("room", toy_room(0.2, 1)));
  cases[1].hrtf.headphone_filter = save("phones.wav", Audio{impulse(300, 100)});
  cases[2].levels.drc = "night";
  cases[2].block_frames = 64;
  cases[3].target = Target::field;
  cases[4].target = Target::stereo;
  cases[5].target = Target::loudspeakers;
  cases[5].loudspeakers = "7.1.4";
  cases[6].max_order = 1;
  const periphon::Scene scene{{{.media = save("b.wav", field), .order = 3, .reverb_gains_db = {0}},
                               {.media = save("c.wav", Audio{audio[16]}), .place = {1, 2, 0}}},
                              {{{{1000, 0.2, -10}}}}};
  for (size_t index = 0; index < cases.size(); ++index) {
    SCOPED_TRACE(index);
    periphon::PlayerOptions& options = cases[index];
    options.hrtf.method = periphon::BinauralMethod::magls;
    options.head = head;
    const bool is_scene = index == 6;
    const periphon::Input input = is_scene ? periphon::Input(scene) : file;
    const Audio wanted = slice(rendered_as(input, options, head), 0, frames - 512);

    periphon::Player player(input, options);
    Tape(player).pull(5 * options.block_frames);
    player.play();
    EXPECT_EQ(slice(Tape(player).pull(frames, 100), player.latency_frames(), frames - 512), wanted);

    for (const auto calls : {Renderer::Frames::whole_blocks, Renderer::Frames::any}) {
      const auto renderer =
          is_scene ? std::make_unique<Renderer>(scene, rate, options, calls)
                   : std::make_unique<Renderer>(periphon::FieldFormat{3, true}, options, calls);
      const Audio got = pushed(*renderer, channels(audio, 0, renderer->input_channels()),
                               calls == Renderer::Frames::any ? 16 : options.block_frames,
                               [&](size_t frame) { return head.at(1.0 * frame / rate); });
      EXPECT_EQ(slice(got, renderer->latency_frames(), frames - 512), wanted);
    }
  }
}

TEST_F(OnePipeline, AfterAResetItIsAsNew) {
  using namespace periphon::engine;
  const periphon::Scene scene{{{.place = {1, 2, 0}, .reverb_gains_db = {0}}},
                              {{{{1000, 0.3, -3}}}}};
  const auto live =
      std::make_shared<LiveScene>(std::make_shared<periphon::codecs::Scene>(pushed_scene(scene)),
                                  periphon::SceneOptions{}, "", NoticeSink());
  auto options = through(save_hrtf("room", toy_room(0.2, 1)));
  options.hrtf.headphone_filter = save("phones.wav", Audio{noise(300, 1)});
  const auto factory = std::make_shared<RendererFactory>(options, rate, NoticeSink());
  for (const Content& content : {Content{.layout = {1, 2}, .field_channels = 4},
                                 Content{.layout = {1}, .scene = live, .scene_channels = 1}}) {
    SingleInputPipeline pipeline(factory, content,
                                 {.levels = {.drc = "night"},
                                  .gain = 8,
                                  .limit = true,
                                  .planned_head = {{0, {}}, {1, {200}}}});
    const auto run = [&] {
      Signal left;
      periphon::render::Buffer block(content.channels(), 128);
      for (unsigned index = 0; index < 77; ++index) {
        for (size_t channel = 0; channel < block.channels(); ++channel)
          std::ranges::copy(noise(128, 10 * index + channel), block[channel]);
        const float* out = pipeline.process(block.planes())[0];
        left.insert(left.end(), out, out + 128);
      }
      return left;
    };
    const Signal first = run();
    EXPECT_NE(run(), first);
    pipeline.reset(0);
    EXPECT_EQ(run(), first);
  }
}

TEST_F(OnePipeline, DenormalsAreFlushedWhileRenderingAndNotAfter) {
  const Audio tiny(4, Signal(1280, 1e-38F));
  const Audio silence(2, Signal(1280));
  const auto options = through(save_hrtf("dry", toy_head()));
  Renderer renderer(periphon::FieldFormat{}, options);
  EXPECT_EQ(pushed(renderer, tiny, 100), silence);
  const volatile float sample = 1e-38F;
  EXPECT_GT(sample / 2, 0);
}

TEST_F(OnePipeline, ARendererInCIsLimitedIfAsked) {
  for (const int limit : {0, 1}) {
    periphon_options options = PERIPHON_OPTIONS_INIT;
    options.target = PERIPHON_TO_FIELD;
    options.limit = limit;
    periphon_renderer* renderer = nullptr;
    ASSERT_EQ(periphon_renderer_create(0, 0, &options, &renderer), PERIPHON_OK);
    const Signal in = tone(1000, 4800, 2);
    Signal out(in.size());
    periphon_renderer_process(renderer, in.data(), out.data(), in.size());
    EXPECT_NEAR(std::abs(out[peak_index(out)]), limit == 1 ? 0.9886 : 2, 1e-3);
    EXPECT_EQ(periphon_renderer_latency_frames(renderer), 128 + 48 * limit);
    periphon_renderer_destroy(renderer);
  }
}

TEST_F(OnePipeline, AComparisonsPositionIsThatOfTheSoundAtTheEar) {
  periphon::Stimulus stimulus{save("a.wav", Audio{impulse(rate, 5000)})};
  stimulus.hrtf.headphone_filter = save("phones.wav", Audio{impulse(1100, 1000)});
  periphon::Comparison comparison;
  comparison.load({stimulus});
  comparison.choose(0);
  for (std::array<float, 2> frame{}; frame[0] < 0.1F && comparison.status().seconds < 0.5;)
    comparison.pull_interleaved(frame.data(), 1);
  EXPECT_NEAR(comparison.status().seconds * rate, 5001, 1e-3);
}

TEST_F(OnePipeline, RecentringTakesThePoseThatWasGivenToProcess) {
  for (const size_t frames_per_call : {128, 20}) {
    Renderer renderer(periphon::FieldFormat{}, to_field());
    const auto facing_yaw = [](double yaw) {
      return [yaw](size_t) { return Pose::from_angles({yaw}); };
    };
    pushed(renderer, from_front(1280), frames_per_call, facing_yaw(10));
    pushed(renderer, from_front(frames_per_call), frames_per_call, facing_yaw(70));
    renderer.recentre();
    EXPECT_NEAR(
        azimuth_at_end(pushed(renderer, from_front(4800), frames_per_call, facing_yaw(100))), -30,
        1e-3);
  }
}

TEST_F(OnePipeline, APoseThatIsNoNumberIsRefusedAndTheLastIsHeld) {
  Renderer renderer(periphon::FieldFormat{}, to_field(), Renderer::Frames::whole_blocks);
  Audio in = from_front(128);
  Audio out(4, Signal(128));
  const std::array from{in[0].data(), in[1].data(), in[2].data(), in[3].data()};
  const std::array to{out[0].data(), out[1].data(), out[2].data(), out[3].data()};
  EXPECT_TRUE(renderer.process(from.data(), to.data(), 128, Pose::from_angles({70})));
  for (const Pose& bad : {Pose{NAN, 0, 0, 0}, Pose{1, INFINITY, 0, 0}, Pose{0, 0, 0, 0}}) {
    EXPECT_FALSE(renderer.process(from.data(), to.data(), 128, bad));
    EXPECT_NEAR(azimuth_at_end(out), -70, 1e-3);
  }
}

TEST_F(OnePipeline, PosesWithNoTimeAreFollowedWhenRenderedFasterThanRealTime) {
  Renderer renderer(periphon::FieldFormat{}, to_field(), Renderer::Frames::whole_blocks);
  const auto yaw_at = [](size_t frame) { return 90.0 * frame / rate; };
  for (size_t done = 0; done < rate; done += 512) {
    renderer.set_pose(Pose::from_angles({yaw_at(done)}));
    const double azimuth = azimuth_at_end(pushed(renderer, from_front(512), 512));
    if (done > 4800) {
      ASSERT_NEAR(azimuth, -yaw_at(done + 512), 0.1) << done;
    }
  }
}

TEST_F(OnePipeline, TheSceneOffsetTurnsTheSceneAroundAPlannedHead) {
  auto options = offline(Target::field);
  options.head = {{0, {50, 30, -20}}};
  periphon::Player player(save("a.wav", plane_wave(noise(2000, 1), 1, direction(10, 25))), options);
  player.set_scene_offset(Pose::from_angles({70}));
  player.play();
  EXPECT_LT(degrees_between(direction_of(Tape(player).pull(1280)),
                            heard_at(direction(80, 25), 50, 30, -20)),
            0.01);
}

}  // namespace
