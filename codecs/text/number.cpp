#include "text/number.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace periphon::codecs {

std::optional<double> parse_number(std::string text) {
  if (text.starts_with("\xE2\x88\x92")) text.replace(0, 3, "-");  // A typographic minus.
  if (text.starts_with('+') && !text.starts_with("+-")) text.erase(0, 1);
  std::replace(text.begin(), text.end(), ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

}  // namespace periphon::codecs
