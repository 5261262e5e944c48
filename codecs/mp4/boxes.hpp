#pragma once

#include <array>

#include "io/byte_reader.hpp"

namespace periphon::codecs {

/// The types of a covr item's data.
inline constexpr unsigned mp4_jpeg_kind = 13;
inline constexpr unsigned mp4_png_kind = 14;

/// The metadata items that have a Vorbis comment name.
inline constexpr std::array<std::pair<std::string_view, std::string_view>, 7> mp4_tag_names{
    {{"\251nam", "TITLE"},
     {"\251ART", "ARTIST"},
     {"\251alb", "ALBUM"},
     {"\251day", "DATE"},
     {"\251cmt", "COMMENT"},
     {"\251too", "ENCODER"},
     {"cprt", "COPYRIGHT"}}};

/// Where a box's payload lies. Nothing is read until it is asked for.
struct Box {
  ByteSource* source = nullptr;
  std::string type;
  std::uint64_t start = 0;  ///< Of the header.
  std::uint64_t offset = 0;
  std::uint64_t end = 0;

  /// The whole file, as the parent of the top-level boxes. A pipe has no known end.
  static Box file(ByteSource& source) {
    return {&source, "", 0, 0, source.size().value_or(std::uint64_t{1} << 62)};
  }

  /// The child whose header is at `at`, or none when the children are over. At the top level a
  /// box may run past the end of the file; elsewhere that is an error.
  std::optional<Box> child_at(std::uint64_t at) const;
  /// `skip_bytes` is the size of any fields that come first.
  std::vector<Box> children(std::size_t skip_bytes = 0) const;
  std::optional<Box> find(std::string_view child_type) const;
  Box require(std::string_view child_type) const;

  std::uint64_t size() const { return end - offset; }
  /// Fails if it is larger than any header has cause to be.
  Bytes payload() const;
};

/// A box's payload as big-endian fields.
class Fields : private Bytes, public ByteReader {
 public:
  explicit Fields(const Box& box) : Fields(box, box.payload()) {}
  /// Only the first `count` bytes.
  Fields(const Box& box, std::size_t count)
      : Fields(box,
               box.source->read_up_to(box.offset, std::min<std::uint64_t>(count, box.size()))) {}
  Fields(const Fields&) = delete;
  Fields& operator=(const Fields&) = delete;

  /// Reads a full box's version and flags, and returns the width in bytes of its time fields.
  std::size_t time_width() { return u32() >> 24 == 1 ? 8 : 4; }

 private:
  Fields(const Box& box, Bytes bytes)
      : Bytes(std::move(bytes)),
        ByteReader(static_cast<const Bytes&>(*this), Endian::big,
                   "its " + printable(box.type) + " box") {}
};

/// An array of fixed-size entries in a box, read a window at a time: memory stays flat however
/// long the file is.
class Table {
 public:
  Table() = default;
  /// The entries follow `header_bytes`, whose last four hold their count.
  Table(const Box& box, std::size_t header_bytes, std::size_t entry_bytes);

  std::uint64_t size() const { return count_; }
  /// The big-endian field at `field_offset` in entry `index`, which is below size().
  std::uint64_t get(std::uint64_t index, std::size_t field_offset = 0, std::size_t width_bytes = 4);

 private:
  ByteSource* source_ = nullptr;
  std::uint64_t offset_ = 0;
  std::uint64_t count_ = 0;
  std::size_t entry_bytes_ = 1;
  std::uint64_t window_start_ = 0;
  Bytes window_;
};

}  // namespace periphon::codecs
