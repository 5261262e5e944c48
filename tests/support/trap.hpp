#pragma once

namespace support {

struct Violations {
  int allocations = 0;  ///< Frees too.
  int locks = 0;
  int system_calls = 0;
};

/// Counts what this thread does while the trap lives. Linking it replaces malloc and the locks for
/// the whole program. Under a sanitizer, which replaces them itself, it sees only allocations.
class Trap {
 public:
  explicit Trap(Violations& violations);
  ~Trap();
  Trap(const Trap&) = delete;
  Trap& operator=(const Trap&) = delete;

  /// Call it once on each thread that sets traps. Seeing system calls needs x86-64 Linux 5.11.
  static void prepare_thread();
};

}  // namespace support
