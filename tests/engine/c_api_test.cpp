#include <cmath>
#include <cstring>

#include "periphon/periphon.h"
#include "support/fixture.hpp"
#include "support/osc.hpp"

namespace {

using namespace support;

class CApi : public Fixture {
 protected:
  ~CApi() override { periphon_player_destroy(player); }

  const Audio field = plane_wave(noise(9600, 1), 1, direction(0, 0));
  std::string bytes = read_file(save("in.wav", field));
  periphon_input input = PERIPHON_INPUT_INIT;
  periphon_options options = PERIPHON_OPTIONS_INIT;
  periphon_player* player = nullptr;
};

TEST_F(CApi, PlaysFromCallbacksAndFollowsATracker) {
  input.read = [](void* user, uint64_t offset, void* out, size_t count) -> int64_t {
    return static_cast<int64_t>(
        static_cast<std::string*>(user)->copy(static_cast<char*>(out), count, offset));
  };
  input.read_user = &bytes;
  input.size_bytes = bytes.size();
  options.target = PERIPHON_TO_FIELD;
  options.offline = 1;
  ASSERT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK)
      << periphon_last_error();
  periphon_info info = PERIPHON_INFO_INIT;
  ASSERT_EQ(periphon_player_info(player, 0, &info), PERIPHON_OK);
  EXPECT_EQ(info.frames, 9600);
  EXPECT_EQ(info.order, 1);

  periphon_tracker* tracker = nullptr;
  ASSERT_EQ(periphon_tracker_create(periphon_player_listener(player), "osc:0", nullptr, nullptr,
                                    nullptr, &tracker),
            PERIPHON_OK);
  send_to_loopback(periphon_tracker_port(tracker), osc("/ypr", "fff", {30, 0, 0}));
  periphon_status status = PERIPHON_STATUS_INIT;
  EXPECT_TRUE(eventually([&] {
    return periphon_player_status(player, &status) == PERIPHON_OK && status.pose_age_seconds >= 0;
  }));
  periphon_tracker_destroy(tracker);
  periphon_player_play(player);
  Signal samples(size_t{4} * 4800);
  ASSERT_EQ(periphon_player_pull(player, samples.data(), 4800, 0), PERIPHON_OK);
  EXPECT_LT(degrees_between(direction_of(deinterleave(samples, 4)), direction(-30, 0)), 0.01);
  periphon_player_status(player, &status);
  EXPECT_EQ(status.state, PERIPHON_PLAYING);
  EXPECT_NEAR(status.seconds, 0.1, 1e-9);
}

TEST_F(CApi, RendersPushedPcm) {
  options.target = PERIPHON_TO_FIELD;
  options.whole_blocks = 1;
  periphon_renderer* renderer = nullptr;
  ASSERT_EQ(periphon_renderer_create(1, 0, &options, &renderer), PERIPHON_OK);
  periphon_set_pose_at(periphon_renderer_listener(renderer), periphon_pose_from_angles(0, 40, 0),
                       12.5);
  Signal out(size_t{4} * 256);
  EXPECT_EQ(periphon_renderer_process(renderer, interleave(field).data(), out.data(), 256),
            PERIPHON_OK);
  EXPECT_LT(degrees_between(direction_of(deinterleave(out, 4)), direction(0, -40)), 0.01);
  EXPECT_EQ(periphon_set_gain(periphon_renderer_listener(renderer), 3, 0), PERIPHON_ERROR_USAGE);
  periphon_renderer_destroy(renderer);
}

TEST_F(CApi, LoopsPausesAndRecentres) {
  input.memory = bytes.data();
  input.size_bytes = bytes.size();
  options.target = PERIPHON_TO_FIELD;
  options.offline = 1;
  ASSERT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK);
  EXPECT_EQ(periphon_player_sample_rate(player), rate);
  EXPECT_EQ(periphon_player_latency_frames(player), 0);
  EXPECT_EQ(periphon_version(), std::string(periphon::version()));
  const auto settled = [&] {
    Audio out(4, Signal(rate));
    const std::array planes{out[0].data(), out[1].data(), out[2].data(), out[3].data()};
    EXPECT_EQ(periphon_player_pull_planar(player, planes.data(), rate, 0), PERIPHON_OK);
    return slice(out, rate - 2000, 1000);
  };
  periphon_listener* listener = periphon_player_listener(player);
  periphon_player_set_loop(player, 1);
  periphon_player_play(player);
  // A quarter turn about OpenXR's up.
  periphon_set_pose(listener, periphon_pose_from_openxr(0, std::sqrt(0.5), 0, std::sqrt(0.5)));
  EXPECT_LT(degrees_between(direction_of(settled()), direction(-90, 0)), 0.01);
  periphon_recentre(listener);
  periphon_set_scene_offset(listener, periphon_pose_from_angles(20, 0, 0));
  EXPECT_LT(degrees_between(direction_of(settled()), direction(20, 0)), 0.01);
  periphon_player_pause(player);
  EXPECT_EQ(settled(), Audio(4, Signal(1000)));
}

