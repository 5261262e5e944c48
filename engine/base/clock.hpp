#pragma once

#include <chrono>

namespace periphon::engine {

/// Not a system call where the kernel maps its clock into the process, as on Linux with a TSC.
inline double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

}  // namespace periphon::engine
