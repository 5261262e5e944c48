#include "keyboard.hpp"

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <string>
#include <thread>

#ifdef _WIN32
#include <windows.h>
#else
#include <poll.h>
#include <termios.h>
#include <unistd.h>
#endif

namespace periphon::cli {

#ifdef _WIN32

namespace {

HANDLE console_input() { return GetStdHandle(STD_INPUT_HANDLE); }

bool input_is_console() {
  DWORD mode = 0;
  return GetConsoleMode(console_input(), &mode) != 0;
}

}  // namespace

// Key events are read as they are, so the console's mode is never changed.
void restore_terminal() {}

Keyboard::Keyboard(bool wanted) : on_terminal_(wanted && input_is_console()) {}

Keyboard::~Keyboard() = default;

bool Keyboard::active() const { return on_terminal_; }

std::optional<int> Keyboard::wait_for_key(int timeout_ms) const {
  const auto patience_ms = static_cast<DWORD>(timeout_ms);
  INPUT_RECORD event{};
  DWORD count = 0;
  const DWORD waited = active() ? WaitForSingleObject(console_input(), patience_ms) : WAIT_FAILED;
  if (waited == WAIT_TIMEOUT) return std::nullopt;
  if (waited != WAIT_OBJECT_0 || ReadConsoleInputW(console_input(), &event, 1, &count) == 0) {
    Sleep(patience_ms);
    return std::nullopt;
  }
  const KEY_EVENT_RECORD& key = event.Event.KeyEvent;
  if (event.EventType != KEY_EVENT || key.bKeyDown == 0) return std::nullopt;
  if (key.wVirtualKeyCode == VK_LEFT) return left_arrow;
  if (key.wVirtualKeyCode == VK_RIGHT) return right_arrow;
  return key.uChar.UnicodeChar < 0x80 ? key.uChar.UnicodeChar : 0;
}

#else

namespace {

termios shell_settings{};
std::atomic<bool> settings_changed{false};

/// A job in the background would be stopped for touching the terminal.
bool in_foreground() { return tcgetpgrp(STDIN_FILENO) == getpgrp(); }

/// Again before every wait, since the shell sets its own modes whenever it has had the terminal.
void take_terminal() {
  termios settings{};
  if (tcgetattr(STDIN_FILENO, &settings) != 0 ||
      (settings_changed && (settings.c_lflag & ICANON) == 0))
    return;
  if (!settings_changed) shell_settings = settings;
  settings_changed = true;
  settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
  settings.c_cc[VMIN] = settings.c_cc[VTIME] = 0;
  tcsetattr(STDIN_FILENO, TCSANOW, &settings);
}

extern "C" void on_suspend(int number) {
  const int error = errno;
  restore_terminal();
  struct sigaction stop {};
  struct sigaction ours {};
  stop.sa_handler = SIG_DFL;
  sigaction(number, &stop, &ours);
  std::raise(number);  // We are stopped here, until `fg` or `bg`.
  sigaction(number, &ours, nullptr);
  errno = error;
}

}  // namespace

void restore_terminal() {
  if (settings_changed.exchange(false) && in_foreground())
    tcsetattr(STDIN_FILENO, TCSANOW, &shell_settings);
}

Keyboard::Keyboard(bool wanted) : on_terminal_(wanted && isatty(STDIN_FILENO) != 0) {
  struct sigaction action {};
  sigaction(SIGTSTP, nullptr, &action);
  if (on_terminal_ && action.sa_handler != SIG_IGN) {
    action.sa_handler = on_suspend;
    action.sa_flags = SA_RESTART | SA_NODEFER;
    sigaction(SIGTSTP, &action, nullptr);
  }
  if (active()) take_terminal();
}

Keyboard::~Keyboard() { restore_terminal(); }

bool Keyboard::active() const { return on_terminal_ && in_foreground(); }

std::optional<int> Keyboard::wait_for_key(int timeout_ms) const {
  const bool ours = active();
  if (ours) take_terminal();
  pollfd input{ours ? STDIN_FILENO : -1, POLLIN, 0};
  char key = 0;
  // If we were stopped meanwhile, a read could wait for a whole line.
  if (poll(&input, 1, timeout_ms) <= 0 || !settings_changed || !active() ||
      read(STDIN_FILENO, &key, 1) != 1)
    return std::nullopt;
  if (key != '\033') return key;
  std::string sequence(2, '\0');
  if (read(STDIN_FILENO, sequence.data(), sequence.size()) != 2) return std::nullopt;
  return sequence[1] == 'D' ? left_arrow : sequence[1] == 'C' ? right_arrow : 0;
}

#endif

}  // namespace periphon::cli
