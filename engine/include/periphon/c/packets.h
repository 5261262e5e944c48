/* Including this file alone brings in the whole C interface. */
#include "periphon/periphon.h"

#ifndef PERIPHON_C_PACKETS_H
#define PERIPHON_C_PACKETS_H

/**
 * @file
 * Decoding Opus packets that come from your own demuxer.
 *
 * Push packets to a #periphon_packets. Then either read ambiX from it, or set it as
 * periphon_input::packets for a player to render. The decoder drops the pre-skip and conceals lost
 * packets. Any thread may call, but only one at a time may read. Nothing here is real-time safe.
 */

#include <stddef.h>
#include <stdint.h>

#include "periphon/c/input.h"
#include "periphon/c/options.h"
#include "periphon/c/result.h"
#include "periphon/export.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Stands for a time that is not known, in place of a number of seconds. */
#define PERIPHON_NO_TIME (-1e300)

/**
 * Creates a decoder for the packets of one Opus stream.
 * @param header An OpusHead, as in Ogg, Matroska and FFmpeg's extradata, or an MP4 dOps box with or
 *   without its 8-byte box header.
 * @param size_bytes The size of `header`.
 * @param input May be null. Only `name`, `format`, `channel_map`, `channel_map_size` and `strict`
 *   are used.
 * @param options May be null. Only the notice callbacks are used. A player uses its own instead.
 * @param[out] packets Receives the decoder, to be freed with periphon_packets_destroy().
 * @retval PERIPHON_ERROR_USAGE A field of `input` is out of range.
 * @retval PERIPHON_ERROR_INPUT The header is damaged, or describes a stream that cannot be played.
 */
PERIPHON_API periphon_result periphon_packets_create(const void* header, size_t size_bytes,
                                                     const periphon_input* input,
                                                     const periphon_options* options,
                                                     periphon_packets** packets);

/**
 * Ends the stream and frees a packet decoder. A player plays on through what is queued. Null is
 * allowed.
 */
PERIPHON_API void periphon_packets_destroy(periphon_packets* packets);

/**
 * Copies an Opus packet into the queue.
 *
 * A gap in the times is concealed, and a packet that comes late or twice is left out. If the times
 * go back by over a second, as in a loop, the sound goes on with no gap. The times may allow for
 * the pre-skip, as FFmpeg's do, or not, as Matroska's own: the first packet's time shows which.
 * @param packets The decoder.
 * @param packet The packet's bytes. It may be null if `size_bytes` is 0, which counts as a lost
 *   packet.
 * @param size_bytes The size of `packet`.
 * @param seconds Its time in the container, or #PERIPHON_NO_TIME to follow the last packet.
 * @param trim_frames How many frames at its end are padding, as on a stream's last packet.
 * @retval PERIPHON_ERROR_USAGE The stream has been ended, 64 MB are queued, or the time is beyond
 *   1e10 s or not finite.
 */
PERIPHON_API periphon_result periphon_packets_push(periphon_packets* packets, const void* packet,
                                                   size_t size_bytes, double seconds,
                                                   uint32_t trim_frames);

/**
 * Conceals a lost packet now, without waiting for the next packet's time to show the gap.
 * @param packets The decoder.
 * @param frames The lost packet's length, at most 48000. 0 means that of the packet before.
 * @retval PERIPHON_ERROR_USAGE The stream has been ended, 64 MB are queued, or `frames` is out of
 *   range.
 */
PERIPHON_API periphon_result periphon_packets_push_lost(periphon_packets* packets, uint32_t frames);

/** Marks the end of the stream. No more packets can be pushed until periphon_packets_flush(). */
PERIPHON_API periphon_result periphon_packets_end(periphon_packets* packets);

/**
 * Drops all that is queued or decoded, for a seek. Then push packets from 0.08 to 0.4 s before the
 * new position, so that the decoder can settle.
 * @param packets The decoder.
 * @param resume_seconds The time from which the sound goes on, or #PERIPHON_NO_TIME to go on from
 *   the next packet.
 * @retval PERIPHON_ERROR_USAGE The time is beyond 1e10 s or not finite.
 */
PERIPHON_API periphon_result periphon_packets_flush(periphon_packets* packets,
                                                    double resume_seconds);

/**
 * Returns the seconds of audio that are pushed and not yet decoded, or 0 for a null decoder. A
 * player holds up to half a second more.
 */
PERIPHON_API double periphon_packets_queued_seconds(const periphon_packets* packets);

/**
 * Gets the format that periphon_packets_read() gives, which is ambiX at 48000 Hz. The length is
 * always -1, for unknown.
 *
 * Size your buffers by this, not by the Opus header. Mono and stereo come as three channels: a
 * silent W and then the head-locked pair. Loudspeaker channels are placed in a sound field.
 */
PERIPHON_API periphon_result periphon_packets_info(const periphon_packets* packets,
                                                   periphon_info* info);

/**
 * Decodes queued packets into an interleaved buffer. It never waits for more packets.
 * @param packets The decoder.
 * @param[out] interleaved Room for `max_frames` frames of the channels that periphon_packets_info()
 *   gives.
 * @param max_frames The most frames to write.
 * @param[out] frames Receives the number of frames written, which may be 0.
 * @retval PERIPHON_ERROR_USAGE A player is playing these packets.
 * @retval PERIPHON_ERROR_INPUT The times jump by over 600 s, or the stream is damaged and
 *   periphon_input::strict was set.
 */
PERIPHON_API periphon_result periphon_packets_read(periphon_packets* packets, float* interleaved,
                                                   size_t max_frames, size_t* frames);

/**
 * Decodes queued packets into a buffer for each channel. It never waits for more packets.
 * @param packets The decoder.
 * @param[out] channels For each channel that periphon_packets_info() gives, a pointer to room for
 *   `max_frames` samples.
 * @param max_frames The most frames to write.
 * @param[out] frames Receives the number of frames written, which may be 0.
 * @retval PERIPHON_ERROR_USAGE A player is playing these packets.
 * @retval PERIPHON_ERROR_INPUT The times jump by over 600 s, or the stream is damaged and
 *   periphon_input::strict was set.
 */
PERIPHON_API periphon_result periphon_packets_read_planar(periphon_packets* packets,
                                                          float* const* channels, size_t max_frames,
                                                          size_t* frames);

/**
 * Returns the time in seconds of the next frame that a read will give. It is #PERIPHON_NO_TIME for
 * a null decoder, and after a flush until a read has met a packet.
 */
PERIPHON_API double periphon_packets_position(const periphon_packets* packets);

#ifdef __cplusplus
}
#endif

#endif
