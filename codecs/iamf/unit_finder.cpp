#include "iamf/unit_finder.hpp"

#include <bitset>

namespace periphon::codecs::iamf {
namespace {

constexpr std::size_t max_unit_bytes = 64 << 20;
constexpr std::size_t max_damage_bytes = 4 << 20;
/// Enough for any header that has no long extension.
constexpr std::size_t usual_header_bytes = 64;
/// A window that stays in the second-level cache. After a long step, only a little is read.
constexpr std::size_t long_read_bytes = 128 << 10;
constexpr std::size_t long_step_bytes = 8 << 10;

}  // namespace

UnitFinder::UnitFinder(ByteSource& source, const std::vector<Substream>& substreams)
    : source_(source), size_bytes_(source.size().value_or(0)) {
  for (const Substream& substream : substreams) ids_.push_back(substream.id);
}

ByteView UnitFinder::bytes_at(std::uint64_t offset, std::size_t count) {
  count = std::min<std::uint64_t>(count, size_bytes_ - std::min(offset, size_bytes_));
  const std::uint64_t window_end = window_offset_ + window_bytes_;
  if (offset < window_offset_ || offset + count > window_end) {
    const bool far = offset > window_end + long_step_bytes;
    const std::size_t wanted = std::max(count, far ? usual_header_bytes : long_read_bytes);
    if (wanted > window_.size()) window_.resize(wanted);
    window_offset_ = offset;
    window_bytes_ = source_.read_at(offset, std::span(window_).first(wanted));
  }
  const ByteView rest = ByteView(window_).first(window_bytes_).subspan(offset - window_offset_);
  return rest.first(std::min(count, rest.size()));
}

std::optional<ObuHeader> UnitFinder::header_at(std::uint64_t offset) {
  const auto header = read_obu_header(bytes_at(offset, usual_header_bytes));
  return header ? header : read_obu_header(bytes_at(offset, max_obu_bytes));
}

UnitFinder::Result UnitFinder::unit_at(std::uint64_t offset) { return walk(offset, false); }

/// `strictly`, it gives up sooner on what a real unit is unlikely to hold.
UnitFinder::Result UnitFinder::walk(std::uint64_t offset, bool strictly) {
  const std::size_t max_other_obus = strictly ? max_substreams : 1 << 16;
  std::bitset<max_substreams> seen;
  std::size_t frames = 0;
  std::size_t others = 0;
  for (std::uint64_t at = offset; at < size_bytes_;) {
    auto header = read_obu_header(bytes_at(at, usual_header_bytes));
    if (!header && !strictly) header = header_at(at);
    if (!header) return {at + usual_header_bytes > size_bytes_ ? Found::cut_short : Found::damage};
    if (header->type == sequence_header_obu) {
      if (as_text(bytes_at(at + header->payload_offset, 4)) != "iamf") return {Found::damage};
      if (!header->redundant) return {frames == 0 ? Found::next_sequence : Found::damage, at};
    } else if (header->is_descriptor() && !header->redundant) {
      return {Found::damage};
    }
    at += header->size_bytes;
    if (at > size_bytes_) return {Found::cut_short};
    auto id = ids_.begin() + static_cast<std::ptrdiff_t>(frames);
    if (!header->is_frame() || *id != header->substream_id)
      id = header->is_frame() ? std::ranges::find(ids_, header->substream_id) : ids_.end();
    if (id == ids_.end()) {
      const bool unlikely = header->type > last_numbered_frame || header->redundant;
      if (++others > max_other_obus || at - offset > max_unit_bytes || (strictly && unlikely))
        return {Found::damage};
      continue;
    }
    const auto index = static_cast<std::size_t>(id - ids_.begin());
    if (seen[index] || at - offset > max_unit_bytes) return {Found::damage};
    seen.set(index);
    if (++frames == ids_.size()) return {Found::unit, at};
  }
  return {frames == 0 ? Found::end_of_file : Found::cut_short};
}

std::optional<std::uint64_t> UnitFinder::find_after_damage(std::uint64_t offset) {
  // With one substream, a single unit is too easily found by chance.
  const int units_in_a_row = ids_.size() < 4 ? 4 : 2;
  UnitFinder ahead = *this;
  const std::uint64_t end = std::min(size_bytes_, offset + max_damage_bytes);
  for (std::uint64_t start = offset + 1; start < end; ++start) {
    const auto header = read_obu_header(bytes_at(start, usual_header_bytes));
    if (!header || !(header->is_frame() ? header->substream_id == ids_.front()
                                        : header->type == sequence_header_obu))
      continue;
    Result result{Found::unit, start};
    int units = 0;
    while (units < units_in_a_row && (result = ahead.walk(result.end, true)).found == Found::unit)
      ++units;
    if (units == units_in_a_row || (result.found == Found::end_of_file && units > 0) ||
        (result.found == Found::next_sequence && (units > 0 || result.end == start)))
      return start;
  }
  return std::nullopt;
}

}  // namespace periphon::codecs::iamf
