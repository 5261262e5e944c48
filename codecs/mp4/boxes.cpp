#include "mp4/boxes.hpp"

namespace periphon::codecs {
namespace {

constexpr std::size_t max_payload_bytes = 16 << 20;
constexpr std::size_t max_children = 4096;
constexpr std::size_t window_entries = 4096;

}  // namespace

std::optional<Box> Box::child_at(std::uint64_t at) const {
  if (at >= end || end - at < 8) return std::nullopt;
  const Bytes header = source->read_up_to(at, std::min<std::uint64_t>(16, end - at));
  if (type.empty() && header.size() < 8) return std::nullopt;
  ByteReader fields(header, Endian::big, "a box header");
  std::uint64_t size = fields.u32();
  Box child{source, std::string(fields.text(4)), at, at + 8, end};
  const bool top_level = type.empty();
  if (size == 0) return child;
  if (size == 1) {
    if (top_level && fields.remaining() < 8) return std::nullopt;
    size = fields.u64();
    child.offset += 8;
  }
  const bool too_small = size < child.offset - at;
  if (top_level && too_small) return std::nullopt;
  if (too_small || (size > end - at && !top_level)) {
    fail_malformed("its {} box at byte {} does not fit inside its {} box", printable(child.type),
                   at, printable(type));
  }
  child.end = at + std::min(size, ~std::uint64_t{0} - at);
  return child;
}

std::vector<Box> Box::children(std::size_t skip_bytes) const {
  std::vector<Box> found;
  for (auto child = child_at(offset + skip_bytes); child; child = child_at(child->end)) {
    if (found.size() == max_children)
      fail("its {} box holds over {} others, which is the limit; export it with fewer",
           printable(type), max_children);
    found.push_back(*child);
  }
  return found;
}

std::optional<Box> Box::find(std::string_view child_type) const {
  auto child = child_at(offset);
  while (child && child->type != child_type) child = child_at(child->end);
  return child;
}

Box Box::require(std::string_view child_type) const {
  auto child = find(child_type);
  if (!child) fail_malformed("its {} box has no {} box", printable(type), child_type);
  return *child;
}

Bytes Box::payload() const {
  if (size() > max_payload_bytes)
    fail("its {} box is {} bytes long, and the limit is {} MB; export it again", printable(type),
         size(), max_payload_bytes >> 20);
  return source->read_up_to(offset, size());
}

Table::Table(const Box& box, std::size_t header_bytes, std::size_t entry_bytes)
    : source_(box.source), offset_(box.offset + header_bytes), entry_bytes_(entry_bytes) {
  Fields header(box, header_bytes);
  header.skip(header_bytes - 4);
  count_ = header.u32();
  if (count_ * entry_bytes > box.size() - header_bytes) {
    fail_malformed("its {} box is too short for the {} entries that it declares", box.type, count_);
  }
}

std::uint64_t Table::get(std::uint64_t index, std::size_t field_offset, std::size_t width_bytes) {
  std::uint64_t at = index * entry_bytes_;
  if (at < window_start_ || at + entry_bytes_ > window_start_ + window_.size()) {
    window_start_ = at;
    window_ = source_->read_up_to(
        offset_ + at, std::min<std::uint64_t>(window_entries, count_ - index) * entry_bytes_);
    if (window_.size() < entry_bytes_) fail_malformed("a sample table is cut short");
  }
  at += field_offset - window_start_;
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < width_bytes; ++i) value = value << 8 | window_[at + i];
  return value;
}

}  // namespace periphon::codecs
