#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "codecs/byte_source.hpp"
#include "codecs/errors.hpp"

namespace periphon::codecs {

inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// A name from a file, made safe to print.
inline std::string printable(std::string_view text) {
  std::string safe(text);
  std::replace_if(
      safe.begin(), safe.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
  return safe;
}

enum class Endian { little, big };

/// Reads fields in order, and fails by name rather than run past the end.
class ByteReader {
 public:
  /// `what` completes "... is cut short".
  ByteReader(ByteView bytes, Endian endian, std::string what)
      : rest_(bytes), endian_(endian), what_(std::move(what)) {}

  std::size_t remaining() const { return rest_.size(); }

  ByteView peek() const { return rest_; }

  ByteView bytes(std::size_t count) {
    if (count > rest_.size()) fail_malformed("{} is cut short", what_);
    const ByteView taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }
  ByteView rest() { return bytes(remaining()); }
  void skip(std::size_t count) { bytes(count); }
  std::string_view text(std::size_t count) { return as_text(bytes(count)); }

  std::uint64_t number(std::size_t width_bytes) {
    const ByteView field = bytes(width_bytes);
    std::uint64_t value = 0;
    for (std::size_t i = 0; i < width_bytes; ++i) {
      value = value << 8 | field[endian_ == Endian::big ? i : width_bytes - 1 - i];
    }
    return value;
  }
  std::uint8_t u8() { return bytes(1)[0]; }
  std::uint16_t u16() { return static_cast<std::uint16_t>(number(2)); }
  std::uint32_t u32() { return static_cast<std::uint32_t>(number(4)); }
  std::uint64_t u64() { return number(8); }
  std::int16_t i16() { return static_cast<std::int16_t>(u16()); }
  std::int32_t i32() { return static_cast<std::int32_t>(u32()); }

 private:
  ByteView rest_;
  Endian endian_;
  std::string what_;
};

}  // namespace periphon::codecs
