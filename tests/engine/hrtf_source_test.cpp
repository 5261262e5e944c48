#include "periphon/periphon.h"
#include "support/pulling.hpp"

// The built-in HRTF set and the filter cache, which every build has.
namespace {

using namespace support;
namespace fs = std::filesystem;

class FilterCache : public Fixture {
 protected:
  periphon::RenderFileOptions cached_in(const fs::path& place) const {
    periphon::RenderFileOptions options;
    options.hrtf.method = periphon::BinauralMethod::magls;
    options.hrtf.taps = taps;
    options.cache_folder = place;
    return options;
  }
  static size_t files_in(const fs::path& place, const std::string& part_of_name = "") {
    std::error_code missing;
    return std::ranges::count_if(fs::recursive_directory_iterator(place, missing), [&](auto file) {
      return file.path().filename().string().find(part_of_name) != std::string::npos;
    });
  }

  static constexpr size_t taps = 136;  // No other test has it.
  const std::string file = save("left.wav", plane_wave(noise(9600, 1), 1, direction(90, 0)));
};

TEST_F(FilterCache, TheBuiltInSetPutsTheLeftOnTheLeft) {
  const Audio ears = rendered(file, periphon::Target::binaural, cached_in(""));
  EXPECT_GT(level_db(ears[0]), level_db(ears[1]) + 6);
  const auto report = periphon::report_on_hrtf("", {});
  EXPECT_EQ(report.directions.size(), 710);
  EXPECT_EQ(report.sample_rate_hz, 44100);
}

TEST_F(FilterCache, TheChosenFolderIsMadeAndUsed) {
  const fs::path chosen = folder.path / u8"キャッシュ" / "below";
  const Audio first = rendered(file, periphon::Target::binaural, cached_in(chosen));
  ASSERT_EQ(files_in(chosen), 1);
  auto no_design = cached_in(chosen);
  no_design.keep_going = [] { return false; };
  EXPECT_NO_THROW(periphon::Renderer({}, no_design));
  no_design.cache_folder = "";
  EXPECT_THROW(periphon::Renderer({}, no_design), periphon::Cancelled);
  EXPECT_EQ(rendered(file, periphon::Target::binaural, cached_in("")), first);
}

TEST_F(FilterCache, OffWritesNothingEvenAfterAChangeOfHrtf) {
  const auto options = cached_in("");
  periphon::Renderer renderer({}, options);
  renderer.set_hrtf({.diffuse_field_eq = false, .taps = taps, .method = options.hrtf.method});
  periphon::Comparison({.cache_folder = ""}).load({{save("b.wav", tones(4, rate)), options.hrtf}});
  const char* users = std::getenv("XDG_CACHE_HOME");
  for (const fs::path& place : {fs::path(users != nullptr ? users : "."), fs::current_path()})
    EXPECT_EQ(files_in(place, "-taps136-"), 0) << place;
}

TEST_F(FilterCache, AFolderThatCannotBeWrittenIsOnlyANotice) {
  rendered(file, periphon::Target::binaural, cached_in(file));
  EXPECT_THAT(notices(), Contains(HasSubstr("choose another cache folder")));
}

TEST_F(FilterCache, CChoosesTheFolderToo) {
  const std::string chosen = folder / "C";
  periphon_options options = PERIPHON_OPTIONS_INIT;
  options.binaural_method = PERIPHON_BINAURAL_LEAST_SQUARES;
  options.cache_folder = chosen.c_str();
  periphon_renderer* renderer = nullptr;
  ASSERT_EQ(periphon_renderer_create(1, 0, &options, &renderer), PERIPHON_OK);
  EXPECT_EQ(periphon_set_hrtf(periphon_renderer_listener(renderer), nullptr, 1), PERIPHON_OK);
  periphon_renderer_destroy(renderer);
  EXPECT_EQ(files_in(chosen), 2);
}

}  // namespace
