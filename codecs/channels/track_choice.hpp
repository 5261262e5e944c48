#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// The index of the track that was asked for. By default, among those that we can decode and that
/// are enabled: one tagged as ambisonic, else one shaped like it, else the first that is not
/// head-locked. Throws FileError if there is none.
std::size_t choose_track(const std::vector<TrackSummary>& tracks,
                         std::optional<std::size_t> number);

/// The numbers of the tracks that make one field with track `main`, in order: the two halves of
/// TBE or, unless `main` was asked for, mono tracks with names such as W, Y, Z and X. Otherwise
/// `main` alone.
std::vector<std::size_t> tracks_of_one_field(const std::vector<TrackSummary>& tracks,
                                             std::size_t main, bool asked_for);

void report_tracks_left_out(const std::vector<TrackSummary>& tracks, const Reporter& reporter);

}  // namespace periphon::codecs
