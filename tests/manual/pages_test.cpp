#include "manual/pages.hpp"

#include <regex>
#include <set>

#include "support/fixture.hpp"

namespace {

using namespace support;

Words matches_in(const std::string& text, const std::regex& pattern) {
  Words found;
  for (std::sregex_iterator match(text.begin(), text.end(), pattern), end; match != end; ++match)
    found.push_back(match->str(1));
  return found;
}

/// As GitHub makes them.
Words anchors_of(const std::filesystem::path& page) {
  Words anchors;
  for (const std::string& line : manual::read_page(page).prose) {
    if (!line.starts_with('#')) continue;
    std::string& anchor = anchors.emplace_back();
    for (const unsigned char letter : line.substr(line.find(' ') + 1)) {
      if (letter == ' ') anchor += '-';
      if (std::isalnum(letter) != 0 || letter == '-' || letter == '_')
        anchor += static_cast<char>(std::tolower(letter));
    }
  }
  return anchors;
}

std::string without_white_space(std::string text) {
  std::erase_if(text, [](char letter) { return letter == ' ' || letter == '\n'; });
  return text;
}

TEST(Manual, EveryLinkLeadsToAFileAndAHeading) {
  const std::regex link(R"(\]\(([^):]+)\))");
  std::set<std::filesystem::path> linked{manual::checkout / "README.md"};
  for (const std::string& name : manual::page_names()) {
    const std::filesystem::path page = manual::checkout / name;
    for (const std::string& line : manual::read_page(name).prose) {
      for (const std::string& target : matches_in(line, link)) {
        const size_t hash = target.find('#');
        const auto file = hash == 0 ? page : page.parent_path() / target.substr(0, hash);
        EXPECT_TRUE(exists(file)) << name << ": " << target;
        if (name == "README.md") linked.insert(file);
        if (hash != std::string::npos) {
          EXPECT_THAT(anchors_of(file), Contains(target.substr(hash + 1)))
              << name << ": " << target;
        }
      }
    }
  }
  for (const std::string& name : manual::page_names())
    EXPECT_TRUE(linked.contains(manual::checkout / name)) << "the README does not link " << name;
}

TEST(Manual, EverySourceFileThatItNamesExists) {
  const std::regex path(R"(`((?:apps|bench|cmake|codecs|engine|render|tests)/[\w/-]+\.\w+)`)");
  size_t count = 0;
  for (const std::string& name : manual::page_names()) {
    for (const std::string& line : manual::read_page(name).prose) {
      for (const std::string& file : matches_in(line, path)) {
        EXPECT_TRUE(exists(manual::checkout / file)) << name << ": " << file;
        ++count;
      }
    }
  }
  EXPECT_GT(count, 30);
}

TEST(Manual, EveryOptionThatItNamesExists) {
  const std::string known = run({PERIPHON_PROGRAM, "completions", "bash"}).out +
                            read_file(manual::checkout / "examples/vr_player/main.c");
  const std::regex option(R"(`(?:periphon [a-z ]+)?(--[a-z-]+))");
  for (const std::string& name : manual::page_names()) {
    // This one names the benchmark program's options too.
    if (name == "docs/performance.md") continue;
    for (const std::string& line : manual::read_page(name).prose) {
      for (const std::string& word : matches_in(line, option))
        EXPECT_THAT(known, testing::ContainsRegex(word + "[ '\"]")) << name << ": " << word;
    }
  }
}

TEST(Manual, ItsCodeIsTakenFromFilesThatAreCompiled) {
  std::string compiled;
  for (const char* file : {"examples/vr_player/main.c", "examples/compare_renderers.cpp",
                           "tests/manual/snippets_test.cpp"})
    compiled += without_white_space(read_file(manual::checkout / file));
  size_t count = 0;
  for (const std::string& name : manual::page_names()) {
    for (const manual::Block& block : manual::read_page(name).blocks) {
      // Or commands could escape the tests under another label.
      EXPECT_THAT((Words{"sh", "c", "cpp", "json", "csv", "text"}), Contains(block.language))
          << name;
      if (block.language != "c" && block.language != "cpp") continue;
      EXPECT_NE(compiled.find(without_white_space(block.text)), std::string::npos) << name << ":\n"
                                                                                   << block.text;
      ++count;
    }
  }
  EXPECT_GT(count, 10);
}

}  // namespace
