#include "features.hpp"

#include <fmt/format.h>

#include <cctype>

#include "periphon/error.hpp"
#include "periphon/version.hpp"

namespace periphon::cli {

std::string all_features() {
  const std::string library = features();
  const std::string own(PERIPHON_APP_FEATURES);
  return library + (library.empty() || own.empty() ? "" : " ") + own;
}

void require_features(const std::string& what, const std::vector<std::string>& names) {
  const std::string built = " " + all_features() + " ";
  std::string options;
  for (std::string name : names) {
    if (built.find(" " + name + " ") != std::string::npos) continue;
    for (char& letter : name) letter = static_cast<char>(std::toupper(letter));
    options += fmt::format(" -DPERIPHON_WITH_{}=ON", name);
  }
  if (!options.empty())
    throw UsageError(fmt::format("{} is left out of this build; build with{}", what, options));
}

}  // namespace periphon::cli
