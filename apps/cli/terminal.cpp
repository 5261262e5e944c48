#include "terminal.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cmath>
#include <csignal>
#include <cstdio>
#include <mutex>
#include <set>
#include <thread>

#ifdef _WIN32
#include <conio.h>
#include <io.h>
#else
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include <ctime>
#endif

namespace periphon::cli {
namespace {

std::mutex output_mutex;
std::FILE* messages = stderr;
std::size_t status_width = 0;
std::atomic<int> caught_signal{0};

std::size_t terminal_columns() {
#ifndef _WIN32
  winsize size{};
  if (ioctl(fileno(messages), TIOCGWINSZ, &size) == 0 && size.ws_col > 0) return size.ws_col;
#endif
  return 80;
}

void replace_status(const std::string& line) {
  if (line.empty() && status_width == 0) return;
  std::fputs(fmt::format("\r{:{}}\r", line, status_width).c_str(), messages);
  std::fflush(messages);
  status_width = line.size();
}

void write_line(std::FILE* stream, const std::string& line) {
  const std::lock_guard lock(output_mutex);
  replace_status("");
  std::fputs((line + "\n").c_str(), stream);
  std::fflush(stream);
}

#ifdef _WIN32

// The system puts the default action back, so a second one ends the program.
extern "C" void on_signal(int number) { caught_signal = number; }

#else

std::atomic<const termios*> terminal_to_restore{nullptr};
std::atomic<double> first_signal_seconds{0};

extern "C" void end_at_once(int /*number*/) {
  if (const termios* settings = terminal_to_restore) tcsetattr(STDIN_FILENO, TCSANOW, settings);
  const int number = caught_signal != 0 ? caught_signal.load() : SIGALRM;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

extern "C" void on_signal(int number) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const double seconds = static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
  if (caught_signal == 0) {
    first_signal_seconds = seconds;
    caught_signal = number;
    alarm(4);  // In case tidying up is stuck behind a pipe that says nothing.
  } else if (seconds - first_signal_seconds < 0.005) {
    alarm(1);  // `timeout` signals the process and then its group, which is one request.
  } else {
    end_at_once(number);
  }
}

#endif

}  // namespace

std::string harmless(std::string_view text) {
  std::string safe;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto byte = static_cast<unsigned char>(text[at]);
    const bool c1_control =
        byte == 0xC2 && at + 1 < text.size() && static_cast<unsigned char>(text[at + 1]) < 0xA0;
    safe += byte < ' ' || byte == 0x7F || c1_control ? '?' : text[at];
    if (c1_control) ++at;
  }
  return safe;
}

std::string clock_time(double seconds) {
  const long long tenths = std::llround(seconds * 10);
  const std::string rest = fmt::format("{:02}.{}", tenths / 10 % 60, tenths % 10);
  if (tenths < 36000) return fmt::format("{}:{}", tenths / 600, rest);
  return fmt::format("{}:{:02}:{}", tenths / 36000, tenths / 600 % 60, rest);
}

std::string angles_text(const Pose& head) {
  const Angles angles = head.angles();
  return fmt::format("yaw {:4} pitch {:3} roll {:4}", std::lround(angles.yaw),
                     std::lround(angles.pitch), std::lround(angles.roll));
}

void result(std::string_view line) { write_line(stdout, harmless(line)); }
void notice_once(const std::string& line) {
  static std::mutex mutex;
  static std::set<std::string> said;
  const std::lock_guard lock(mutex);
  if (said.insert(line).second) notice(line);
}

void notice(const std::string& line) { write_line(messages, "periphon: " + harmless(line)); }

bool has_status_line() { return isatty(fileno(messages)) != 0; }

void show_status(const std::string& line) {
  if (!has_status_line()) return;
  const std::lock_guard lock(output_mutex);
  replace_status(harmless(line).substr(0, terminal_columns() - 1));
}

void hide_library_chatter() {
#ifndef _WIN32
  if (messages != stderr) return;
  std::FILE* ours = fdopen(dup(STDERR_FILENO), "w");
  if (ours != nullptr && std::freopen("/dev/null", "w", stderr) != nullptr) messages = ours;
#endif
}

void catch_interrupts() {
#ifdef _WIN32
  std::signal(SIGINT, on_signal);
#else
  struct sigaction action {};
  action.sa_handler = on_signal;
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited {};
    sigaction(number, nullptr, &inherited);
    if (number != SIGHUP || inherited.sa_handler != SIG_IGN)
      sigaction(number, &action, nullptr);  // As nohup asks.
  }
  std::signal(SIGALRM, end_at_once);
  // These become failed writes, which are reported.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
#endif
}

bool interrupted() { return caught_signal != 0; }

void exit_by_interrupt() {
  std::signal(caught_signal, SIG_DFL);
  std::raise(caught_signal);
  std::_Exit(128 + caught_signal);
}

#ifdef _WIN32

struct Keyboard::Saved {};

Keyboard::Keyboard(bool wanted) {
  if (wanted && isatty(fileno(stdin)) != 0) saved_ = std::make_unique<Saved>();
}

Keyboard::~Keyboard() = default;

std::optional<int> Keyboard::wait_for_key(int timeout_ms) {
  std::this_thread::sleep_for(std::chrono::milliseconds(timeout_ms));
  if (!active() || _kbhit() == 0) return std::nullopt;
  const int key = _getch();
  if (key != 0xE0) return key;
  const int arrow = _getch();
  return arrow == 'K' ? left_arrow : arrow == 'M' ? right_arrow : 0;
}

#else

struct Keyboard::Saved {
  termios settings{};
};

Keyboard::Keyboard(bool wanted) {
  termios settings{};
  // A job in the background would be stopped for touching the terminal.
  if (!wanted || tcgetattr(STDIN_FILENO, &settings) != 0 || tcgetpgrp(STDIN_FILENO) != getpgrp())
    return;
  saved_ = std::make_unique<Saved>(Saved{settings});
  terminal_to_restore = &saved_->settings;
  settings.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
  settings.c_cc[VMIN] = settings.c_cc[VTIME] = 0;
  tcsetattr(STDIN_FILENO, TCSANOW, &settings);
}

Keyboard::~Keyboard() {
  if (!saved_) return;
  tcsetattr(STDIN_FILENO, TCSANOW, &saved_->settings);
  terminal_to_restore = nullptr;
}

std::optional<int> Keyboard::wait_for_key(int timeout_ms) {
  pollfd input{active() ? STDIN_FILENO : -1, POLLIN, 0};
  char key = 0;
  if (poll(&input, 1, timeout_ms) <= 0 || read(STDIN_FILENO, &key, 1) != 1) return std::nullopt;
  if (key != '\033') return key;
  std::string sequence(2, '\0');
  if (read(STDIN_FILENO, sequence.data(), sequence.size()) != 2) return std::nullopt;
  return sequence[1] == 'D' ? left_arrow : sequence[1] == 'C' ? right_arrow : 0;
}

#endif

}  // namespace periphon::cli
