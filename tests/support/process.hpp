#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace support {

using Words = std::vector<std::string>;

inline std::span<const uint8_t> bytes_of(const std::string& text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, const std::string& bytes);

/// Copies a small input to the folder that PERIPHON_KEEP_SEEDS names, if any, for the fuzzer.
void keep_as_seed(const std::string& bytes);

/// Polls until `done`, and returns false if that takes too long.
bool eventually(const std::function<bool()>& done, double seconds = 20);

/// A folder that is removed afterwards.
struct TemporaryFolder {
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  std::string operator/(const std::string& name) const { return path.string() + "/" + name; }
  std::filesystem::path path;
};

/// A child process, run with no shell and killed afterwards. Leading NAME=VALUE words set its
/// environment.
class Process {
 public:
  explicit Process(const Words& words, const std::string& input_file = "/dev/null");
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// The exit code, or 128 plus the signal. Empty if it is still running.
  std::optional<int> wait(double seconds = 120);
  void signal(int number) const;
  int id() const { return pid_; }
  std::string out() const { return read_file(logs_ / "out"); }
  std::string err() const { return read_file(logs_ / "err"); }

 private:
  TemporaryFolder logs_;
  int pid_;
  std::optional<int> code_;
};

struct Finished {
  int code;
  std::string out;
  std::string err;
};
Finished run(const Words& words, const std::string& input_file = "/dev/null");

Words operator+(Words first, const Words& second);

}  // namespace support
