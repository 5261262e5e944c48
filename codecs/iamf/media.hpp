#pragma once

#include "track/track.hpp"

// IAMF as any container holds it: descriptors, and then a packet for each temporal unit.
namespace periphon::codecs::iamf {

struct Units {
  std::unique_ptr<PacketSource> packets;
  std::optional<std::int64_t> frames;  ///< By the container. Empty in a live stream.
};

using OpenUnits = std::function<Units(std::size_t sample_rate_hz, std::int64_t unit_frames)>;

/// For a Track. Its frames count from the sequence's first, trimmed or not.
struct Media {
  std::unique_ptr<Decoder> decoder;
  std::unique_ptr<PacketSource> packets;
  std::int64_t start_trim_frames = 0;
  std::int64_t first_played_frame =
      0;  ///< With no edit list: after the trim, or else the pre-skip.
  std::optional<std::int64_t> end_frame;
  LevelMetadata levels;
  Tags tags;
  std::vector<MixSummary> mixes;
};

/// These take the payload of an MP4 iacb box, and throw FileError.
Media open_samples(ByteView configuration, ByteView first_unit, const OpenUnits& open_units,
                   const ReadOptions& options);
/// Of the default mix.
Part describe_samples(ByteView configuration);

struct PlayedMix;
Media open_media(const PlayedMix& mix, ByteView first_unit, const OpenUnits& open_units,
                 const ReadOptions& options);

}  // namespace periphon::codecs::iamf
