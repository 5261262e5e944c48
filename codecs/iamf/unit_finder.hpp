#pragma once

#include "iamf/played_mix.hpp"

namespace periphon::codecs::iamf {

/// Steps over the OBUs of a bare file, which has no index, no length and no checksums.
class UnitFinder {
 public:
  enum class Found { unit, end_of_file, next_sequence, cut_short, damage };
  struct Result {
    Found found;
    std::uint64_t end = 0;  ///< Of the unit, or where the next sequence starts.
  };

  /// The source can seek, and outlives this.
  UnitFinder(ByteSource& source, const std::vector<Substream>& substreams);

  /// A unit ends with the last of the substreams' frames.
  Result unit_at(std::uint64_t offset);
  /// Where whole units or a sequence start again, if that is within 4 MB.
  std::optional<std::uint64_t> find_after_damage(std::uint64_t offset);
  /// Valid until the next call. It is short only at the end of the file.
  ByteView bytes_at(std::uint64_t offset, std::size_t count);
  std::optional<ObuHeader> header_at(std::uint64_t offset);

 private:
  Result walk(std::uint64_t offset, bool strictly);

  ByteSource& source_;
  std::uint64_t size_bytes_;
  std::vector<std::uint32_t> ids_;
  Bytes window_;
  std::uint64_t window_offset_ = 0;
  std::size_t window_bytes_ = 0;
};

}  // namespace periphon::codecs::iamf
