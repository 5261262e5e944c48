#include <regex>

#include "codecs/advice.hpp"
#include "support/fixture.hpp"
#include "support/opus_streams.hpp"

namespace {

using namespace support;
using periphon::Target;

class HostAdvice : public Fixture {
 protected:
  HostAdvice() { periphon::advise_command_line_options(false); }
};

const auto free_of_options = testing::Not(testing::ContainsRegex("--[a-z]|`periphon "));

TEST_F(HostAdvice, NamesFieldsOfTheInterfaceAndLeavesAUsersTextAlone) {
  const auto messages = [&](const periphon::Input& input, Target target = Target::field,
                            const periphon::RenderFileOptions& options = {}) {
    try {
      rendered(input, target, options);
      return concatenated(notices());
    } catch (const periphon::Error& error) {
      return std::string(error.what());
    }
  };
  periphon::Input mapped = save("four.wav", tones(4, 100));
  mapped.channel_map = {0, 1};
  periphon::Input second_track = folder / "four.wav";
  second_track.track = 2;
  periphon::Input as_capsules = save("take_W.wav", tones(1, 100));
  as_capsules.format = periphon::InputFormat::a_format;
  for (const std::string name : {"X", "Y", "Z"}) save("take_" + name + ".wav", tones(1, 100));
  periphon::RenderFileOptions bad_files;
  bad_files.loudspeakers = bad_files.hrtf.sofa = save("junk.json", "junk");
  for (const auto& [text, remedy] : std::vector<std::pair<std::string, std::string>>{
           {messages(folder / "four.wav"), "input.format overrides"},
           {messages(save("13.wav", tones(13, 100))), "input.format"},
           {messages(mapped), "input.channel_map"},
           {messages(second_track), "input.track"},
           {messages(as_capsules), "input.tracks"},
           {messages(folder / "take_W.wav"), "with input.join set to"},
           {messages(folder / "four.wav", Target::loudspeakers, bad_files), "options.loudspeakers"},
           {messages(save("loud.wav", Audio{tone(100, 500, 2)}), Target::mono), "gain_db"}})
    EXPECT_THAT(text, testing::AllOf(HasSubstr(remedy), free_of_options));
  EXPECT_THAT(messages(save("a --strict --to b.wav", tones(13, 100))),
              HasSubstr("a --strict --to b.wav"));
}

TEST(DefaultAdvice, IsForHosts) {
  EXPECT_THAT([] { periphon::Tracker({"custom:0"}, nullptr); },
              testing::ThrowsMessage<periphon::UsageError>(free_of_options));
}

TEST_F(HostAdvice, NoRealFileBringsAnOption) {
  SKIP_WITHOUT_SAMPLES();
  Words lines;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(sample(""))) {
    if (!entry.is_regular_file()) continue;
    try {
      periphon::inspect(entry.path(), [&](const std::string& line) { lines.push_back(line); });
    } catch (const periphon::Error& error) {
      lines.emplace_back(error.what());
    }
  }
  EXPECT_GT(lines.size(), 50);
  EXPECT_THAT(lines, testing::Each(free_of_options));
}

TEST_F(HostAdvice, EveryOptionThatTheLibraryNamesHasAWordingForHosts) {
  const std::regex names_option(R"("[^"]*(--[a-z]|`periphon )[^"]*")");
  size_t count = 0;
  for (const char* part : {"/codecs", "/engine"}) {
    for (const auto& entry :
         std::filesystem::recursive_directory_iterator(PERIPHON_SOURCE_DIR + std::string(part))) {
      if (!entry.path().string().ends_with("pp") || entry.path().stem() == "advice") continue;
      std::istringstream source(read_file(entry.path()));
      std::smatch found;
      for (std::string line; std::getline(source, line);) {
        if (line.find_first_of("-`") == std::string::npos ||
            line.find("h5repack") != std::string::npos ||
            !std::regex_search(line, found, names_option))
          continue;
        EXPECT_THAT(periphon::codecs::worded_for_user(found.str()), free_of_options)
            << entry.path();
        ++count;
      }
    }
  }
  EXPECT_GT(count, 40);
}

}  // namespace
