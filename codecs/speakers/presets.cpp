#include <algorithm>

#include "codecs/speaker_layout.hpp"
#include "text/csv.hpp"
#include "text/number.hpp"

namespace periphon::codecs {
namespace {

struct Preset {
  std::string_view names;
  std::uint32_t mask;
  /// AZIMUTH, AZIMUTH/ELEVATION or LFE. Those that the mask has no bit for come last.
  const char* speakers;
};

/// The names with plus signs are the systems of ITU-R BS.2051: upper, middle and bottom counts.
constexpr Preset presets[] = {
    {"quad", 0x33, "45 -45 135 -135"},
    {"cube", 0x2D033,
     "45/-35.26439 -45/-35.26439 135/-35.26439 -135/-35.26439 45/35.26439 -45/35.26439 "
     "135/35.26439 -135/35.26439"},
    {"0+2+0", 0x3, "30 -30"},
    {"5.1 0+5+0", 0x3F, "30 -30 0 LFE 110 -110"},
    {"7.1 0+7+0", 0x63F, "30 -30 0 LFE 135 -135 90 -90"},
    {"5.1.2 2+5+0", 0x503F, "30 -30 0 LFE 110 -110 30/30 -30/30"},
    {"5.1.4 4+5+0", 0x2D03F, "30 -30 0 LFE 110 -110 30/30 -30/30 110/30 -110/30"},
    {"4+5+1", 0x2D03F, "30 -30 0 LFE 110 -110 30/30 -30/30 110/30 -110/30 0/-30"},
    {"3+7+0", 0x1563F, "30 -30 0 LFE 135 -135 90 -90 45/30 -45/30 180/45 LFE"},
    {"7.1.4 4+7+0", 0x2D63F, "30 -30 0 LFE 135 -135 90 -90 45/30 -45/30 135/30 -135/30"},
    {"4+9+0", 0x2D6FF, "30 -30 0 LFE 135 -135 15 -15 90 -90 45/30 -45/30 135/30 -135/30"},
    {"22.2 9+10+3", 0x3FFFF,
     "60 -60 0 LFE 135 -135 30 -30 180 90 -90 0/90 45/30 0/30 -45/30 135/30 180/30 -135/30 LFE "
     "90/30 -90/30 0/-30 45/-30 -45/-30"}};

/// Anticlockwise from the front.
std::optional<SpeakerLayout> ring(const std::string& count_text) {
  const double count = count_text.find_first_not_of("0123456789") == std::string::npos
                           ? parse_number(count_text).value_or(0)
                           : 0;
  if (count < 3 || count > max_loudspeakers) return std::nullopt;
  SpeakerLayout layout;
  for (; layout.channels < static_cast<std::size_t>(count); ++layout.channels) {
    layout.speakers.push_back(
        {.azimuth_degrees = 360 * static_cast<double>(layout.channels) / count,
         .channel = layout.channels});
  }
  return layout;
}

}  // namespace

std::optional<SpeakerLayout> preset_layout(const std::string& name) {
  if (name.starts_with("ring")) return ring(name.substr(4));
  for (const Preset& preset : presets) {
    const auto names = split_cells(preset.names, ' ');
    if (std::count(names.begin(), names.end(), name) == 0) continue;
    SpeakerLayout layout;
    layout.wave_mask = preset.mask;
    for (const std::string& speaker : split_cells(preset.speakers, ' ')) {
      const auto angles = split_cells(speaker, '/');
      if (const auto azimuth = parse_number(angles[0])) {
        layout.speakers.push_back({*azimuth,
                                   angles.size() > 1 ? parse_number(angles[1]).value_or(0) : 0, 1,
                                   1, layout.channels});
      } else {
        layout.lfe_channels.push_back(layout.channels);
      }
      ++layout.channels;
    }
    return layout;
  }
  return std::nullopt;
}

std::string preset_names() {
  std::string names = "ring3 to ring256";
  for (const Preset& preset : presets) {
    for (const std::string& name : split_cells(preset.names, ' ')) names += ", " + name;
  }
  return names;
}

}  // namespace periphon::codecs
