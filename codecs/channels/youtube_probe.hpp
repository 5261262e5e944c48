#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// Listens to a few stretches of a 5.1 file, for the marks of YouTube's first order: the LFE and
/// the right rear are silent, and X, Y and Z together have the energy of W. It leaves the reader
/// at any position.
Clues::Likeness likeness_to_youtube(Reader& reader);

}  // namespace periphon::codecs
