#include "gltf/values.hpp"

#include <algorithm>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"

namespace periphon::codecs {
namespace {

/// "Linear_Distance" and "linear" both name linearDistance.
std::string plain_word(const std::string& text) {
  std::string word = lower_case(text);
  std::erase_if(word, [](char letter) { return letter < 'a' || letter > 'z'; });
  for (const std::string_view ending : {"distance", "attenuation"}) {
    if (word.ends_with(ending)) word.erase(word.size() - ending.size());
  }
  return word == "none" ? "no" : word == "ambisonic" || word == "ambisonics" ? "hoa" : word;
}

}  // namespace

std::size_t GltfValues::choice(const JsonValue& value,
                               const std::vector<std::string>& names) const {
  if (!value) return 0;
  const auto found = std::ranges::find(names, plain_word(value.text()), plain_word);
  if (found == names.end())
    fail("its {} is \"{}\", which is not defined; use one such as {}", value.path(),
         printable(value.text().substr(0, 40)), names.front());
  if (*found != value.text())
    reporter.notice(NoticeKind::value_assumed,
                    fmt::format("\"{}\" is taken to mean {}", printable(value.text()), *found));
  return static_cast<std::size_t>(found - names.begin());
}

double GltfValues::within(const JsonValue& value, double usual, Range range) const {
  const double number = value.number(usual);
  const double kept = std::clamp(number, range.min, range.max);
  if (kept != number)
    reporter.notice(NoticeKind::value_clamped, fmt::format("its {} is {}, out of range; {} is used",
                                                           value.path(), number, kept));
  return kept;
}

}  // namespace periphon::codecs
