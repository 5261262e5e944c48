#include "base/range_checks.hpp"

#include <fmt/format.h>

#include "codecs/reader.hpp"
#include "periphon/options.hpp"
#include "render/layout.hpp"

namespace periphon::engine {

void check_block_frames(std::size_t block_frames) {
  if (block_frames < 16 || block_frames > 8192) {
    throw UsageError(
        fmt::format("a block of {} frames is out of range; use 16 to 8192", block_frames));
  }
}

void check_order(std::size_t order) {
  if (order > render::max_order)
    throw UsageError(
        fmt::format("order {} is out of range; use 0 to {}", order, render::max_order));
}

void check_sample_rate(std::size_t sample_rate_hz) {
  if (sample_rate_hz < codecs::min_sample_rate_hz || sample_rate_hz > codecs::max_sample_rate_hz) {
    throw UsageError(fmt::format("a sample rate of {} Hz is out of range; use {} to {}",
                                 sample_rate_hz, codecs::min_sample_rate_hz,
                                 codecs::max_sample_rate_hz));
  }
}

void check_threads(std::size_t threads) {
  constexpr std::size_t max_threads = 256;
  if (threads > max_threads)
    throw UsageError(fmt::format("{} threads are too many; use at most {}", threads, max_threads));
}

}  // namespace periphon::engine
