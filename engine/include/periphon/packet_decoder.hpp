#pragma once

#include "periphon/input.hpp"
#include "periphon/renderer.hpp"

namespace periphon {

struct PacketOptions {
  std::string name = "(packets)";               ///< For messages.
  InputFormat format = InputFormat::automatic;  ///< These three are as in Input.
  std::vector<std::size_t> channel_map = {};
  bool strict = false;
  NoticeHandler on_notice = {};  ///< For read(). A Player uses its own.
};

/// Decodes the Opus packets of a host that has its own demuxer, with the pre-skip dropped and
/// losses concealed. Either read() ambiX from it, or give it as the Input of a Player to hear it
/// rendered. Any thread may call, but read() is for one at a time. Nothing here is real-time safe.
///
///     PacketDecoder packets(opus_head);
///     Player player(packets, options);
///     while (demux(packet)) packets.push(packet.bytes, packet.seconds);
class PERIPHON_API PacketDecoder {
 public:
  /// Takes an OpusHead, as in Ogg, Matroska and FFmpeg's extradata, or an MP4 dOps box with or
  /// without its eight bytes of header. Throws InputError.
  explicit PacketDecoder(std::span<const std::uint8_t> header, const PacketOptions& options = {});
  /// As if end() had been called. A Player plays on through what is queued.
  ~PacketDecoder();
  PacketDecoder(const PacketDecoder&) = delete;
  PacketDecoder& operator=(const PacketDecoder&) = delete;

  /// Copies a packet. `seconds` is its time in the container, and a gap in the times is concealed.
  /// Without one it follows the last. `trim_frames` at its end are padding, as on a stream's last
  /// packet. Returns false, and takes nothing, after end() or with 64 MB queued. Throws UsageError
  /// for a time beyond 1e10 s or not finite.
  ///
  /// A packet that comes late or twice is left out. If the times go back by over a second, as in a
  /// loop, the sound goes on with no gap. The times may allow for the pre-skip, as FFmpeg's do, or
  /// not, as Matroska's own: the first packet's shows which.
  bool push(std::span<const std::uint8_t> packet, std::optional<double> seconds = std::nullopt,
            std::size_t trim_frames = 0);
  /// Conceals a packet now, without waiting for the next one's time to show the gap. 0 frames means
  /// as many as the packet before. Returns as push does. Throws UsageError above 48000.
  bool push_lost(std::size_t frames = 0);
  /// No more will come, unless flush() is called.
  void end();
  /// For a seek: drops all that is queued or decoded. The sound goes on from `resume_seconds`, or
  /// else from the next packet. Push from 0.08 to 0.4 s earlier, for the decoder to settle.
  void flush(std::optional<double> resume_seconds = std::nullopt);
  /// Pushed and not yet decoded. A Player holds up to half a second more.
  double queued_seconds() const;

  MediaInfo info() const;
  /// What read() gives, at 48000 Hz, and so what a Renderer for it takes. Mono and stereo are the
  /// head-locked pair after a silent W, and loudspeakers are placed in a field.
  FieldFormat format() const;
  /// Decodes what has been pushed, and returns the frames written. It never waits. Throws
  /// InputError if it is strict or the times jump by over 600 s, and UsageError while a Player is
  /// playing it.
  std::size_t read(float* const* channels, std::size_t max_frames);
  std::size_t read_interleaved(float* samples, std::size_t max_frames);
  /// The time of the next frame that read() gives. Empty until it has met a packet after a flush.
  std::optional<double> position_seconds() const;

 private:
  friend struct Input;
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
