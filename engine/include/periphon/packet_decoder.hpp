#pragma once

/// @file
/// The PacketDecoder, which decodes Opus packets from your own demuxer.

#include "periphon/input.hpp"
#include "periphon/renderer.hpp"

namespace periphon {

/// Settings for a PacketDecoder.
struct PacketOptions {
  std::string name = "(packets)";  ///< What errors and notices call the stream.
  /// Overrides what the header says the channels are.
  InputFormat format = InputFormat::automatic;
  /// The ambisonic component in each decoded channel, as in Input::channel_map.
  std::vector<std::size_t> channel_map = {};
  bool strict = false;  ///< Makes damage an InputError instead of a notice.
  /// Receives the notices of PacketDecoder::read. A Player uses its own handler.
  NoticeHandler on_notice = {};
};

/// Decodes Opus packets from your own demuxer, dropping the pre-skip and concealing losses.
///
/// Either read() ambiX from it, or give it to a Player as its Input to hear it rendered. Any thread
/// may call, but only one at a time may read. No function is real-time safe.
///
/// @code
/// periphon::PacketDecoder packets(opus_head);
/// periphon::PlayerOptions options;
/// options.device = periphon::DeviceOptions{};
/// periphon::Player player(packets, options);
/// player.play();
/// while (demux(packet)) packets.push(packet.bytes, packet.seconds);
/// packets.end();
/// @endcode
class PERIPHON_API PacketDecoder {
 public:
  /// Makes a decoder from a stream's Opus header.
  /// @param header An OpusHead, as in Ogg, Matroska and FFmpeg's extradata, or an MP4 dOps box with
  /// or without its eight-byte box header. It is not needed after the call.
  /// @param options How to interpret the channels, and where notices go.
  /// @throws InputError if the header is damaged, or its channels cannot be played.
  explicit PacketDecoder(std::span<const std::uint8_t> header, const PacketOptions& options = {});
  /// Ends the stream, as end() does. A Player may outlive the decoder, and plays what is queued.
  ~PacketDecoder();
  /// @cond
  PacketDecoder(const PacketDecoder&) = delete;
  PacketDecoder& operator=(const PacketDecoder&) = delete;
  /// @endcond

  /// Queues one Opus packet for decoding.
  ///
  /// A gap in the timestamps is concealed, and a packet that comes late or twice is left out. If
  /// the timestamps go back by over a second, as in a loop, the sound goes on with no gap. They may
  /// allow for the pre-skip, as FFmpeg's do, or not, as Matroska's own do: the first packet's shows
  /// which. Thread-safe, but not real-time safe.
  /// @param packet The packet's bytes, which are copied.
  /// @param seconds Its timestamp in the container. Without one, it follows the last packet.
  /// @param trim_frames How many frames at its end are padding, as in a stream's last packet.
  /// @return False, with nothing queued, after end() or while 64 MB are queued. If the queue is
  /// full, push the packet again later.
  /// @throws UsageError if `seconds` is not finite, or is beyond 1e10 in size.
  bool push(std::span<const std::uint8_t> packet, std::optional<double> seconds = std::nullopt,
            std::size_t trim_frames = 0);
  /// Conceals a lost packet now, without waiting for the next timestamp to show the gap.
  ///
  /// Thread-safe, but not real-time safe.
  /// @param frames The lost packet's length, up to 48000. 0 means that of the packet before.
  /// @return False, with nothing queued, after end() or while 64 MB are queued.
  /// @throws UsageError if `frames` is above 48000.
  bool push_lost(std::size_t frames = 0);
  /// Marks the end of the stream.
  ///
  /// No more packets are accepted until flush() is called. Thread-safe, but not real-time safe.
  void end();
  /// Drops all that is queued or decoded, as is needed when your demuxer seeks.
  ///
  /// Then push packets from 0.08 to 0.4 s before the new position, so that the decoder can settle.
  /// Thread-safe, but not real-time safe.
  /// @param resume_seconds The time from which the sound goes on. By default, the next packet's.
  /// @throws UsageError if `resume_seconds` is not finite, or is beyond 1e10 in size.
  void flush(std::optional<double> resume_seconds = std::nullopt);
  /// Returns how much audio has been pushed and not yet decoded.
  ///
  /// A Player holds up to half a second more. Thread-safe, but not real-time safe.
  double queued_seconds() const;

  /// Describes the stream, from its header. Thread-safe, but not real-time safe.
  MediaInfo info() const;
  /// Returns the format that read() gives, which is the one to make a Renderer with.
  ///
  /// The rate is always 48000 Hz. Mono and stereo become the head-locked pair after a silent W
  /// channel, and loudspeaker channels are encoded into a sound field. Thread-safe.
  FieldFormat format() const;
  /// Decodes queued packets into a buffer for each channel.
  ///
  /// It never waits for packets. For one thread at a time. Not real-time safe.
  /// @param channels A pointer for each channel of format(), with room for `max_frames` samples.
  /// @param max_frames The most frames to write.
  /// @return The frames written: fewer than `max_frames` if the queue ran out.
  /// @throws InputError if the timestamps jump by over 600 s, or for damage if
  /// PacketOptions::strict is set.
  /// @throws UsageError while a Player is playing this decoder.
  std::size_t read(float* const* channels, std::size_t max_frames);
  /// Decodes queued packets into one interleaved buffer.
  ///
  /// It never waits for packets, and throws as read() does. For one thread at a time. Not real-time
  /// safe.
  /// @param samples Room for `max_frames` frames of format().
  /// @param max_frames The most frames to write.
  /// @return The frames written: fewer than `max_frames` if the queue ran out.
  std::size_t read_interleaved(float* samples, std::size_t max_frames);
  /// Returns the timestamp of the next frame that read() will give.
  ///
  /// After flush(), it is empty until read() has met a packet. Thread-safe, but not real-time safe.
  std::optional<double> position_seconds() const;

 private:
  /// @cond
  friend struct Input;
  /// @endcond
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace periphon
