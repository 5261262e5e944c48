#pragma once

namespace periphon::render {

/// What both the processor and the operating system can run.
struct X86Features {
  bool avx2 = false;    ///< With FMA.
  bool avx512 = false;  ///< F, CD, BW, DQ and VL, any of which MSVC may use.
};

X86Features x86_features();

}  // namespace periphon::render
