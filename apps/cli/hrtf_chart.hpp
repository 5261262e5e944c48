#pragma once

#include "periphon/hrtf_report.hpp"

namespace periphon::cli {

/// An SVG of the measured directions, and of each row's error by frequency.
std::string hrtf_chart(const std::string& title, const HrtfReport& report);

}  // namespace periphon::cli
