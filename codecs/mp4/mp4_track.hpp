#pragma once

#include "mp4/chnl.hpp"
#include "mp4/sample_entry.hpp"
#include "track/edits.hpp"
#include "track/side_by_side.hpp"

namespace periphon::codecs {

/// A sound track's headers.
struct TrackHeader {
  Box trak;
  Box stbl;
  std::uint32_t id;
  bool enabled;
  std::uint32_t timescale;
  SampleEntry entry;
};

/// Empty unless the track is sound. Nothing more of any other track is read.
std::optional<TrackHeader> read_track_header(const Box& trak);

/// A track decoded and edited into presentation time.
struct OpenTrack : DecodedTrack {
  std::optional<ChannelLayout> layout = std::nullopt;
  LevelMetadata levels = {};
  double first_timestamp_seconds = 0;
  std::vector<MixSummary> mixes = {};
  Tags tags = {};
};

/// `tagged_trim` applies if there is no edit list.
OpenTrack open_track(const Box& moov, const TrackHeader& header,
                     const std::optional<Edit>& tagged_trim, const ReadOptions& options);

}  // namespace periphon::codecs
