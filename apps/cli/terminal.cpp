#include "terminal.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <set>

#include "periphon/error.hpp"

#ifdef _WIN32
#include <io.h>
#include <windows.h>

#include "periphon/paths.hpp"
#else
#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>
#endif

namespace periphon::cli {
namespace {

std::mutex output_mutex;
std::FILE* messages = stderr;
bool results_on_stdout = true;
std::size_t status_width = 0;

#ifdef _WIN32

HANDLE handle_behind(std::FILE* stream) {
  return reinterpret_cast<HANDLE>(_get_osfhandle(_fileno(stream)));
}

/// isatty() would say so of NUL too.
bool is_terminal(std::FILE* stream) {
  DWORD mode = 0;
  return GetConsoleMode(handle_behind(stream), &mode) != 0;
}

std::size_t terminal_columns() {
  CONSOLE_SCREEN_BUFFER_INFO screen{};
  if (GetConsoleScreenBufferInfo(handle_behind(messages), &screen) == 0) return 80;
  return static_cast<std::size_t>(screen.srWindow.Right - screen.srWindow.Left + 1);
}

/// A console would show bytes in its legacy code page. Pipes and files get UTF-8.
void put_text(std::FILE* stream, const std::string& text) {
  if (is_terminal(stream)) {
    const std::wstring wide = path_from_utf8(text).native();
    DWORD written = 0;
    WriteConsoleW(handle_behind(stream), wide.data(), static_cast<DWORD>(wide.size()), &written,
                  nullptr);
  } else {
    std::fputs(text.c_str(), stream);
    std::fflush(stream);
  }
}

#else

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(fileno(messages), TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void put_text(std::FILE* stream, const std::string& text) {
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

#endif

void replace_status(const std::string& line) {
  if (line.empty() && status_width == 0) return;
  put_text(messages, fmt::format("\r{:{}}\r", line, status_width));
  status_width = line.size();
}

void write_line(std::FILE* stream, const std::string& line) {
  const std::lock_guard lock(output_mutex);
  replace_status("");
  put_text(stream, line + "\n");
}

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

void result(std::string_view line) {
  write_line(results_on_stdout ? stdout : messages, harmless(line));
}
void notice_once(const std::string& line) {
  static std::mutex mutex;
  static std::set<std::string> said;
  const std::lock_guard lock(mutex);
  if (said.insert(line).second) notice(line);
}

void notice(const std::string& line) { write_line(messages, "periphon: " + harmless(line)); }

bool has_status_line() { return is_terminal(messages); }

void show_status(const std::string& line) {
  if (!has_status_line()) return;
  const std::lock_guard lock(output_mutex);
  replace_status(harmless(line).substr(0, terminal_columns() - 1));
}

void hold_standard_descriptors() {
#ifndef _WIN32
  // Input and output are opened the wrong way round, so that using them still fails.
  for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(descriptor, F_GETFD) < 0 &&
        open("/dev/null", descriptor == STDOUT_FILENO ? O_RDONLY : O_WRONLY) < 0)
      std::_Exit(1);
  }
#endif
}

void reserve_stdout_for_output() {
  if (is_terminal(stdout))
    throw UsageError(
        "-o - writes to standard output, which is a terminal; pipe it into a program, or name a "
        "file");
  results_on_stdout = false;
}

void hide_library_chatter() {
#ifndef _WIN32
  if (messages != stderr) return;
  std::FILE* ours = fdopen(dup(STDERR_FILENO), "w");
  if (ours != nullptr && std::freopen("/dev/null", "w", stderr) != nullptr) messages = ours;
#endif
}

}  // namespace periphon::cli
