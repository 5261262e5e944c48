#include "support/live_fixture.hpp"

// A Renderer's reset, status and limiter, and poses that are ahead of their time.
namespace {

using namespace support;
using periphon::Pose;
using periphon::Renderer;

Audio pushed_through(Renderer& renderer, const Audio& in) {
  Signal out(renderer.output_channels() * in[0].size());
  EXPECT_TRUE(renderer.process_interleaved(interleave(in).data(), out.data(), in[0].size()));
  return deinterleave(out, renderer.output_channels());
}

TEST(RendererControls, AfterAResetItSoundsAsANewOneWithTheSameControls) {
  const periphon::Scene scene{{{.place = {1, 1, 0}, .reverb_gains_db = {0}}, {.order = 1}},
                              {{{{1000, 1, 0}}}}};
  periphon::RenderOptions options;
  options.max_order = 1;
  options.live_sources.capacity = 1;
  const auto make = [&] {
    auto made = std::make_unique<Renderer>(scene, rate, options, Renderer::Frames::any,
                                           periphon::SceneOptions{}, Renderer::Limiting::on);
    made->set_pose(Pose::from_angles({40, 10, 0}));
    made->set_focus({-10});
    made->set_gain(Renderer::Gain::master, 15);
    return made;
  };
  const auto used = make();
  periphon::LiveSources& sources = used->sources();
  const auto id = sources.play_once(
      {.sound = sources.load(noise(500, 9), 1, periphon::SourceKind::object), .loop = true});
  pushed_through(*used, Audio(5, noise(10001, 1)));
  used->reset();
  EXPECT_EQ(used->status().frames, 0);
  EXPECT_FALSE(sources.is_playing(id));
  const Audio in(5, noise(9000, 2));
  EXPECT_LT(error_db(pushed_through(*used, in), pushed_through(*make(), in)), -100);
}

TEST(RendererControls, TheLimiterIsOnlyThereIfAskedForAndTheStatusSaysWhatItDid) {
  const Audio loud = joined(Audio(4, Signal(9600)), {tone(440, 9600, 2), tone(440, 9600, 2)});
  const periphon::FieldFormat format{.order = 1, .head_locked = true};
  Renderer plain(format);
  Renderer limited(format, {}, Renderer::Frames::any, Renderer::Limiting::on);
  EXPECT_EQ(limited.latency_frames(), plain.latency_frames() + 48);
  EXPECT_FALSE(plain.status().pose_age_seconds);
  for (Renderer* renderer : {&plain, &limited}) {
    renderer->set_pose(Pose::from_angles({25}));
    const Signal left = pushed_through(*renderer, loud)[0];
    const periphon::RendererStatus status = renderer->status();
    EXPECT_NEAR(std::abs(left[peak_index(left)]), renderer == &plain ? 2 : 0.989, 0.005);
    EXPECT_NEAR(status.peak, std::abs(left[peak_index(left)]), 0.02);
    EXPECT_NEAR(status.deepest_limiting_db, renderer == &plain ? 0 : -6.1, 0.05);
    EXPECT_EQ(status.limited_blocks > 0, renderer == &limited);
    EXPECT_EQ(status.frames, 9600);
    EXPECT_NEAR(status.head.angles().yaw, 25, 1e-3);
    EXPECT_TRUE(status.pose_age_seconds && status.load > 0);
  }
}

/// A source in front, whose direction in the output shows the yaw that was used.
class FuturePoses : public testing::Test {
 protected:
  double next_blocks_yaw() {
    const Audio field =
        pushed_through(renderer, plane_wave(Signal(128, 0.25F), 1, direction(0, 0)));
    seconds += 128.0 / rate;
    return -std::atan2(field[1].back(), field[3].back()) * 180 / std::numbers::pi;
  }

  /// The worst error at the ear, for a head that turns steadily and is reported at 94 Hz.
  double worst_error_degrees(
      double degrees_per_second, double latency_seconds,
      const std::function<void(const std::function<Pose(double)>&)>& report) {
    renderer.set_output_latency(latency_seconds);
    double worst = 0;
    for (int block = 0; block < 400; ++block) {
      if (block % 4 == 0)
        report([&](double lead) {
          return Pose::from_angles({degrees_per_second * (seconds + lead)});
        });
      const double yaw = next_blocks_yaw();
      const double error =
          std::remainder(yaw - degrees_per_second * (seconds + latency_seconds), 360);
      if (block > 250) worst = std::max(worst, std::abs(error));
    }
    return worst;
  }

  static periphon::RenderOptions to_field() {
    periphon::RenderOptions options;
    options.target = periphon::Target::field;
    return options;
  }

  Renderer renderer{periphon::FieldFormat{}, to_field(), Renderer::Frames::whole_blocks};
  double seconds = 0;
};

TEST_F(FuturePoses, OneThatIsAheadIsHeardAtItsTime) {
  for (const double latency_seconds : {0.0, 0.03}) {
    EXPECT_LT(
        worst_error_degrees(100, latency_seconds,
                            [&](const auto& head) { renderer.set_pose_ahead(head(0.05), 0.05); }),
        0.3)
        << latency_seconds;
  }
  EXPECT_FALSE(renderer.set_pose_ahead({}, 0.6) || renderer.set_pose_ahead({}, NAN));
}

TEST_F(FuturePoses, AStampInTheFutureHoldsAStepBack) {
  next_blocks_yaw();
  const double before = periphon::steady_seconds();
  renderer.set_pose(Pose::from_angles({60}), before + 0.4);
  const double call_seconds = periphon::steady_seconds() - before;
  while (next_blocks_yaw() < 30 && seconds < 1) continue;
  EXPECT_NEAR(seconds, 0.4, 0.01 + call_seconds);
}

TEST_F(FuturePoses, PredictingToTheEarTakesAwayTheLatencyWithinItsBounds) {
  const auto as_measured = [&](const auto& head) { renderer.set_pose(head(0)); };
  EXPECT_NEAR(worst_error_degrees(100, 0.06, as_measured), 6, 0.3);
  renderer.set_predict_to_ear(true);
  EXPECT_LT(worst_error_degrees(100, 0.06, as_measured), 0.3);
  EXPECT_LT(worst_error_degrees(
                100, 0.06, [&](const auto& head) { renderer.set_pose_ahead(head(0.02), 0.02); }),
            0.3);
  // No further than 150 ms, nor than 30 degrees.
  EXPECT_NEAR(worst_error_degrees(100, 0.25, as_measured), 10, 1.5);
  EXPECT_NEAR(worst_error_degrees(400, 0.1, as_measured), 10, 5);
}

TEST(FuturePosesInAPlayer, TheLatencyOfEachPullCounts) {
  const TemporaryFolder folder;
  write_sound(folder / "a.wav", plane_wave(Signal(2 * rate, 0.25F), 1, direction(0, 0)));
  periphon::Player player(folder / "a.wav", offline(periphon::Target::field));
  player.set_predict_to_ear(true);
  player.play();
  Signal field(size_t{4} * 512);
  for (int pull = 0; pull < 75; ++pull) {
    player.set_pose(Pose::from_angles({100.0 * pull * 512 / rate}));
    player.pull_interleaved(field.data(), 512, 0.04);
  }
  EXPECT_LT(degrees_between(direction_of(slice(deinterleave(field, 4), 511, 1)), direction(-84, 0)),
            0.3);
}

}  // namespace