TEST_F(CApi, APlanarRendererIsTheCppOne) {
  options.binaural_method = PERIPHON_BINAURAL_MAGLS;
  periphon_renderer* renderer = nullptr;
  ASSERT_EQ(periphon_renderer_create(1, 0, &options, &renderer), PERIPHON_OK);
  EXPECT_EQ(periphon_set_hrtf(periphon_renderer_listener(renderer), "missing.sofa", 0),
            PERIPHON_ERROR_INPUT);
  EXPECT_EQ(periphon_set_hrtf(periphon_renderer_listener(renderer), nullptr, 1), PERIPHON_OK);
  periphon::RenderOptions same;
  same.hrtf = {.diffuse_field_eq = false, .method = periphon::BinauralMethod::magls};
  periphon::Renderer twin(periphon::FieldFormat{}, same);
  EXPECT_EQ(periphon_renderer_latency_frames(renderer), twin.latency_frames());
  Audio ears(periphon_renderer_channels(renderer), Signal(9600));
  const std::array in{field[0].data(), field[1].data(), field[2].data(), field[3].data()};
  const std::array out{ears.at(0).data(), ears.at(1).data()};
  EXPECT_EQ(periphon_renderer_process_planar(renderer, in.data(), out.data(), 9600), PERIPHON_OK);
  periphon_renderer_destroy(renderer);
  Signal wanted(size_t{2} * 9600);
  twin.process_interleaved(interleave(field).data(), wanted.data(), 9600);
  EXPECT_LT(error_db(slice(ears, 5000, 4000), slice(deinterleave(wanted, 2), 5000, 4000)), -100);
}

TEST_F(CApi, FailuresAreCodesWithText) {
  EXPECT_EQ(periphon_player_create(&input, nullptr, &player), PERIPHON_ERROR_USAGE);
  input.path = "missing.opus";
  EXPECT_EQ(periphon_player_create(&input, nullptr, &player), PERIPHON_ERROR_INPUT);
  EXPECT_THAT(periphon_last_error(), HasSubstr("missing.opus: cannot be opened"));
  input.path = nullptr;
  input.read = [](void*, uint64_t, void*, size_t) -> int64_t { return -1; };
  EXPECT_EQ(periphon_player_create(&input, nullptr, &player), PERIPHON_ERROR_INPUT);
  EXPECT_EQ(player, nullptr);
  EXPECT_EQ(periphon_player_play(nullptr), PERIPHON_ERROR_USAGE);
  EXPECT_EQ(periphon_player_seek(nullptr, 0, 0), PERIPHON_ERROR_USAGE);
  EXPECT_STREQ(periphon_result_text(-5), "unknown error");
}

TEST_F(CApi, AShorterStructIsAnOlderVersionAndALongerOneIsRefused) {
  input.memory = bytes.data();
  input.size_bytes = bytes.size();
  options.struct_size = offsetof(periphon_options, target);
  options.target = 99;  // Beyond that version, so never read.
  ASSERT_EQ(periphon_player_create(&input, &options, &player), PERIPHON_OK);
  periphon_status status = PERIPHON_STATUS_INIT;
  status.struct_size = offsetof(periphon_status, pose_age_seconds);
  status.pose_age_seconds = 7;
  EXPECT_EQ(periphon_player_status(player, &status), PERIPHON_OK);
  EXPECT_EQ(status.head.w, 1);
  EXPECT_EQ(status.pose_age_seconds, 7);
  input.struct_size += 8;
  EXPECT_EQ(periphon_player_enqueue(player, &input), PERIPHON_ERROR_USAGE);
}

#ifdef PERIPHON_LIBRARY
TEST_F(CApi, TheSharedLibraryExportsOnlyItsInterface) {
  std::istringstream symbols(
      run({"nm", "--dynamic", "--defined-only", "--demangle", PERIPHON_LIBRARY}).out);
  size_t count = 0;
  for (std::string line; std::getline(symbols, line); ++count) {
    EXPECT_THAT(line, testing::ContainsRegex(
                          " (periphon_[a-z_]+$|periphon::([A-Z]|[a-z0-9_]+(\\[abi:cxx11])?\\())"));
  }
  EXPECT_GT(count, 60);
}
#endif

}  // namespace
