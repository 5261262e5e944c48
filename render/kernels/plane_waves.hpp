#pragma once

#include "kernels/vectors.hpp"

// A plane wave's SN3D gains lie on the cone w^2 = x^2 + y^2 + z^2. Two waves span the plane of the
// covariance's two strongest eigenvectors, so they are where that plane cuts the cone. The two
// weakest eigenvalues measure the diffuse sound. Each lane is a bin, and choices are made by masks.
namespace periphon::render::PERIPHON_ISA {
namespace waves {

using Bins = Floats<widest>;
inline constexpr float root3 = 1.7320508F;
inline constexpr int jacobi_sweeps = 3;
/// A second wave must stand this far in power above the diffuse sound, plus that share of the
/// first.
inline constexpr float second_above_diffuse = 5.5F;
inline constexpr float second_of_first = 1e-3F;
/// With no second wave, its eigenvalue counts this much towards the diffuse sound.
inline constexpr float second_as_diffuse = 0.4F;
/// Bounds the beams' gain when two waves nearly coincide.
inline constexpr float beam_loading = 4e-4F;
/// A beam is taken whole while diffuse sound is under the first share of its power, and left alone
/// above the second. A gentler slope sounds worse: two orders' filters differ in phase.
inline constexpr float whole_below = 0.18F;
inline constexpr float none_above = 0.29F;
/// The same for a lone wave's squared cosine with the eigenvector. W alone has 0.25, and a
/// microphone whose W is 6 dB out has at least 0.89.
inline constexpr float plane_from = 0.88F;
inline constexpr float not_plane_below = 0.78F;

PERIPHON_INLINE Bins clamped(const Bins& value) { return value.max(0.0F).min(1.0F); }
PERIPHON_INLINE Bins ramp(const Bins& value, float zero_at, float one_at) {
  return clamped((value - zero_at) * (1 / (one_at - zero_at)));
}
/// 1 above 0, and otherwise 0.
PERIPHON_INLINE Bins positive(const Bins& value) { return clamped(value * 1e30F); }
PERIPHON_INLINE Bins sign_of(const Bins& value) { return 1 - 2 * positive(-value); }
PERIPHON_INLINE Bins choose(const Bins& mask, const Bins& yes, const Bins& no) {
  return mask * yes + (1 - mask) * no;
}

/// In ACN order: w, y, z, x.
struct Gains {
  Bins at[4];

  PERIPHON_INLINE Bins dot(const Gains& other) const {
    return at[0] * other.at[0] + dot_without_w(other);
  }
  PERIPHON_INLINE Bins dot_without_w(const Gains& other) const {
    return at[1] * other.at[1] + at[2] * other.at[2] + at[3] * other.at[3];
  }
  /// For N3D gains. With itself, a plane wave gives 0.
  PERIPHON_INLINE Bins on_cone(const Gains& other) const {
    return at[0] * other.at[0] - dot_without_w(other) * (1.0F / 3);
  }
};

PERIPHON_INLINE Gains sum_of(const Bins& a, const Gains& u, const Bins& b, const Gains& v) {
  return {{a * u.at[0] + b * v.at[0], a * u.at[1] + b * v.at[1], a * u.at[2] + b * v.at[2],
           a * u.at[3] + b * v.at[3]}};
}

/// By Jacobi's rotations, each of which also puts the greater eigenvalue first.
struct Eigensystem {
  Bins upper[4][4];  ///< Only the upper triangle. The diagonal becomes the eigenvalues.
  Gains vectors[4];

  PERIPHON_INLINE Bins& at(size_t row, size_t column) {
    return row < column ? upper[row][column] : upper[column][row];
  }

  template <size_t P, size_t Q>
  PERIPHON_INLINE void rotate() {
    const Bins apart = at(P, P) - at(Q, Q);
    const Bins twice = 2 * at(P, Q);
    const Bins radius = (apart * apart + twice * twice).sqrt();
    const Bins longer = apart.abs() + radius + 1e-12F;
    const Bins swapped = positive(-apart);
    const Bins scale = 1 / (longer * longer + twice * twice).sqrt();
    const Bins cosine = choose(swapped, twice, longer) * scale;
    const Bins sine = choose(swapped, longer, twice) * scale;
    const Bins sum = at(P, P) + at(Q, Q);
    at(P, P) = (sum + radius) * 0.5F;
    at(Q, Q) = (sum - radius) * 0.5F;
    at(P, Q) = Bins::Zero();
    PERIPHON_UNROLL
    for (size_t i = 0; i < 4; ++i) {
      turn(cosine, sine, vectors[P].at[i], vectors[Q].at[i]);
      if (i != P && i != Q) turn(cosine, sine, at(i, P), at(i, Q));
    }
  }

  PERIPHON_INLINE static void turn(const Bins& cosine, const Bins& sine, Bins& p, Bins& q) {
    const Bins turned = cosine * p + sine * q;
    q = cosine * q - sine * p;
    p = turned;
  }

