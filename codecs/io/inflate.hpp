#pragma once

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// Undoes raw deflate (RFC 1951) of a mesh. Throws FileError if it is damaged or too large.
Bytes inflate_mesh(ByteView deflated, std::size_t max_bytes);

/// Undoes gzip (RFC 1952) of a bxml chunk, piece by piece. `next` gives nothing at the end. Throws
/// FileError if it is damaged.
void inflate_xml(const std::function<ByteView()>& next, const std::function<void(ByteView)>& take);

}  // namespace periphon::codecs
