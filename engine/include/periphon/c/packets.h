#include "periphon/periphon.h"

#ifndef PERIPHON_C_PACKETS_H
#define PERIPHON_C_PACKETS_H

/* Opus packets from a host's own demuxer. Either read ambiX from them, or set them as the `packets`
 * of a player's input. packet_decoder.hpp says more. Nothing here is real-time. */

#ifdef __cplusplus
extern "C" {
#endif

/* For a time that is not known. */
#define PERIPHON_NO_TIME (-1e300)

/* `header` is an OpusHead or a dOps box. `input` and `options` may be null: of the first it uses
 * name, format, channel_map and strict, and of the second the notice callbacks. */
PERIPHON_API periphon_result periphon_packets_create(const void* header, size_t size_bytes,
                                                     const periphon_input* input,
                                                     const periphon_options* options,
                                                     periphon_packets** packets);
/* A player plays on through what is queued. */
PERIPHON_API void periphon_packets_destroy(periphon_packets* packets);
/* Copies a packet. `trim_frames` at its end are padding. It is a usage error after
 * periphon_packets_end, and with 64 MB queued. */
PERIPHON_API periphon_result periphon_packets_push(periphon_packets* packets, const void* packet,
                                                   size_t size_bytes, double seconds,
                                                   uint32_t trim_frames);
/* Conceals a packet now. 0 frames means as many as the packet before. */
PERIPHON_API periphon_result periphon_packets_push_lost(periphon_packets* packets, uint32_t frames);
PERIPHON_API periphon_result periphon_packets_end(periphon_packets* packets);
/* For a seek: drops all that is queued or decoded, and goes on from that time or the next packet.
 */
PERIPHON_API periphon_result periphon_packets_flush(periphon_packets* packets,
                                                    double resume_seconds);
/* Pushed and not yet decoded. */
PERIPHON_API double periphon_packets_queued_seconds(const periphon_packets* packets);
/* What the reads give: channels, order and head_locked, at 48000 Hz. Size your buffers by it: mono
 * and stereo come as three channels, a silent W and then the head-locked pair. */
PERIPHON_API periphon_result periphon_packets_info(const periphon_packets* packets,
                                                   periphon_info* info);
/* These two decode what has been pushed, up to `max_frames`, and never wait. */
PERIPHON_API periphon_result periphon_packets_read(periphon_packets* packets, float* interleaved,
                                                   size_t max_frames, size_t* frames);
PERIPHON_API periphon_result periphon_packets_read_planar(periphon_packets* packets,
                                                          float* const* channels, size_t max_frames,
                                                          size_t* frames);
/* The time of the next frame that a read gives, or PERIPHON_NO_TIME. */
PERIPHON_API double periphon_packets_position(const periphon_packets* packets);

#ifdef __cplusplus
}
#endif

#endif
