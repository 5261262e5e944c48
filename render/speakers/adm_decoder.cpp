#include <cmath>
#include <numbers>

#include "render/harmonics.hpp"
#include "render/speaker_decoder.hpp"

namespace periphon::render {

FieldGains adm_decoder(const SourcePanner& panner, std::size_t order) {
  // They stand in for the standard's table of 5200. See docs/scenes.md for how near that comes.
  constexpr std::size_t points = 12000;
  const std::size_t columns = channels_of_order(order);
  const Harmonics harmonics(order);
  std::vector<double> sums(panner.channels() * columns);
  std::vector<double> source(columns);
  std::vector<float> gains(panner.channels());
  for (std::size_t index = 0; index < points; ++index) {
    // A Fibonacci spiral over half of the points, and its mirror image, so left and right agree.
    const std::size_t turn = index / 2;
    const double height = 1 - (4 * static_cast<double>(turn) + 2) / points;
    const double azimuth = 180 * std::fmod(static_cast<double>(turn) / std::numbers::phi, 1);
    const Vector towards =
        direction(index % 2 == 0 ? azimuth : -azimuth, degrees(std::asin(height)));
    panner.pan(towards, gains.data());
    harmonics.evaluate(towards, source.data());
    for (std::size_t channel = 0; channel < gains.size(); ++channel) {
      for (std::size_t acn = 0; acn < columns && gains[channel] != 0; ++acn)
        sums[channel * columns + acn] += gains[channel] * source[acn];
    }
  }
  FieldGains decoder{order, {}};
  for (std::size_t index = 0; index < sums.size(); ++index)
    decoder.gains.push_back(
        static_cast<float>(sums[index] * std::pow(sn3d_to_n3d(index % columns), 2) / points));
  return decoder;
}

}  // namespace periphon::render
