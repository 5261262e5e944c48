#pragma once

#include <array>
#include <cmath>
#include <numbers>

// Axes: x front, y left, z up. Azimuth grows to the left.
namespace periphon::render {

constexpr double radians(double angle_degrees) { return angle_degrees * std::numbers::pi / 180; }
constexpr double degrees(double angle_radians) { return angle_radians * 180 / std::numbers::pi; }

struct Vector {
  double x = 0;
  double y = 0;
  double z = 0;

  bool operator==(const Vector&) const = default;
};

inline Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector operator*(Vector v, double scale) { return {v.x * scale, v.y * scale, v.z * scale}; }
inline double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector operator-(Vector a, Vector b) { return a + b * -1; }
inline Vector cross(Vector a, Vector b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double length(Vector v) { return std::sqrt(dot(v, v)); }

inline Vector direction(double azimuth_degrees, double elevation_degrees) {
  const double azimuth = radians(azimuth_degrees);
  const double elevation = radians(elevation_degrees);
  return {std::cos(azimuth) * std::cos(elevation), std::sin(azimuth) * std::cos(elevation),
          std::sin(elevation)};
}

/// In degrees, as is the next. The vector may have any length.
inline double azimuth_of(Vector v) { return degrees(std::atan2(v.y, v.x)); }
inline double elevation_of(Vector v) { return degrees(std::atan2(v.z, std::hypot(v.x, v.y))); }

/// A rotation, as a unit quaternion.
struct Quaternion {
  double w = 1;
  double x = 0;
  double y = 0;
  double z = 0;

  bool operator==(const Quaternion&) const = default;
};

/// The rotation `b` followed by `a`.
inline Quaternion operator*(const Quaternion& a, const Quaternion& b) {
  return {
      a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z, a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x, a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w};
}

inline Quaternion inverse(const Quaternion& q) { return {q.w, -q.x, -q.y, -q.z}; }

inline Vector rotate(const Quaternion& q, Vector v) {
  const Quaternion turned = q * Quaternion{0, v.x, v.y, v.z} * inverse(q);
  return {turned.x, turned.y, turned.z};
}

/// The right-handed rotation about `turn` by its length in radians.
inline Quaternion from_rotation_vector(Vector turn) {
  const double angle = length(turn);
  if (angle == 0) return {};
  const Vector axis = turn * (std::sin(angle / 2) / angle);
  return {std::cos(angle / 2), axis.x, axis.y, axis.z};
}

/// The inverse of from_rotation_vector, the short way round.
inline Vector rotation_vector(const Quaternion& q) {
  const Vector axis{q.x, q.y, q.z};
  const double sine = length(axis);
  if (sine == 0) return {};
  return axis * (std::copysign(2 * std::atan2(sine, std::abs(q.w)), q.w) / sine);
}

/// Rounding would otherwise build up in a product that goes on for hours.
inline Quaternion normalised(const Quaternion& q) {
  const double scale = 1 / std::sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);
  return {q.w * scale, q.x * scale, q.y * scale, q.z * scale};
}

/// The rotation that takes the x, y and z axes to these, which are orthonormal.
inline Quaternion from_axes(Vector x, Vector y, Vector z) {
  // Each row is the quaternion times one of its own parts; the largest is the best conditioned.
  const std::array<std::array<double, 4>, 4> rows{
      {{1 + x.x + y.y + z.z, y.z - z.y, z.x - x.z, x.y - y.x},
       {y.z - z.y, 1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z},
       {z.x - x.z, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y},
       {x.y - y.x, z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z}}};
  std::size_t best = 0;
  for (std::size_t row = 1; row < 4; ++row) best = rows[row][row] > rows[best][best] ? row : best;
  return normalised({rows[best][0], rows[best][1], rows[best][2], rows[best][3]});
}

/// The least rotation from one unit vector to another.
inline Quaternion turn_between(Vector from, Vector to) {
  Vector axis = cross(from, to);
  const double angle = std::atan2(length(axis), dot(from, to));
  if (length(axis) < 1e-9)
    axis = cross(from, std::abs(from.z) < 0.9 ? cross({0, 0, 1}, from) : Vector{1, 0, 0});
  return from_rotation_vector(axis * (angle / length(axis)));
}

inline Quaternion slerp(const Quaternion& from, const Quaternion& to, double fraction) {
  return from_rotation_vector(rotation_vector(to * inverse(from)) * fraction) * from;
}

}  // namespace periphon::render
