#pragma once

#include <cstdint>

#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>
#elif defined(_M_ARM64)
#include <intrin.h>
#endif

namespace periphon::render {

/// Treats denormal numbers as zero on this thread while it lives, so that a dying tail costs no
/// more than a signal. The host's own mode is put back.
class FlushDenormals {
 public:
  FlushDenormals() : saved_(mode()) {
    if ((saved_ & flush_bits) != flush_bits) set_mode(saved_ | flush_bits);
  }
  ~FlushDenormals() {
    if ((saved_ & flush_bits) != flush_bits) set_mode(saved_);
  }
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
#if defined(__SSE2__) || defined(_M_X64)
  using Mode = unsigned;
  static constexpr Mode flush_bits = 0x8040;
  static Mode mode() { return _mm_getcsr(); }
  static void set_mode(Mode value) { _mm_setcsr(value); }
#elif defined(_M_ARM64)
  using Mode = long long;
  static constexpr Mode flush_bits = Mode{1} << 24;
  static Mode mode() { return _ReadStatusReg(ARM64_FPCR); }
  static void set_mode(Mode value) { _WriteStatusReg(ARM64_FPCR, value); }
#elif defined(__aarch64__)
  using Mode = std::uint64_t;
  static constexpr Mode flush_bits = Mode{1} << 24;
  static Mode mode() {
    Mode value = 0;
    __asm__ volatile("mrs %0, fpcr" : "=r"(value));
    return value;
  }
  static void set_mode(Mode value) { __asm__ volatile("msr fpcr, %0" : : "r"(value)); }
#else
  using Mode = unsigned;
  static constexpr Mode flush_bits = 0;
  static Mode mode() { return 0; }
  static void set_mode(Mode /*value*/) {}
#endif

  Mode saved_;
};

}  // namespace periphon::render
