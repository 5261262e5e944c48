#include <fstream>
#include <random>
#include <sstream>
#include <thread>

#include "support/process.hpp"

namespace support {

std::string read_file(const std::filesystem::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
}

void write_file(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

void keep_as_seed(const std::string& bytes) {
  const char* seeds = std::getenv("PERIPHON_KEEP_SEEDS");
  if (seeds != nullptr && bytes.size() < 60000)
    write_file(std::filesystem::path(seeds) / std::to_string(std::hash<std::string>()(bytes)),
               bytes);
}

bool eventually(const std::function<bool()>& done, double seconds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!done()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

TemporaryFolder::TemporaryFolder() {
  do {
    path = std::filesystem::temp_directory_path() /
           ("periphon-" + std::to_string(std::random_device()()));
  } while (!std::filesystem::create_directory(path));
  std::filesystem::permissions(path, std::filesystem::perms::owner_all);
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

Words operator+(Words first, const Words& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

#ifdef _WIN32
Finished run(const Words& /*words*/, const std::string& /*input_file*/) {
  return {127, "", "not on Windows"};
}
#endif

}  // namespace support
