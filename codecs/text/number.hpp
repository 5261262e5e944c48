#pragma once

#include <optional>
#include <string>

namespace periphon::codecs {

/// A finite number with a decimal point or comma, whatever the locale.
std::optional<double> parse_number(std::string text);

}  // namespace periphon::codecs
