#pragma once

#include <string>

namespace periphon::cli {

/// `track --calibrate`: asks for each pose, and prints the options that fit. Returns the exit code.
int calibrate(const std::string& tracker_source);

}  // namespace periphon::cli
