#pragma once

#include "mp4/mp4_track.hpp"

// Tracks that each hold part of one loudspeaker layout.
namespace periphon::codecs {

/// The tracks that hold other parts of the layout that `main` holds part of.
std::vector<std::size_t> tracks_of_same_layout(const std::vector<TrackHeader>& tracks,
                                               std::size_t main);

/// Such tracks as one, with their downmixes and DRC sets joined by ID.
OpenTrack join_layout(std::vector<OpenTrack> parts, const Reporter& reporter);

}  // namespace periphon::codecs
