#pragma once

#include "codecs/reader.hpp"

// Facebook 360's labels, which say which tracks hold TBE.
namespace periphon::codecs {

/// Sets the track's layout and role, if the document names a layout.
void read_fb360_label(const std::string& xml, TrackSummary& track);
void set_fb360_layout(const std::string& layout, TrackSummary& track);

/// Two tracks of four channels, perhaps a stereo one, and no labels.
bool may_be_unlabelled_tbe(const std::vector<TrackSummary>& tracks);
void label_as_tbe(std::vector<TrackSummary>& tracks);

/// For these tracks side by side, leaving aside a head-locked one.
std::optional<Labels> fb360_labels(const std::vector<TrackSummary>& played);

}  // namespace periphon::codecs
