#include "render/symmetry.hpp"

#include <map>

#include "render/harmonics.hpp"

namespace periphon::render {

bool is_left_right_symmetric(const HrtfSet& hrtf) {
  constexpr double tolerance = 1e-4;  // Directions are often stored as rounded angles.
  std::multimap<double, std::size_t> by_x;
  for (std::size_t index = 0; index < hrtf.directions.size(); ++index)
    by_x.emplace(hrtf.directions[index].x, index);
  return std::ranges::all_of(by_x, [&](const auto& entry) {
    const Vector& own = hrtf.directions[entry.second];
    const std::size_t left = 2 * entry.second;
    return std::any_of(
        by_x.lower_bound(own.x - tolerance), by_x.upper_bound(own.x + tolerance),
        [&](const auto& other) {
          const std::size_t right = 2 * other.second + 1;
          return length(hrtf.directions[other.second] - Vector{own.x, -own.y, own.z}) < tolerance &&
                 hrtf.delays_frames[left] == hrtf.delays_frames[right] &&
                 std::equal(hrtf.responses[left], hrtf.responses[left] + hrtf.responses.frames(),
                            hrtf.responses[right]);
        });
  });
}

void mirror_left_ear(Buffer& taps) {
  for (std::size_t acn = 0; acn < taps.channels() / 2; ++acn) {
    std::transform(taps[2 * acn], taps[2 * acn] + taps.frames(), taps[2 * acn + 1],
                   [sign = mirror_sign(acn)](float tap) { return sign * tap; });
  }
}

}  // namespace periphon::render
