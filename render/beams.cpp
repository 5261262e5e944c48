#include "render/beams.hpp"

#include "render/harmonics.hpp"
#include "render/kernels.hpp"

namespace periphon::render {
namespace {

/// A spiral, relaxed by letting the points repel each other.
std::vector<Vector> spread_points(std::size_t count) {
  const auto total = static_cast<double>(count);
  std::vector<Vector> points;
  for (std::size_t index = 0; index < count; ++index) {
    const double place = static_cast<double>(index) + 0.5;
    points.push_back(
        direction(place * 180 * (3 - std::sqrt(5.0)), degrees(std::asin(1 - 2 * place / total))));
  }
  for (int round = 0; round < 200; ++round) {
    for (Vector& point : points) {
      Vector push;
      for (const Vector& other : points) {
        const Vector away = point + other * -1;
        if (&other != &point) push = push + away * (1 / (dot(away, away) * length(away)));
      }
      point = point + push * (4 / (total * std::sqrt(total)));
      point = point * (1 / length(point));
    }
  }
  return points;
}

std::vector<float> transposed(const std::vector<float>& matrix, std::size_t size) {
  std::vector<float> result(matrix.size());
  for (std::size_t index = 0; index < matrix.size(); ++index)
    result[index % size * size + index / size] = matrix[index];
  return result;
}

std::vector<float> product(const std::vector<float>& left, const std::vector<float>& right,
                           std::size_t size) {
  std::vector<float> result(left.size());
  best_kernels().mix(left.data(), {right.data(), size, size, size},
                     {result.data(), size, size, size});
  return result;
}

}  // namespace

BeamMatrices beam_matrices(std::size_t order) {
  const std::size_t size = channels_of_order(order);
  std::vector<float> beams;
  for (const Vector& point : spread_points(size)) {
    const auto gains = harmonics(order, point);
    for (std::size_t acn = 0; acn < size; ++acn) {
      beams.push_back(
          static_cast<float>(gains[acn] * sn3d_to_n3d(acn) / static_cast<double>(size)));
    }
  }
  // Newton-Schulz steps reach the nearest orthogonal matrix. Each grows a small singular value by
  // half, so this many lift even one that only rounding keeps from zero.
  for (int step = 0; step < 80; ++step) {
    const auto cubed = product(product(beams, transposed(beams, size), size), beams, size);
    for (std::size_t index = 0; index < beams.size(); ++index)
      beams[index] = 1.5F * beams[index] - 0.5F * cubed[index];
  }

  BeamMatrices matrices{beams, transposed(beams, size)};
  float largest = 0;
  for (std::size_t index = 0; index < beams.size(); ++index) {
    matrices.to_beams[index] *= static_cast<float>(sn3d_to_n3d(index % size));
    matrices.to_field[index] /= static_cast<float>(sn3d_to_n3d(index / size));
    largest = std::max(largest, std::abs(matrices.to_field[index]));
  }
  // Filling Q15 needs no header gain, and leaves a source in a beam at about its own level.
  const float scale = 32767.0F / 32768 / largest;
  for (float& gain : matrices.to_field) gain *= scale;
  for (float& gain : matrices.to_beams) gain /= scale;
  return matrices;
}

}  // namespace periphon::render
