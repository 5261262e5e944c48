#pragma once

#include <optional>

namespace periphon::cli {

/// Reads single keys while standard input is our terminal and we are its foreground job. It puts
/// the terminal back as it was at the end, and at Ctrl-Z. There is one at a time.
class Keyboard {
 public:
  static constexpr int left_arrow = 0x100;
  static constexpr int right_arrow = 0x101;

  explicit Keyboard(bool wanted);
  ~Keyboard();
  Keyboard(const Keyboard&) = delete;
  Keyboard& operator=(const Keyboard&) = delete;

  bool active() const;
  std::optional<int> wait_for_key(int timeout_ms) const;

 private:
  bool on_terminal_;
};

/// Safe in a signal handler.
void restore_terminal();

}  // namespace periphon::cli
