
#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "periphon/periphon.h"
#include "support/osc.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;
using periphon::Scene;
using periphon::Target;
using HostScene = Fixture;

/// An octave band, by a fourth-order Butterworth high-pass and low-pass, each run twice.
Signal octave(Signal signal, double hz) {
  for (const double q : {0.5412, 1.3066, 0.5412, 1.3066}) {
    for (const int side : {-1, 1}) {
      const double angle = 2 * std::numbers::pi * hz * std::pow(2, side / 2.0) / rate;
      const double alpha = std::sin(angle) / (2 * q);
      const double b0 = (1 - side * std::cos(angle)) / 2;
      std::array<double, 4> past{};
      for (float& value : signal) {
        const double out = (b0 * (value + 2 * side * past[0] + past[1]) +
                            2 * std::cos(angle) * past[2] - (1 - alpha) * past[3]) /
                           (1 + alpha);
        past = {value, past[0], out, past[2]};
        value = out;
      }
    }
  }
  return signal;
}

double energy(const Signal& signal) {
  return std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0);
}

/// T30: the slope of Schroeder's integral from -5 to -35 dB, by least squares.
double rt60_seconds(const Signal& response) {
  const double total = energy(response);
  double left = total;
  std::array<double, 5> sums{};
  for (size_t frame = 0; left > total * std::pow(10, -3.5);
       left -= double{response[frame]} * response[frame], ++frame) {
    const double db = 10 * std::log10(left / total);
    const double t = 1.0 * frame / rate;
    if (db < -5) sums = {sums[0] + 1, sums[1] + t, sums[2] + db, sums[3] + t * t, sums[4] + t * db};
  }
  return -60 * (sums[0] * sums[3] - sums[1] * sums[1]) / (sums[0] * sums[4] - sums[1] * sums[2]);
}

TEST_F(HostScene, AReverbHasItsRt60AndDsrInEachBandAndIsDiffuse) {
  using Bands = std::vector<Scene::Reverb::Band>;
  for (const Bands& bands :
       {Bands{{125, 1.8, -8},
              {250, 1.5, -10},
              {500, 1.3, -11},
              {1000, 1.2, -12},
              {2000, 1, -14},
              {4000, 0.8, -17},
              {8000, 0.6, -20}},
        Bands{{250, 0.5, -20}, {1000, 0.9, -10}, {8000, 0.25, -25}},
        Bands{{63, 2, -10}, {125, 1.5, -12}, {250, 1, -10}, {1000, 0.8, -12}, {16000, 0.1, -20}},
        Bands{{125, 0.4, 0}, {4000, 0.4, 0}}}) {
    periphon::RenderFileOptions options;
    options.max_order = 2;
    const Scene scene{{{.media = save("a.wav", Audio{impulse(10, 0)}),
                        .place = {3, 0, 0},
                        .reverb_gains_db = {0}}},
                      {{bands, 0.01}}};
    const Audio field = rendered(scene, Target::field, options);
    const Audio tail = slice(field, 480, field[0].size() - 480);
    for (const auto& band : bands) {
      const Signal in_band = octave(tail[0], band.hz);
      EXPECT_NEAR(rt60_seconds(in_band) / band.rt60_seconds, 1, 0.1) << band.hz;
      EXPECT_NEAR(10 * std::log10(energy(in_band) / energy(octave(impulse(rate, 0), band.hz))),
                  band.dsr_db, 1)
          << band.hz;
    }
    for (size_t acn = 1; acn < 9; ++acn) {
      EXPECT_NEAR(energy(tail[acn]) / energy(tail[0]), acn < 4 ? 1 / 3.0 : 0.2, 0.001);
      EXPECT_LT(
          std::abs(std::inner_product(tail[0].begin(), tail[0].end(), tail[acn].begin(), 0.0)) /
              std::sqrt(energy(tail[0]) * energy(tail[acn])),
          0.15);
    }
  }
}

