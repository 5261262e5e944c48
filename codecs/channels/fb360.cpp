#include "channels/fb360.hpp"

#include <algorithm>
#include <utility>

#include "codecs/letter_case.hpp"
#include "io/byte_reader.hpp"
#include "text/xml_labels.hpp"

namespace periphon::codecs {

void read_fb360_label(const std::string& xml, TrackSummary& track) {
  set_fb360_layout(fb360_layout_in(xml), track);
}

void set_fb360_layout(const std::string& layout, TrackSummary& track) {
  track.fb360_layout = printable(lower_case(layout).substr(0, 40));
  if (track.fb360_layout == "headlocked") track.role = "head-locked";
  if (track.fb360_layout.starts_with("tbe_") || track.fb360_layout.starts_with("ambix"))
    track.role = "ambisonic";
}

bool may_be_unlabelled_tbe(const std::vector<TrackSummary>& tracks) {
  const auto count = [&](std::size_t channels) {
    return static_cast<std::size_t>(std::ranges::count(tracks, channels, &TrackSummary::channels));
  };
  return count(4) == 2 && tracks.size() <= 3 && count(2) + 2 == tracks.size() &&
         std::ranges::all_of(tracks, [](const TrackSummary& track) { return track.role.empty(); });
}

void label_as_tbe(std::vector<TrackSummary>& tracks) {
  bool first = true;
  for (TrackSummary& track : tracks) {
    const bool pair = track.channels == 2;
    track.fb360_layout = pair ? "headlocked" : std::exchange(first, false) ? "tbe_8a" : "tbe_8b";
    track.role = pair ? "head-locked" : "ambisonic";
  }
}

std::optional<Labels> fb360_labels(const std::vector<TrackSummary>& played) {
  std::string layouts;
  for (const TrackSummary& track : played)
    layouts += (&track == played.data() ? "" : " and ") + track.fb360_layout;
  const std::string evidence = "its Facebook 360 label, " + layouts;
  if (played.size() == 1 && layouts.starts_with("ambix"))
    return ambisonic_labels(Convention::ambix, evidence);
  Labels labels = ambisonic_labels(Convention::tbe, evidence);
  if (layouts == "tbe_8b")
    labels.fault =
        "it has the second half of TBE's channels, tbe_8b, without the first; export it again";
  if (layouts == "tbe_8b and tbe_8a") labels.channel_map = {4, 5, 6, 7, 0, 1, 2, 3};
  const bool tbe = layouts == "tbe_8a and tbe_8b" || !labels.channel_map.empty() ||
                   (played.size() == 1 && layouts.starts_with("tbe_"));
  return tbe ? std::optional(labels) : std::nullopt;
}

}  // namespace periphon::codecs
