#pragma once

#include "kernels/packets.hpp"

namespace periphon::render::PERIPHON_ISA {

/// `Lanes` complex numbers. Built on Eigen's packets, since its arrays cannot be transposed in
/// registers and take minutes to compile when unrolled this far.
template <size_t Lanes>
struct Complex {
  using Packet = typename packets::Register<Lanes>::Type;
  Packet re;
  Packet im;

  PERIPHON_INLINE static Complex load(const float* real, const float* imaginary) {
    return {packets::ploadu<Packet>(real), packets::ploadu<Packet>(imaginary)};
  }
  PERIPHON_INLINE static Complex load(const float* tile) { return load(tile, tile + Lanes); }
  PERIPHON_INLINE static Complex all(float real, float imaginary) {
    return {packets::pset1<Packet>(real), packets::pset1<Packet>(imaginary)};
  }
  PERIPHON_INLINE void store(float* tile) const { store(tile, tile + Lanes); }
  PERIPHON_INLINE void store(float* real, float* imaginary) const {
    packets::pstoreu(real, re);
    packets::pstoreu(imaginary, im);
  }

  PERIPHON_INLINE Complex operator+(const Complex& other) const {
    return {packets::padd(re, other.re), packets::padd(im, other.im)};
  }
  PERIPHON_INLINE Complex operator-(const Complex& other) const {
    return {packets::psub(re, other.re), packets::psub(im, other.im)};
  }
  PERIPHON_INLINE Complex operator*(const Complex& other) const {
    return {packets::psub(packets::pmul(re, other.re), packets::pmul(im, other.im)),
            packets::padd(packets::pmul(re, other.im), packets::pmul(im, other.re))};
  }
  PERIPHON_INLINE Complex times_conjugate(const Complex& other) const {
    return {packets::padd(packets::pmul(re, other.re), packets::pmul(im, other.im)),
            packets::psub(packets::pmul(im, other.re), packets::pmul(re, other.im))};
  }
  PERIPHON_INLINE Complex times_i() const { return {packets::pnegate(im), re}; }
  PERIPHON_INLINE Complex times_minus_i() const { return {im, packets::pnegate(re)}; }
  PERIPHON_INLINE Complex scaled(float factor) const {
    const Packet gain = packets::pset1<Packet>(factor);
    return {packets::pmul(re, gain), packets::pmul(im, gain)};
  }

  /// These three spare a negation. The first is this + i other.
  PERIPHON_INLINE Complex plus_i(const Complex& other) const {
    return {packets::psub(re, other.im), packets::padd(im, other.re)};
  }
  PERIPHON_INLINE Complex minus_i(const Complex& other) const {
    return {packets::padd(re, other.im), packets::psub(im, other.re)};
  }
  PERIPHON_INLINE Complex plus_conjugate(const Complex& other) const {
    return {packets::padd(re, other.re), packets::psub(im, other.im)};
  }

  /// Together these add a times b. Each contracts to two fused multiply-adds.
  PERIPHON_INLINE void add_real_times(const Complex& a, const Complex& b) {
    re = packets::padd(re, packets::pmul(a.re, b.re));
    im = packets::padd(im, packets::pmul(a.re, b.im));
  }
  PERIPHON_INLINE void add_imaginary_times(const Complex& a, const Complex& b) {
    re = packets::psub(re, packets::pmul(a.im, b.im));
    im = packets::padd(im, packets::pmul(a.im, b.re));
  }

  /// Lane `i` takes lane `From::lane(i)`, where those from `Lanes` on are the lanes of `other`.
  template <class From>
  PERIPHON_INLINE Complex shuffled_with(const Complex& other) const {
    constexpr auto lanes = std::make_index_sequence<Lanes>();
    return {packets::shuffled<From>(re, other.re, lanes),
            packets::shuffled<From>(im, other.im, lanes)};
  }

  /// For eight lanes: four from each place, and four from `gap` floats later.
  PERIPHON_INLINE static Complex load_halves(const float* real, const float* imaginary,
                                             size_t gap) {
    return {packets::Register<Lanes>::load_halves(real, real + gap),
            packets::Register<Lanes>::load_halves(imaginary, imaginary + gap)};
  }
  /// For eight lanes: transposes each of the two squares that four rows make.
  PERIPHON_INLINE static void transpose_halves(Complex* rows) {
    packets::Register<Lanes>::transpose_halves(rows[0].re, rows[1].re, rows[2].re, rows[3].re);
    packets::Register<Lanes>::transpose_halves(rows[0].im, rows[1].im, rows[2].im, rows[3].im);
  }

  /// Swaps rows and lanes of a square.
  PERIPHON_INLINE static void transpose(Complex* rows) {
    packets::Square<Lanes> real;
    packets::Square<Lanes> imaginary;
    PERIPHON_UNROLL
    for (size_t row = 0; row < Lanes; ++row) {
      real.packet[row] = rows[row].re;
      imaginary.packet[row] = rows[row].im;
    }
    real.transpose();
    imaginary.transpose();
    PERIPHON_UNROLL
    for (size_t row = 0; row < Lanes; ++row) rows[row] = {real.packet[row], imaginary.packet[row]};
  }
};

}  // namespace periphon::render::PERIPHON_ISA
