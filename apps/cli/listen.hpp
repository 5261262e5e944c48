#pragma once

#include <filesystem>

#include "arguments.hpp"

namespace periphon::cli {

/// The folder that --results names, or else PLAN-results.
std::filesystem::path results_beside(const std::filesystem::path& plan_file,
                                     const Arguments& arguments);

}  // namespace periphon::cli
