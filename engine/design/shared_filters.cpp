#include "design/shared_filters.hpp"

#include <array>
#include <cstdint>
#include <string_view>

#include "base/kernels.hpp"
#include "base/weak_cache.hpp"

namespace periphon::engine {
namespace {

std::uint64_t hash_of_taps(const render::Buffer& taps) {
  std::uint64_t hash = 0;
  for (std::size_t plane = 0; plane < taps.channels(); ++plane) {
    hash = hash * 0x9E3779B97F4A7C15 +
           std::hash<std::string_view>()(
               {reinterpret_cast<const char*>(taps[plane]), taps.frames() * sizeof(float)});
  }
  return hash;
}

}  // namespace

std::shared_ptr<const render::PartitionedFilters> shared_filters(
    const render::BinauralFilters& filters, std::size_t block_frames) {
  using Key = std::array<std::uint64_t, 5>;
  return WeakCache<Key, const render::PartitionedFilters>::shared().find_or_make(
      {hash_of_taps(filters.taps), filters.taps.channels(), filters.taps.frames(),
       filters.latency_frames, block_frames},
      [&] {
        return std::make_shared<render::PartitionedFilters>(filters, block_frames, kernels());
      });
}

}  // namespace periphon::engine
