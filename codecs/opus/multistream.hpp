#pragma once

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// Splits a multistream packet into ordinary Opus packets, one for each entry of `streams`, by
/// removing the extra length of RFC 6716 appendix B. Returns false if it is malformed,
/// or its streams differ in duration.
bool split_multistream(ByteView packet, std::span<Bytes> streams);

/// Appends a packet of one frame to a multistream packet. All but the `last` get that extra length.
void append_stream(ByteView stream, bool last, Bytes& packet);

/// The duration of a packet, or 0 if it is malformed.
std::int64_t opus_packet_frames(ByteView packet);

}  // namespace periphon::codecs
