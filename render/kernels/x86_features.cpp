#include "kernels/x86_features.hpp"

#include <array>
#include <bit>
#include <cstdint>

#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

// Not __builtin_cpu_supports, so that MSVC takes the same tested path.
namespace periphon::render {
namespace {

struct CpuidRegisters {
  std::uint32_t eax, ebx, ecx, edx;
};

#if defined(_MSC_VER)
CpuidRegisters cpuid_leaf(int leaf) {
  std::array<int, 4> words{};
  __cpuidex(words.data(), leaf, 0);
  return std::bit_cast<CpuidRegisters>(words);
}
#else
CpuidRegisters cpuid_leaf(int leaf) {
  CpuidRegisters words{};
  __cpuid_count(leaf, 0, words.eax, words.ebx, words.ecx, words.edx);
  return words;
}
#endif

/// Which registers the system saves when it switches threads.
std::uint64_t saved_registers() {
#if defined(_MSC_VER) && !defined(__clang__)
  return _xgetbv(0);
#else
  std::uint32_t low = 0;
  std::uint32_t high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

bool has_all(std::uint64_t word, std::uint64_t bits) { return (word & bits) == bits; }

}  // namespace

X86Features x86_features() {
  constexpr std::uint32_t fma_osxsave_avx = 1U << 12 | 1U << 27 | 1U << 28;
  constexpr std::uint32_t avx2 = 1U << 5;
  constexpr std::uint32_t avx512 = 1U << 16 | 1U << 17 | 1U << 28 | 1U << 30 | 1U << 31;
  constexpr std::uint64_t ymm_registers = 0x6;
  constexpr std::uint64_t zmm_registers = 0xE6;
  if (cpuid_leaf(0).eax < 7 || !has_all(cpuid_leaf(1).ecx, fma_osxsave_avx)) return {};
  const std::uint32_t extensions = cpuid_leaf(7).ebx;
  return {has_all(extensions, avx2) && has_all(saved_registers(), ymm_registers),
          has_all(extensions, avx2 | avx512) && has_all(saved_registers(), zmm_registers)};
}

}  // namespace periphon::render
