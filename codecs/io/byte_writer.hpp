#pragma once

#include "io/byte_reader.hpp"

namespace periphon::codecs {

/// Appends fields in order.
class ByteWriter {
 public:
  explicit ByteWriter(Endian endian) : endian_(endian) {}

  ByteWriter& number(std::uint64_t value, std::size_t width_bytes) {
    for (std::size_t i = 0; i < width_bytes; ++i) {
      const std::size_t place = endian_ == Endian::little ? i : width_bytes - 1 - i;
      written_.push_back(static_cast<std::uint8_t>(value >> (8 * place)));
    }
    return *this;
  }
  ByteWriter& u8(std::uint64_t value) { return number(value, 1); }
  ByteWriter& u16(std::uint64_t value) { return number(value, 2); }
  ByteWriter& u32(std::uint64_t value) { return number(value, 4); }
  ByteWriter& u64(std::uint64_t value) { return number(value, 8); }
  ByteWriter& i16(std::int16_t value) { return u16(static_cast<std::uint16_t>(value)); }
  ByteWriter& zeros(std::size_t count) {
    for (; count > 0; --count) written_.push_back(0);
    return *this;
  }
  ByteWriter& bytes(ByteView more) {
    for (const std::uint8_t byte : more) written_.push_back(byte);
    return *this;
  }
  ByteWriter& text(std::string_view more) {
    return bytes({reinterpret_cast<const std::uint8_t*>(more.data()), more.size()});
  }

  const Bytes& written() const { return written_; }

 private:
  Endian endian_;
  Bytes written_;
};

}  // namespace periphon::codecs
