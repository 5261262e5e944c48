#pragma once

#include "periphon/options.hpp"
#include "render/kernels.hpp"

namespace periphon::engine {

/// The best for this processor. Throws UsageError if PERIPHON_ISA is wrong.
inline const render::Kernels& kernels() {
  try {
    return render::best_kernels();
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
}

}  // namespace periphon::engine
