#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// From a Core Audio channel layout, as CAF, AIFF and QuickTime store it.
Labels core_audio_labels(ByteView layout, std::size_t channels);

}  // namespace periphon::codecs
