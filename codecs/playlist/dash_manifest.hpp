#pragma once

#include <pugixml.hpp>

#include "playlist/playlist_files.hpp"
#include "playlist/segment_source.hpp"

namespace periphon::codecs {

/// One of a period's audio representations. Its nodes belong to the caller's document.
struct DashRepresentation {
  std::vector<pugi::xml_node> levels;  ///< Itself, then what it inherits from.
  std::optional<double> period_seconds;
  bool in_last_period = false;
  TrackSummary summary;
};

/// For each period that has audio, its representations. Throws FileError.
std::vector<std::vector<DashRepresentation>> audio_periods(pugi::xml_node manifest);

/// The header and then the media. A missing segment is reported as damage. Throws FileError.
std::vector<SegmentFile> list_segments(const DashRepresentation& representation,
                                       PlaylistFiles& files, const Reporter& reporter);

}  // namespace periphon::codecs
