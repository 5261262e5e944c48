#pragma once

#include "codecs/level_metadata.hpp"
#include "mp4/boxes.hpp"

// The boxes behind LevelMetadata. Those with a Reporter skip a malformed box, and report it; the
// others throw FileError.
namespace periphon::codecs {

/// `speakers` has one for each channel that it mixes, and says which are LFEs. Version 0 looks the
/// same in both forms, though its LFE gains differ: `beside_draft_boxes` decides.
std::vector<Downmix> parse_dmix(const Box& box, const std::vector<Speaker>& speakers,
                                bool beside_draft_boxes);

/// From the drcc, drci, udc1, udi1, udc2 and udi2 among a sample entry's boxes.
std::vector<DrcSet> read_drc_sets(const std::vector<Box>& boxes, std::size_t channels,
                                  const std::vector<Downmix>& downmixes, const Reporter& reporter);

/// Reads the linf and ludt in a udta box. An entry replaces an earlier one for the same mix.
void read_loudness(const Box& udta, std::vector<LoudnessEntry>& entries, const Reporter& reporter);

/// The payload of a published tlou box.
Bytes tlou_payload(const MeasuredLoudness& loudness);

/// Runs `read`. The audio can do without the box, so its failure is only damage.
template <class Read>
void read_optional_box(const Reporter& reporter, Read read) {
  try {
    read();
  } catch (const FileError& error) {
    const std::string text = error.what();
    reporter.damage(text.substr(0, text.find(';')), "the box is ignored");
  }
}

/// A movie's user data often has other makers' damage in it, which is no fault of its levels.
bool has_loudness(const Box& udta);

}  // namespace periphon::codecs
