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

TEST_F(CApi, TheSharedLibraryExportsOnlyItsInterface) {
  std::istringstream symbols(
      run({"nm", "--dynamic", "--defined-only", "--demangle", PERIPHON_LIBRARY}).out);
  size_t count = 0;
  for (std::string line; std::getline(symbols, line); ++count) {
    EXPECT_THAT(line, testing::ContainsRegex(" (periphon_[a-z_]+$|periphon::([A-Z]|[a-z_]+\\())"));
  }
  EXPECT_GT(count, 60);
}

}  // namespace
