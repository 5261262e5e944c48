#include "channels/youtube_probe.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace periphon::codecs {
namespace {

using Energies = std::array<double, 6>;

Energies energies_of_stretch(Reader& reader, std::int64_t start, std::size_t frames) {
  const Matrix& to_channels = reader.description().parts.front().to_channels;
  Energies energies{};
  reader.seek(start);
  for (Block block; frames > 0 && (block = reader.read(frames)).frames > 0;
       frames -= block.frames) {
    for (std::size_t index = 0; index < to_channels.gains.size(); ++index) {
      if (to_channels.gains[index] == 0) continue;
      const float* samples = block[index % to_channels.columns];
      energies.at(index / to_channels.columns) +=
          std::inner_product(samples, samples + block.frames, samples, 0.0);
    }
  }
  return energies;
}

}  // namespace

Clues::Likeness likeness_to_youtube(Reader& reader) {
  constexpr std::int64_t stretches = 8;
  constexpr double silent_power = 1e-9;  // Just above 16-bit dither.
  constexpr double silent_share = 1e-5;
  const Description& description = reader.description();
  const std::int64_t total = description.frames.value_or(0);
  const auto frames = static_cast<std::int64_t>(description.sample_rate_hz / 8);
  // In a short file the stretches join up.
  const std::int64_t step = std::max(frames, total / stretches);
  const double floor = silent_power * static_cast<double>(frames);
  bool height = false;
  int fitting = 0;
  int heard = 0;
  for (std::int64_t start = 0; start < total && start < stretches * step; start += step) {
    const auto [x, y, w, lfe, z, right_rear] =
        energies_of_stretch(reader, start, static_cast<std::size_t>(frames));
    const double quiet = std::max(floor, silent_share * (w + x + y + z));
    if (lfe > quiet || right_rear > quiet) return Clues::Likeness::unlike;
    if (w + x + y + z < 100 * floor) continue;
    ++heard;
    height = height || (z > quiet && w > quiet);
    if (x + y + z > w / 2 && x + y + z < 2 * w) ++fitting;
  }
  // Three front loudspeakers alone can fit by chance. Sound in only the left rear is no real mix.
  if (height && 4 * fitting >= 3 * heard) return Clues::Likeness::like;
  return fitting > 0 || height ? Clues::Likeness::perhaps : Clues::Likeness::unlike;
}

}  // namespace periphon::codecs
