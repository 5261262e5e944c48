#include "periphon/periphon.h"
#include "support/live_fixture.hpp"

namespace {

using namespace support;
using periphon::Cancelled;

class Cancelling : public LiveFixture {
 protected:
  static periphon::KeepGoing never() {
    return [] { return false; };
  }

  /// No other test designs these, and a cancelled design is not cached.
  const periphon::Hrtf uncached{.taps = 1111};
  const std::string file = save("a.wav", tones(16, rate));
};

TEST_F(Cancelling, EveryEntryPointStopsDuringFilterDesign) {
  auto options = offline();
  options.hrtf = uncached;
  options.keep_going = never();
  EXPECT_THROW(periphon::Player(file, options), Cancelled);
  EXPECT_THROW(periphon::Renderer({.order = 3}, options), Cancelled);
  EXPECT_THROW(rendered_as(file, options), Cancelled);
  const std::vector<periphon::Stimulus> stimuli{{file, uncached}};
  EXPECT_THROW(periphon::Comparison({.keep_going = never()}).load(stimuli), Cancelled);
  EXPECT_THROW(periphon::examine_stimuli(stimuli, rate, {}, never()), Cancelled);

  periphon::RenderFileOptions batch;
  static_cast<periphon::RenderOptions&>(batch) = options;
  EXPECT_THROW(periphon::render_files({{file, folder / "out.wav"}}, batch), Cancelled);
  EXPECT_FALSE(std::filesystem::exists(folder / "out.wav"));
}

TEST_F(Cancelling, EveryMethodIsAskedFromStartToEnd) {
  for (const auto method :
       {periphon::BinauralMethod::least_squares, periphon::BinauralMethod::optimised}) {
    periphon::RenderFileOptions options;
    options.hrtf = {.taps = 1112, .method = method};
    std::vector<double> reported;
    options.on_progress = [&](double seconds, std::optional<double>) {
      reported.push_back(seconds);
      return reported.size() < 2;
    };
    EXPECT_FALSE(periphon::render_file(file, folder / "out.wav", options));
    EXPECT_THAT(reported, ElementsAre(0, 0));
    EXPECT_FALSE(std::filesystem::exists(folder / "out.wav"));
  }
}

TEST_F(Cancelling, ACancelledChangeLeavesThePlayerAsItWas) {
  bool going = true;
  auto options = through(save_hrtf("dry", toy_head()));
  options.keep_going = [&] { return going; };
  const Audio wanted = rendered_as(file, options);
  periphon::Player player(file, options);
  going = false;
  EXPECT_THROW(player.set_hrtf(uncached), Cancelled);
  player.play();
  EXPECT_EQ(slice(Tape(player).pull(4848), 48, 4800), slice(wanted, 0, 4800));
}

TEST_F(Cancelling, CHasItsOwnResult) {
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.sample_rate_hz = 47000;
  options.keep_going = [](void*) { return 0; };
  periphon_renderer* renderer = nullptr;
  EXPECT_EQ(periphon_renderer_create(3, 0, &options, &renderer), PERIPHON_ERROR_CANCELLED);
  EXPECT_EQ(renderer, nullptr);
}

}  // namespace
