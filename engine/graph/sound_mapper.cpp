#include "graph/sound_mapper.hpp"

#include <numeric>

#include "base/frames.hpp"
#include "base/kernels.hpp"
#include "render/harmonics.hpp"
#include "render/speaker_decoder.hpp"

namespace periphon::engine {
namespace {

constexpr std::size_t map_piece_frames = 256;
constexpr double memory_seconds = 0.25;

}  // namespace

SoundMapper::SoundMapper(std::size_t sample_rate_hz, std::size_t block_frames)
    : rotated_(channels, block_frames),
      in_the_scene_(rotated_),
      rotator_(order, kernels()),
      ring_(channels, sample_rate_hz / 2 + block_frames),
      piece_(channels, map_piece_frames),
      stale_frames_(2 * sample_rate_hz),
      keep_per_piece_(std::exp(-seconds_in(map_piece_frames, sample_rate_hz) / memory_seconds)) {}

render::Planes SoundMapper::start_block() PERIPHON_NONBLOCKING {
  silence(rotated_.planes());
  return rotated_.planes();
}

void SoundMapper::finish_block(const render::Quaternion& head) PERIPHON_NONBLOCKING {
  rotator_.process(rotated_.planes(), inverse(head), in_the_scene_.planes());
  if (const auto ring = ring_.writer(); ring.free_frames() >= rotated_.frames()) {
    ring.write(in_the_scene_.planes());
  } else {
    dropped_frames_ += rotated_.frames();
  }
}

void SoundMapper::take_new_sound() {
  // A ring that filled up long ago holds what played back then.
  const bool stale = dropped_frames_.exchange(0) > stale_frames_;
  for (const auto ring = ring_.reader(); ring_.ready_frames() >= map_piece_frames;) {
    ring.read(piece_.planes());
    for (std::size_t row = 0; row < channels; ++row) {
      for (std::size_t column = 0; column <= row; ++column) {
        const double mean = std::transform_reduce(piece_[row], piece_[row] + map_piece_frames,
                                                  piece_[column], 0.0F) /
                            map_piece_frames;
        const double smoothed =
            std::lerp(std::isfinite(mean) ? mean : 0, covariance_[row][column], keep_per_piece_);
        covariance_[row][column] = covariance_[column][row] =
            !stale && std::abs(smoothed) > 1e-20 ? smoothed : 0;
      }
    }
  }
}

SoundMap SoundMapper::map(std::size_t width) {
  if (width < 4 || width > 720) throw UsageError("a sound map is 4 to 720 cells wide");
  const std::lock_guard lock(mutex_);
  take_new_sound();
  std::size_t heard_order = 0;
  for (std::size_t acn = 0; acn < channels; ++acn) {
    if (covariance_[acn][acn] > 1e-9 * covariance_[0][0]) heard_order = render::degree_of(acn);
  }
  // A max-rE beam, scaled so that a plane wave reads its own level.
  std::vector<double> weights;
  double total = 0;
  for (std::size_t l = 0; l <= heard_order; ++l) {
    weights.insert(weights.end(), 2 * l + 1,
                   static_cast<double>(2 * l + 1) * render::max_re_weight(heard_order, l));
    total += weights.back();
  }

  SoundMap map{width, width / 2, {}};
  const render::Harmonics harmonics(heard_order);
  std::vector<double> beam(weights.size());
  for (std::size_t cell = 0; cell < map.width * map.height; ++cell) {
    const std::size_t row = cell / width;
    harmonics.evaluate(
        render::direction(map.azimuth_degrees(cell % width), map.elevation_degrees(row)),
        beam.data());
    for (std::size_t acn = 0; acn < beam.size(); ++acn) beam[acn] *= weights[acn] / total;
    double power = 0;
    for (std::size_t acn = 0; acn < beam.size(); ++acn)
      power +=
          beam[acn] * std::inner_product(beam.begin(), beam.end(), covariance_[acn].begin(), 0.0);
    map.power.push_back(static_cast<float>(std::max(0.0, power)));
  }
  return map;
}

}  // namespace periphon::engine
