#pragma once

#include <string>
#include <vector>

namespace periphon::cli {

/// The library's features and the command's own, with spaces between.
std::string all_features();

/// Throws UsageError, naming the CMake option of each of these that the build leaves out.
void require_features(const std::string& what, const std::vector<std::string>& names);

}  // namespace periphon::cli
