#pragma once

#include "codecs/reader.hpp"
#include "track/side_by_side.hpp"

namespace periphon::codecs {

/// A scene's media from its own first frame: trimmed, and endless if it loops; `frames` counts one
/// pass. Throws FileError, which names the media.
DecodedTrack open_media(const SceneMedia& media, const ReadOptions& options);

}  // namespace periphon::codecs