TEST_F(HostScene, AtTheEarsAReverbIsWhatItsFieldWouldGive) {
  const Scene scene{{{.media = save("a.wav", Audio{noise(2000, 1)}),
                      .place = {1, 2, 0},
                      .reverb_gains_db = {0, -3}}},
                    {{{{250, 0.5, 0}, {4000, 0.2, -6}}, 0.01}, {{{1000, 0.3, -3}}}}};
  periphon::RenderFileOptions options;
  options.max_order = 3;
  options.hrtf.headphone_filter = save("phones.wav", Audio{noise(50, 2)});
  const Audio ears = rendered(scene, Target::binaural, options);
  const std::string field = save("field.wav", rendered(scene, Target::field, {{.max_order = 3}}));
  EXPECT_LT(
      error_db(slice(ears, 0, 24000), slice(rendered(field, Target::binaural, options), 0, 24000)),
      -110);
  EXPECT_EQ(rendered(range_of(scene, 9001, 5000), Target::binaural, options),
            slice(ears, 9001, 5000));
}

TEST_F(HostScene, TheFieldGainTurnsDownATailThatIsRinging) {
  periphon::Renderer renderer(
      Scene{{{.place = {1, 0, 0}, .reverb_gains_db = {0}}}, {{{{1000, 2, 0}}}}}, rate,
      {.max_order = 1});
  const auto level_after = [&](const Signal& in) {
    Signal out(2 * in.size());
    renderer.process_interleaved(in.data(), out.data(), in.size());
    return level_db(slice(out, in.size(), in.size()));
  };
  level_after(noise(4096, 1));
  EXPECT_GT(level_after(Signal(4096)), -40);
  renderer.set_gain(periphon::Listener::Gain::field, -80);
  EXPECT_LT(level_after(Signal(4096)), -90);
}

TEST_F(HostScene, DrcTurnsAReverbDownWithItsSource) {
  const Scene scene{{{.media = save("a.wav", Audio{noise(rate, 1, 1)}),
                      .place = {1, 0, 0},
                      .reverb_gains_db = {0}}},
                    {{{{1000, 0.3, -10}}}}};
  periphon::RenderFileOptions options;
  options.max_order = 1;
  const Signal plain = rendered(scene, Target::binaural, options)[0];
  options.levels.drc = "night";
  const Signal night = rendered(scene, Target::binaural, options)[0];
  const auto change_db = [&](size_t frame) {
    return level_db(slice(night, frame, 2400)) - level_db(slice(plain, frame, 2400));
  };
  EXPECT_LT(change_db(rate - 2400), -6);
  EXPECT_NEAR(change_db(rate + 500), change_db(rate - 2400), 0.5);
}

TEST_F(HostScene, DrcHearsTheReverbOfADistantSourceOnHeadphonesToo) {
  const Scene scene{{{.media = save("a.wav", Audio{noise(2 * rate, 1, 0.5F)}),
                      .place = {20, 0, 0},
                      .reverb_gains_db = {0}}},
                    {{{{1000, 0.3, -3}}}}};
  const auto night_db = [&](Target target) {
    periphon::RenderFileOptions options;
    options.max_order = 1;
    const double plain_db = level_db(slice(rendered(scene, target, options)[0], rate, rate));
    options.levels.drc = "night";
    return level_db(slice(rendered(scene, target, options)[0], rate, rate)) - plain_db;
  };
  EXPECT_LT(night_db(Target::field), -3);
  EXPECT_NEAR(night_db(Target::binaural), night_db(Target::field), 0.5);
}

TEST_F(HostScene, TwoReverbsAddInPower) {
  const Scene scene{{{.media = save("a.wav", Audio{impulse(10, 0)}),
                      .place = {1, 0, 0},
                      .reverb_gains_db = {0, 0}}},
                    {{{{1000, 0.6, -10}}, 0.01}, {{{1000, 0.9, -10}}, 0.01}}};
  EXPECT_NEAR(
      10 * std::log10(energy(slice(field_of(scene)[0], 480, 40000)) / energy(impulse(10, 0))),
      -6.99, 0.2);
}

