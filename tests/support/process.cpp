#include "support/process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#ifdef __linux__
#include <sys/prctl.h>
#endif

namespace support {

Process::Process(const Words& words, const std::string& input_file) {
  const Words all = Words{"env"} + words;
  std::vector<char*> arguments;
  for (const std::string& word : all) arguments.push_back(const_cast<char*>(word.c_str()));
  arguments.push_back(nullptr);
  const std::string out_file = logs_ / "out";
  const std::string err_file = logs_ / "err";
  pid_ = fork();
  if (pid_ < 0) throw std::runtime_error("cannot start a process");
  if (pid_ > 0) return;
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  dup2(open(input_file.c_str(), O_RDONLY), 0);
  dup2(open(out_file.c_str(), O_WRONLY | O_CREAT, 0600), 1);
  dup2(open(err_file.c_str(), O_WRONLY | O_CREAT, 0600), 2);
  execvp(arguments[0], arguments.data());
  _exit(127);
}

Process::~Process() {
  signal(SIGTERM);
  if (wait(2)) return;
  signal(SIGKILL);
  wait();
}

void Process::signal(int number) const {
  if (!code_) kill(pid_, number);
}

std::optional<int> Process::wait(double seconds) {
  eventually(
      [this] {
        int status = 0;
        if (!code_ && waitpid(pid_, &status, WNOHANG) == pid_) {
          code_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
        }
        return code_.has_value();
      },
      seconds);
  return code_;
}

Finished run(const Words& words, const std::string& input_file) {
  Process process(words, input_file);
  const int code = process.wait().value_or(-1);
  return {code, process.out(), process.err()};
}

}  // namespace support