  /// Scaled to a trace of 1, or less for what is too quiet to matter.
  PERIPHON_INLINE Eigensystem(const float* triangle, size_t stride) {
    Bins trace = Bins::Constant(1e-30F);
    for (size_t row = 0; row < 4; ++row) {
      for (size_t column = row; column < 4; ++column, triangle += stride)
        at(row, column) = load<widest>(triangle);
      trace += at(row, row);
    }
    const Bins scale = 1 / trace;
    for (size_t row = 0; row < 4; ++row) {
      for (size_t column = 0; column < 4; ++column) {
        if (column >= row) at(row, column) *= scale;
        vectors[row].at[column] = Bins::Constant(row == column ? 1.0F : 0.0F);
      }
    }
    for (int sweep = 0; sweep < jacobi_sweeps; ++sweep) {
      rotate<0, 1>();
      rotate<2, 3>();
      rotate<0, 2>();
      rotate<1, 3>();
      rotate<0, 3>();
      rotate<1, 2>();
    }
  }

  PERIPHON_INLINE Bins power_in(const Gains& beam) const {
    Bins sum = Bins::Zero();
    for (size_t i = 0; i < 4; ++i) sum += upper[i][i] * vectors[i].dot(beam).square();
    return sum;
  }
};

/// The N3D gains of the plane wave that points the same way. With no direction, that is the front.
PERIPHON_INLINE Gains nearest_wave(Gains gains) {
  gains.at[3] += 1e-12F;
  const Bins scale = root3 * sign_of(gains.at[0]) / gains.dot_without_w(gains).max(1e-30F).sqrt();
  return {{Bins::Ones(), gains.at[1] * scale, gains.at[2] * scale, gains.at[3] * scale}};
}

inline void search_bins(const WaveSearch& search, size_t bin) {
  const Eigensystem eigen(search.covariance.data + bin, search.covariance.stride);
  const Gains& u = eigen.vectors[0];
  const Gains& v = eigen.vectors[1];
  const Bins& strongest = eigen.upper[0][0];
  const Bins weakest = ((eigen.upper[2][2] + eigen.upper[3][3]) * 0.5F).max(0.0F) + 1e-6F;

  const Bins a = u.on_cone(u);
  const Bins b = u.on_cone(v);
  const Bins c = v.on_cone(v);
  const Bins discriminant = b * b - a * c;
  const Bins root = -(b + sign_of(b) * discriminant.max(0.0F).sqrt());
  const Bins two =
      positive(eigen.upper[1][1] - second_above_diffuse * weakest - second_of_first * strongest) *
      positive(discriminant - 1e-6F);
  const Gains first = nearest_wave(sum_of(choose(two, root, Bins::Ones()), u, two * a, v));
  const Gains second = nearest_wave(sum_of(c, u, root, v));
  const Bins diffuse =
      choose(two, weakest, weakest + second_as_diffuse * (eigen.upper[1][1] - weakest));

  // Each beam passes its own wave and has a null on the other. A wave's gains have a length of 2.
  const Bins overlap = two * first.dot(second);
  const Bins own = Bins::Constant(4 + beam_loading);
  const Bins inverse = 1 / (own * own - overlap * overlap);
  const Gains beams[2] = {sum_of(own * inverse, first, -overlap * inverse, second),
                          sum_of(-overlap * inverse, first, two * own * inverse, second)};
  const Bins likeness = first.dot(u).square() * 0.25F;
  const Bins valid =
      positive(strongest - 0.1F) * two.max(ramp(likeness, not_plane_below, plane_from));

  Gains parts[2];
  for (size_t plane = 0; plane < WaveSearch::spectrum_planes; ++plane)
    parts[plane % 2].at[plane / 2] =
        load<widest>(search.spectrum.data + plane * search.spectrum.stride + bin);
  const size_t stride = search.waves.stride;
  for (size_t wave = 0; wave < 2; ++wave) {
    const Gains& gains = wave == 0 ? first : second;
    const Gains& beam = beams[wave];
    const Bins diffuse_share = diffuse * beam.dot(beam) / (eigen.power_in(beam).max(0.0F) + 1e-12F);
    const Bins taken = valid * ramp(diffuse_share, none_above, whole_below);
    float* const out = search.waves.data + wave * WaveSearch::planes_per_wave * stride + bin;
    store<widest>(out, gains.at[3] * (1 / root3));
    store<widest>(out + stride, gains.at[1] * (1 / root3));
    store<widest>(out + 2 * stride, gains.at[2] * (1 / root3));
    store<widest>(out + 3 * stride, taken * beam.dot(parts[0]));
    store<widest>(out + 4 * stride, taken * beam.dot(parts[1]));
  }
}

}  // namespace waves

inline void find_waves(const WaveSearch& search) PERIPHON_NONBLOCKING {
  for (size_t bin = 0; bin < search.waves.frames; bin += widest) {
    // Eigen's min and max go through a function pointer, which the compiler inlines.
    PERIPHON_ASSUME_NONBLOCKING(waves::search_bins(search, bin);)
  }
}

}  // namespace periphon::render::PERIPHON_ISA
