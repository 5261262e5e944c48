// The C++ of the reference pages, with what it takes for granted around it.

#include "support/fixture.hpp"
#include "support/hrtf_sets.hpp"
#include "support/opus_streams.hpp"
#include "support/pulling.hpp"

namespace {

using namespace support;

/// The pages name files in the working folder.
class ManualCode : public Fixture {
 protected:
  ManualCode() { current_path(folder.path); }
  ~ManualCode() override { current_path(before_); }

 private:
  std::filesystem::path before_ = std::filesystem::current_path();
};

struct XrQuaternion {
  float x, y, z, w;
};

/// Only compiled: the Live tests play through a device.
[[maybe_unused]] void play_with_video(XrQuaternion q, void (*show_picture_at)(double)) {
  periphon::PlayerOptions options;
  options.device = periphon::DeviceOptions{};
  periphon::Player player("scene.opus", options);
  player.play();
  // For each video frame:
  player.set_pose(periphon::Pose::from_openxr(q.x, q.y, q.z, q.w));
  show_picture_at(player.position().seconds);
}

TEST_F(ManualCode, AnHrtfSetInMemoryIsCachedInTheHostsFolder) {
  toy_head().write("head.sofa");
  const auto load_asset = [](const char* name) {
    const std::string bytes = read_file(name);
    return std::vector<std::uint8_t>(bytes.begin(), bytes.end());
  };
  const std::filesystem::path my_data_folder = folder.path;
  periphon::RenderOptions options;

  options.hrtf.sofa_bytes = std::make_shared<std::vector<std::uint8_t>>(load_asset("head.sofa"));
  options.cache_folder = my_data_folder / "filters";  // Or "" for no cache at all.

  const periphon::Renderer renderer({1}, options);
  EXPECT_FALSE(is_empty(my_data_folder / "filters"));
}

TEST_F(ManualCode, NoticesComeWithCodes) {
  Words damaged;
  Words lines;
  const auto mark_as_damaged = [&](const std::string& file) { damaged.push_back(file); };
  const auto log = [&](const std::string& line) { lines.push_back(line); };
  periphon::RenderFileOptions options;

  options.on_notice = periphon::with_codes([&](const periphon::Notice& notice) {
    if (notice.code == periphon::NoticeCode::damage_repaired)
      mark_as_damaged(notice.subject);
    else if (notice.severity != periphon::NoticeSeverity::info)
      log(notice.line());
  });

  std::string ogg = ogg_file(encode_streams(plane_wave(noise(3 * rate, 1), 1, direction(0, 0))));
  ogg[ogg.size() / 2] ^= 1;
  save("damaged.opus", ogg);
  periphon::render_file("damaged.opus", "out.wav", options);
  EXPECT_THAT(damaged, ElementsAre("damaged.opus"));
}

TEST_F(ManualCode, AHostsSceneTakesOneChannelForItsSource) {
  periphon::Scene scene;
  scene.reverbs.push_back({.bands = {{.hz = 1000, .rt60_seconds = 1.2, .dsr_db = -12}}});
  scene.sources.push_back({.id = "bird", .place = {0, 2, 1}, .reverb_gains_db = {0}});
  periphon::Renderer renderer(scene, 48000);
  renderer.scene(0).move(0, {1, 2, 1});  // Moves the bird. Real-time safe.
  renderer.set_place({0.3, 0, 0});       // Moves the head. Real-time safe.

  ASSERT_EQ(renderer.input_channels(), 1);
  const Signal in = noise(4800, 1);
  Signal out(2 * in.size());
  renderer.process_interleaved(in.data(), out.data(), in.size());
  const Audio ears = deinterleave(out, 2);
  EXPECT_GT(level_db(ears[0]), level_db(ears[1]) + 3);
}

TEST_F(ManualCode, ALiveSourceIsHeardWhereItWasMovedTo) {
  save("film.opus", ogg_file(encode_streams(Audio(4, Signal(4800)))));
  save("bee.wav", Audio{noise(4800, 1)});
  periphon::PlayerOptions options = offline(periphon::Target::field);

  options.live_sources.capacity = 32;
  periphon::Player player("film.opus", options);
  periphon::LiveSources& sources = player.sources();
  const auto buzz = sources.load("bee.wav", periphon::SourceKind::object);
  const auto bee = sources.add({.sound = buzz, .loop = true, .place = {1, 2, 0}});
  sources.start(bee);
  sources.move(bee, {1, -2, 0});

  Tape tape(player);
  tape.pull(4800);
  EXPECT_LT(degrees_between(direction_of(tape.pull(4800)), direction(-63.43, 0)), 0.1);
}

}  // namespace
