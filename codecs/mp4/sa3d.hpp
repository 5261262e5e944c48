#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// The labels in an SA3D box's payload, checked against the track's true channel count.
Labels parse_sa3d(ByteView payload, std::size_t channels, const Reporter& reporter);

}  // namespace periphon::codecs
