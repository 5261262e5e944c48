#pragma once

#include "codecs/opus_writer.hpp"
#include "opus/opus_head.hpp"

namespace periphon::codecs {

inline constexpr std::size_t written_packet_frames = 960;

/// Puts packets of written_packet_frames into a container.
class OpusMuxer {
 public:
  virtual ~OpusMuxer() = default;
  virtual void write(std::size_t track, ByteView packet) = 0;
  /// `frames` is the length to play, without pre-skip or padding.
  virtual void finish(std::int64_t frames, const WrittenLoudness& loudness) = 0;
};

std::unique_ptr<OpusMuxer> make_ogg_muxer(const std::filesystem::path& path, const OpusHead& head,
                                          const Tags& tags);

/// A bare sequence. Family 2 becomes mono mode, and family 3 projection. Only TITLE is kept.
std::unique_ptr<OpusMuxer> make_iamf_muxer(const std::filesystem::path& path, const OpusHead& head,
                                           const Tags& tags);

/// The first track gets an SA3D box, and a second one SAND.
std::unique_ptr<OpusMuxer> make_mp4_muxer(const std::filesystem::path& path,
                                          std::vector<OpusHead> heads, const Tags& tags);

}  // namespace periphon::codecs
