#pragma once

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"
#include "codecs/labels.hpp"

namespace periphon::codecs {

/// Adds what a field recorder notes: its track names, and an H3-VR's mode and position. Either
/// chunk may be empty. What cannot be read is passed over.
void read_recorder_notes(ByteView bext, ByteView ixml, std::size_t channels, Labels& labels,
                         const Reporter& reporter);

}  // namespace periphon::codecs
