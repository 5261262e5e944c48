#pragma once

#include <cstdlib>
#include <filesystem>

/// The targets are for a set whose ears differ: the KU100 of the tests' sample files, or the one
/// that PERIPHON_BENCH_SOFA names. Empty if there is neither.
inline std::filesystem::path bench_hrtf() {
  if (const char* chosen = std::getenv("PERIPHON_BENCH_SOFA")) return chosen;
  const char* samples = std::getenv("PERIPHON_SAMPLES");
  const auto ku100 = std::filesystem::path(
                         samples != nullptr ? samples : PERIPHON_SOURCE_DIR "/../shared/samples") /
                     "hrtf/ku100.sofa";
  return exists(ku100) ? ku100 : std::filesystem::path();
}
