#pragma once

#include <cstddef>

namespace periphon::engine {

/// These throw UsageError.
void check_block_frames(std::size_t block_frames);
void check_order(std::size_t order);
void check_sample_rate(std::size_t sample_rate_hz);
void check_threads(std::size_t threads);

}  // namespace periphon::engine
