#include "interrupts.hpp"

#include <atomic>
#include <csignal>
#include <cstdlib>

#include "keyboard.hpp"

#ifdef _WIN32
#include <windows.h>
#else
#include <unistd.h>

#include <ctime>
#endif

namespace periphon::cli {
namespace {

std::atomic<int> caught_signal{0};

#ifdef _WIN32

// The system puts the default action back, so a second one ends the program.
extern "C" void on_signal(int number) { caught_signal = number; }

#else

std::atomic<double> first_signal_seconds{0};

extern "C" void end_at_once(int /*number*/) {
  restore_terminal();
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

void catch_interrupts() {
#ifdef _WIN32
  std::signal(SIGINT, on_signal);
  std::signal(SIGBREAK, on_signal);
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
#ifdef _WIN32
  ExitProcess(STATUS_CONTROL_C_EXIT);  // raise() would exit with 3.
#endif
  std::signal(caught_signal, SIG_DFL);
  std::raise(caught_signal);
  std::_Exit(128 + caught_signal);
}

}  // namespace periphon::cli
