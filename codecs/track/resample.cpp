#include <cmath>

#include "codecs/left_out.hpp"
#include "track/soxr_resampler.hpp"

namespace periphon::codecs {

void check_can_resample([[maybe_unused]] std::size_t from_hz, [[maybe_unused]] std::size_t to_hz) {
#ifndef PERIPHON_WITH_SOXR
  if (from_hz != to_hz)
    throw LibraryLeftOut(fmt::format("resampling from {} to {} Hz", from_hz, to_hz), soxr_library);
#endif
}

std::unique_ptr<Stream> resample(std::unique_ptr<Stream> source,
                                 [[maybe_unused]] std::size_t channels, std::size_t from_hz,
                                 std::size_t to_hz) {
  check_can_resample(from_hz, to_hz);
#ifdef PERIPHON_WITH_SOXR
  if (from_hz != to_hz) return make_soxr_resampler(std::move(source), channels, from_hz, to_hz);
#endif
  return source;
}

std::int64_t rescale(std::int64_t ticks, std::uint64_t from_hz, std::uint64_t to_hz) {
  // Doubles count exactly up to here, and sums of a few such values cannot overflow.
  constexpr double limit = 0x1p52;
  const double scaled =
      static_cast<double>(ticks) * static_cast<double>(to_hz) / static_cast<double>(from_hz);
  return std::llround(std::clamp(scaled, -limit, limit));
}

}  // namespace periphon::codecs
