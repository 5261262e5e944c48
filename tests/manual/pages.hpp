#pragma once

#include <algorithm>
#include <sstream>

#include "support/process.hpp"

// The manual's Markdown. CONTRIBUTING.md says what a comment before a block means.
namespace manual {

inline const std::filesystem::path checkout = PERIPHON_SOURCE_DIR;

struct Block {
  std::string language;
  std::string comment;
  std::string text = {};
};

struct Page {
  std::vector<Block> blocks;
  support::Words prose;  ///< The lines outside them.
};

/// From the top of the checkout.
inline support::Words page_names() {
  support::Words names{"README.md", "CONTRIBUTING.md", "codecs/sofa/kemar/README.md"};
  for (const auto& entry : std::filesystem::directory_iterator(checkout / "docs")) {
    if (entry.path().extension() == ".md")
      names.push_back("docs/" + entry.path().filename().string());
  }
  std::ranges::sort(names);
  return names;
}

inline Page read_page(const std::filesystem::path& name) {
  Page page;
  std::istringstream lines(support::read_file(checkout / name));
  bool fenced = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) {
      const std::string before = page.prose.empty() ? "" : page.prose.back();
      if (!fenced)
        page.blocks.push_back({line.substr(3), before.starts_with("<!-- ")
                                                   ? before.substr(5, before.size() - 9)
                                                   : ""});
      page.prose.emplace_back();
      fenced = !fenced;
    } else if (fenced) {
      page.blocks.back().text += line + '\n';
    } else {
      page.prose.push_back(line);
    }
  }
  return page;
}

}  // namespace manual
