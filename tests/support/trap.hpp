#pragma once

namespace support {

struct Violations {
  int allocations = 0;  ///< Frees too.
  int locks = 0;
  int system_calls = 0;
};

/// Counts what this thread does while the trap lives. Linking it replaces malloc and the locks for
/// the whole program, so it cannot be combined with a sanitizer.
class Trap {
 public:
  explicit Trap(Violations& violations);
  ~Trap();
  Trap(const Trap&) = delete;
  Trap& operator=(const Trap&) = delete;

  /// Needs x86-64 Linux 5.11. Call it once on each thread that sets traps.
  static bool prepare_thread();
};

}  // namespace support
