#include <cmath>
#include <set>

#include "codecs/text_file.hpp"
#include "speakers/layout_files.hpp"

namespace periphon::codecs {

SpeakerLayout read_layout(const std::filesystem::path& path, const Reporter& reporter) {
  const std::string text = read_text_file(path);
  const bool json = text.find("/dec/chan_mask") == std::string::npos;
  if (json && text.find('{') == std::string::npos) {
    fail("is not a loudspeaker layout; give --to an IEM JSON file or an AmbDec preset");
  }
  SpeakerLayout layout = json ? parse_iem_json(text, reporter) : parse_ambdec(text);

  if (layout.speakers.size() > max_loudspeakers)
    fail("has {} loudspeakers; use at most {}", layout.speakers.size(), max_loudspeakers);
  std::set<std::size_t> channels;
  for (std::size_t index = 0; index < layout.speakers.size(); ++index) {
    const Loudspeaker& speaker = layout.speakers[index];
    if (std::abs(speaker.elevation_degrees) > 90 || std::abs(speaker.azimuth_degrees) > 720 ||
        std::abs(speaker.gain) > 100 ||
        (speaker.channel && !(speaker.distance_metres >= 0.05 && speaker.distance_metres <= 100))) {
      fail(
          "loudspeaker {} is out of range; give angles in degrees, a distance of 0.05 to 100 m and "
          "a linear gain",
          index + 1);
    }
    if (speaker.channel && !channels.insert(*speaker.channel).second) {
      fail("two loudspeakers have channel {}; give each its own", *speaker.channel + 1);
    }
  }
  if (!layout.decoder && channels.size() < 2)
    fail("has fewer than two real loudspeakers; add some, or use --to mono");
  return layout;
}

}  // namespace periphon::codecs
