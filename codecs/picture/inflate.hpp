#pragma once

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// Undoes raw deflate (RFC 1951) of a mesh. Throws FileError if it is damaged or too large.
Bytes inflate_mesh(ByteView deflated, std::size_t max_bytes);

}  // namespace periphon::codecs
