#include "io/inflate.hpp"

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

void inflate_xml(const std::function<ByteView()>& next, const std::function<void(ByteView)>& take) {
  constexpr int any_header = 32;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + any_header) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> end(&stream, inflateEnd);
  Bytes inflated(1 << 18);
  for (int outcome = Z_OK; outcome != Z_STREAM_END;) {
    if (stream.avail_in == 0) {
      const ByteView piece = next();
      stream.next_in = piece.data();
      stream.avail_in = static_cast<uInt>(piece.size());
    }
    stream.next_out = inflated.data();
    stream.avail_out = static_cast<uInt>(inflated.size());
    outcome = inflate(&stream, Z_NO_FLUSH);
    if (outcome == Z_MEM_ERROR) throw std::bad_alloc();
    if (outcome != Z_OK && outcome != Z_STREAM_END)
      fail("its compressed bxml chunk is damaged; export it again");
    take(ByteView(inflated).first(inflated.size() - stream.avail_out));
  }
}

}  // namespace periphon::codecs