TEST_F(HostScene, PushedSourcesMoveAndSoDoesTheHead) {
  periphon::RenderOptions options;
  options.target = Target::field;
  options.max_order = 1;
  periphon::Renderer renderer(Scene{{{.order = 1}, {.id = "bird", .place = {0, 2, 0}}}}, rate,
                              options, periphon::Renderer::Frames::whole_blocks);
  ASSERT_EQ(renderer.input_channels(), 5);
  Signal all;
  const auto settle = [&] {
    const Signal in = interleave(joined(Audio(4, Signal(12800)), {Signal(12800, 1)}));
    Signal out(size_t{4} * 12800);
    renderer.process_interleaved(in.data(), out.data(), 12800);
    all.insert(all.end(), out.begin(), out.end());
    return slice(out, out.size() - 4, 4);
  };
  const auto near = [](const Signal& wanted) {
    return testing::Pointwise(testing::FloatNear(1e-5F), wanted);
  };
  EXPECT_THAT(settle(), near({0.5, 0.5, 0, 0}));
  EXPECT_TRUE(renderer.scene(0).move(1, {0, -4, 0}));  // Through the head.
  EXPECT_THAT(settle(), near({0.25, -0.25, 0, 0}));
  const periphon::Tracker tracker({"osc:0"}, &renderer);
  send_to_loopback(tracker.port(), osc("/xyz", "fff", {5, -4, 0}));
  send_to_loopback(tracker.port(), osc("/yaw", "f", {0}));
  ASSERT_TRUE(eventually([&] { return settle()[3] < -0.1999; }));
  EXPECT_THAT(settle(), near({0.2, 0, 0, -0.2}));
  renderer.recentre();
  EXPECT_THAT(settle(), near({0.25, -0.25, 0, 0}));
  // No worse than a ramp from 1 to -1 over a block, and back.
  for (const Signal& channel : deinterleave(all, 4)) EXPECT_LT(worst_click(channel), 8.0 / 128);
  EXPECT_FALSE(renderer.scene(0).move(1, {NAN, 0, 0}));
  EXPECT_FALSE(renderer.scene(0).move(2, {}));
}

TEST_F(HostScene, OnLoudspeakersASourceIsPannedDirectlyAtConstantPower) {
  const std::string file = save("a.wav", Audio{Signal(200, 1)});
  periphon::RenderFileOptions options = facing(20);
  options.loudspeakers = "7.1.4";
  std::mt19937 random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const Direction from =
        trial == 0 ? direction(110, 0) : direction(random() % 360, 90.0 - random() % 180);
    const Signal gains =
        interleave(slice(rendered(Scene{{{.media = file, .place = {from[0], from[1], from[2]}}}},
                                  Target::loudspeakers, options),
                         100, 1));
    EXPECT_NEAR(energy(gains), 1, 1e-5);
    EXPECT_TRUE(trial > 0 || gains[6] == 1);
  }
}

TEST_F(HostScene, TheCInterfaceBuildsAndMovesOne) {
  std::array<periphon_source, 2> sources{{PERIPHON_SOURCE_INIT, PERIPHON_SOURCE_INIT}};
  sources[1].attenuation = PERIPHON_ATTENUATION_CUSTOM;
  periphon_scene scene = PERIPHON_SCENE_INIT;
  scene.sources = sources.data();
  scene.source_count = sources.size();
  scene.custom_attenuation = [](void*, size_t, double metres, const double*, size_t) {
    return metres;
  };
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.target = PERIPHON_TO_FIELD;
  options.max_order = 1;
  options.whole_blocks = 1;
  periphon_renderer* renderer = nullptr;
  periphon_objects* objects = nullptr;
  ASSERT_EQ(periphon_renderer_create_scene(&scene, &options, &renderer), PERIPHON_OK);
  ASSERT_EQ(periphon_get_objects(periphon_renderer_listener(renderer), 0, &objects), PERIPHON_OK);
  EXPECT_EQ(periphon_object_move(objects, 1, {0, 0, 3}), PERIPHON_OK);
  EXPECT_EQ(periphon_set_place(periphon_renderer_listener(renderer), {0, 0, 1}), PERIPHON_OK);
  EXPECT_EQ(periphon_object_set(objects, "0", "on", 0), PERIPHON_OK);
  EXPECT_EQ(periphon_object_set(objects, "0", "azimuth", 10), PERIPHON_ERROR_USAGE);
  const Signal in(256, 1);
  Signal out(512);
  periphon_renderer_process(renderer, in.data(), out.data(), 128);
  EXPECT_THAT(slice(out, 0, 4), ElementsAre(2, 0, 2, 0));
  periphon_renderer_destroy(renderer);

  const std::string file = save("a.wav", Audio{Signal(200, 1)});
  sources[0].media_path = sources[1].media_path = file.c_str();
  periphon_input input = PERIPHON_INPUT_INIT;
  input.scene = &scene;
  periphon_player* player = nullptr;
  ASSERT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK);
  EXPECT_EQ(periphon_player_channels(player), 4);
  periphon_player_destroy(player);
}

}  // namespace
