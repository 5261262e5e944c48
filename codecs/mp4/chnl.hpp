#pragma once

#include "codecs/reader.hpp"
#include "mp4/boxes.hpp"

namespace periphon::codecs {

/// A channel layout box.
struct ChannelLayout {
  std::vector<Speaker> speakers;  ///< One for each of the track's channels.
  unsigned defined_layout = 0;
  std::vector<std::size_t> places;  ///< With a defined layout: where in it each channel belongs.
  std::size_t base_channels = 0;    ///< Those of all its tracks together, if the box says.
  std::size_t unplaced = 0;         ///< Objects and unknown positions, which are put in front.
  bool draft = false;
  bool centre_first = false;  ///< A defined layout is in ISO 23091-3's order, and not MPEG-H's.
  std::string form;

  /// All of the defined layout, in the box's order. Empty if there is none.
  std::vector<Speaker> whole_layout() const;

  /// Whether other tracks could hold the rest of it.
  bool partial() const;
};

/// Tells the draft from the published forms by which of them fits exactly. Throws FileError.
ChannelLayout parse_chnl(const Box& box, std::size_t channels);

/// Labels a part. Where its codec names its channels too, they are first put in the box's order.
void apply_layout(const ChannelLayout& layout, Part& part, const Reporter& reporter);

/// Plain mono and stereo get no speakers, and so stay head-locked.
Labels speaker_labels(const std::vector<Speaker>& speakers, std::string evidence);
bool is_mono_or_stereo(const std::vector<Speaker>& speakers);

}  // namespace periphon::codecs
