#include "io/nameless_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <cstdlib>
#include <random>

#include "io/stdio_file.hpp"

namespace periphon::codecs {

std::string temporary_folder() {
#ifdef _WIN32
  return std::filesystem::temp_directory_path().string();
#else
  const char* chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
#endif
}

/// Not tmpfile(), which ignores TMPDIR.
std::FILE* open_nameless_file() {
  const std::string name =
      fmt::format("{}/periphon-{:08x}.pipe", temporary_folder(), std::random_device()());
#ifdef _WIN32
  return open_stdio(name, "w+bxD");  // D deletes it when it is closed.
#else
  const int descriptor = ::open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor < 0) return nullptr;
  unlink(name.c_str());
  return fdopen(descriptor, "w+b");
#endif
}

}  // namespace periphon::codecs
