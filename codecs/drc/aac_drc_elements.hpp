#pragma once

#include <functional>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// Says whether a packet, cut short by an end element, decodes to exactly its last byte.
using EndsCleanly = std::function<bool(ByteView cut_packet)>;

/// Rewrites an AAC packet so that FAAD2 applies its stored gains, and nothing else:
/// - FAAD2 also moves the programme's reference level to -20 dB, taking it as 0 dB until one is
///   given. So every level is rewritten as -20 dB, and `is_first` adds one.
/// - FAAD2 gives gains only to the channels that come after them. So they are copied to the front.
Bytes with_plain_gains(ByteView packet, std::size_t header_bytes, bool is_first,
                       const EndsCleanly& ends_cleanly);

}  // namespace periphon::codecs
