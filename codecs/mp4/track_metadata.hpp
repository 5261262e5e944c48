#pragma once

#include "mp4/mp4_track.hpp"

namespace periphon::codecs {

/// Labels a track by its chnl box, and reads its downmixes, DRC sets and loudness.
void read_track_metadata(const Box& moov, const TrackHeader& header, OpenTrack& track,
                         const Reporter& reporter);

}  // namespace periphon::codecs
