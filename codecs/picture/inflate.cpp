#include "picture/inflate.hpp"

#define ZLIB_CONST
#include <zlib.h>

#include "codecs/errors.hpp"

namespace periphon::codecs {

Bytes inflate_mesh(ByteView deflated, std::size_t max_bytes) {
  Bytes inflated(max_bytes);
  z_stream stream{};
  stream.next_in = deflated.data();
  stream.avail_in = static_cast<uInt>(deflated.size());
  stream.next_out = inflated.data();
  stream.avail_out = static_cast<uInt>(inflated.size());
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const int outcome = inflate(&stream, Z_FINISH);
  inflateEnd(&stream);
  if (outcome != Z_STREAM_END && stream.avail_out == 0)
    fail("its mesh is over {} bytes, which is the limit", max_bytes);
  if (outcome != Z_STREAM_END) fail("its compressed mesh is damaged");
  inflated.resize(inflated.size() - stream.avail_out);
  return inflated;
}

}  // namespace periphon::codecs
