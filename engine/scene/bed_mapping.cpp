#include "scene/bed_mapping.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <string>

namespace periphon::engine {
namespace {

/// Where a left or middle channel goes in a layout that lacks it: to the first choice whose
/// loudspeakers are all there. Each takes the share of the power after it, and a choice that starts
/// with "22" is only for a 9+10+3 pack. A right channel does the same in a mirror.
struct Substitutes {
  const char* label;
  std::vector<const char*> choices;
};

constexpr const char* front_pair = "M+030 1/2 M-030 1/2";
constexpr const char* front_pair_from_behind = "M+030 1/4 M-030 1/4";
constexpr const char* back_pair = "M+135 1/2 M-135 1/2";
constexpr const char* surround_pair = "M+110 1/2 M-110 1/2";
constexpr const char* upper_back_pair = "U+135 1/2 U-135 1/2";
constexpr const char* upper_surround_pair = "U+110 1/2 U-110 1/2";

const std::vector<Substitutes>& substitutes() {
  // clang-format off
  static const std::vector<Substitutes> all{
      {"M+000", {front_pair}},
      {"M+060", {"M+030 2/3 M+110 1/3", "M+030 1/2 M+090 1/2", "M+030 1/1"}},
      {"M+090", {"22 M+030 1/3 M+110 2/3", "M+030 1/2 M+110 1/2", "M+030 1/2"}},
      {"M+110", {"M+135 1/1", "M+030 1/2"}},
      {"M+135", {"M+110 1/1", "M+030 1/2"}},
      {"M+180", {back_pair, surround_pair, front_pair_from_behind}},
      {"U+000", {"U+030 1/2 U-030 1/2", "U+045 1/2 U-045 1/2", "M+000 1/1", front_pair}},
      {"U+030", {"U+045 1/1", "M+030 1/1"}},
      {"U+045", {"U+030 1/1", "M+030 1/1"}},
      {"U+090", {"22 U+045 2/3 UH+180 1/3", "U+030 1/2 U+110 1/2", "U+045 1/2 U+135 1/2", "M+090 1/1",
                 "U+030 1/2 M+110 1/2", "M+030 1/2 M+110 1/2", "M+030 1/2"}},
      {"U+110", {"U+135 1/1", "U+045 1/2 UH+180 1/2", "M+110 1/1", "M+135 1/1", "M+030 1/2"}},
      {"U+135", {"U+110 1/1", "22 U+045 1/3 UH+180 2/3", "U+045 1/2 UH+180 1/2", "M+135 1/1", "M+110 1/1",
                 "M+030 1/2"}},
      {"U+180", {"UH+180 1/1", upper_back_pair, upper_surround_pair, back_pair, surround_pair,
                 front_pair_from_behind}},
      {"UH+180", {"U+180 1/1", upper_back_pair, upper_surround_pair, back_pair, surround_pair,
                  front_pair_from_behind}},
      {"T+000", {"U+045 1/4 U-045 1/4 U+135 1/4 U-135 1/4", "U+030 1/4 U-030 1/4 U+110 1/4 U-110 1/4",
                 "U+045 1/3 U-045 1/3 UH+180 1/3", "U+030 1/4 U-030 1/4 M+110 1/4 M-110 1/4",
                 "M+030 1/4 M-030 1/4 M+135 1/4 M-135 1/4", "M+030 1/4 M-030 1/4 M+110 1/4 M-110 1/4",
                 front_pair_from_behind}},
      {"B+000", {"M+000 1/1", front_pair}},
      {"B+045", {"M+030 1/1"}}};
  // clang-format on
  return all;
}

std::string mirrored(std::string label) {
  if (label.ends_with("000") || label.ends_with("180")) return label;
  for (char& sign : label) sign = sign == '+' ? '-' : sign == '-' ? '+' : sign;
  return label;
}

/// Empty if the layout lacks one of its loudspeakers.
std::vector<float> gains_of_choice(const std::string& choice, bool mirror,
                                   const AdmLayout& layout) {
  std::vector<float> gains(layout.labels().size());
  std::istringstream words(choice);
  for (std::string label, share; words >> label >> share;) {
    const auto channel = layout.channel_labelled(mirror ? mirrored(label) : label);
    if (!channel) return {};
    gains[*channel] =
        static_cast<float>(std::sqrt(static_cast<double>(share[0] - '0') / (share[2] - '0')));
  }
  return gains;
}

std::vector<float> gains_by_rule(const std::string& label, const std::string& system,
                                 const AdmLayout& layout) {
  const bool two_lfes = system == "9+10+3" || system == "3+7+0";
  if (label.starts_with("LFE") && two_lfes && !layout.channel_labelled("LFE2"))
    return gains_of_choice("LFE1 1/2", false, layout);
  if (layout.channel_labelled(label)) return {};
  const bool mirror = label.find('-') != std::string::npos;
  const auto found = std::ranges::find_if(substitutes(), [&](const Substitutes& one) {
    return one.label == (mirror ? mirrored(label) : label);
  });
  if (found == substitutes().end()) return {};
  for (const std::string choice : found->choices) {
    const bool only_for_22_2 = choice.starts_with("22 ");
    if (only_for_22_2 && system != "9+10+3") continue;
    if (auto gains = gains_of_choice(choice.substr(only_for_22_2 ? 3 : 0), mirror, layout);
        !gains.empty())
      return gains;
  }
  return {};
}

}  // namespace

std::vector<float> gains_by_label(const codecs::BedLabels& bed, bool low_frequency,
                                  const AdmLayout& layout) {
  if (!bed.system.empty() && !bed.labels.empty()) {
    if (auto gains = gains_by_rule(bed.labels.front(), bed.system, layout); !gains.empty())
      return gains;
  }
  for (const std::string& label : bed.labels) {
    const auto channel = layout.channel_labelled(label);
    if (!channel || layout.speakers()[*channel].low_frequency != low_frequency) continue;
    std::vector<float> gains(layout.labels().size());
    gains[*channel] = 1;
    return gains;
  }
  return {};
}

}  // namespace periphon::engine
