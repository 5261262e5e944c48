#include <cctype>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "kernels/x86_features.hpp"
#include "render/kernels.hpp"

namespace periphon::render {

namespace baseline {
extern const Kernels kernels;
}
#ifdef PERIPHON_X86_KERNELS
namespace avx2 {
extern const Kernels kernels;
}
namespace avx512 {
extern const Kernels kernels;
}
#endif

namespace {

/// Lets "AVX-512" name "avx512".
std::string letters_and_digits(const std::string& text) {
  std::string kept;
  for (const char character : text) {
    const auto byte = static_cast<unsigned char>(character);
    if (std::isalnum(byte) != 0) kept += static_cast<char>(std::tolower(byte));
  }
  return kept;
}

const Kernels& choose_kernels() {
  const auto supported = supported_kernels();
  const char* wanted = std::getenv("PERIPHON_ISA");
  if (wanted == nullptr || *wanted == '\0') return *supported.front();
  std::string names;
  for (const Kernels* kernels : supported) {
    if (letters_and_digits(wanted) == kernels->name) return *kernels;
    names += std::string(names.empty() ? "" : ", ") + kernels->name;
  }
  throw std::invalid_argument("PERIPHON_ISA=" + std::string(wanted) +
                              " is not an instruction set that runs here; unset it or use one of " +
                              names);
}

}  // namespace

std::vector<const Kernels*> supported_kernels() {
  std::vector<const Kernels*> supported;
#ifdef PERIPHON_X86_KERNELS
  const X86Features features = x86_features();
  if (features.avx512) supported.push_back(&avx512::kernels);
  if (features.avx2) supported.push_back(&avx2::kernels);
#endif
  supported.push_back(&baseline::kernels);
  return supported;
}

const Kernels& best_kernels() {
  static const Kernels& chosen = choose_kernels();
  return chosen;
}

}  // namespace periphon::render
