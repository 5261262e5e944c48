#pragma once

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#else
#include <unistd.h>
#endif

// The parts of stdio that Windows spells differently.
namespace periphon::codecs {

inline std::FILE* open_stdio(const std::filesystem::path& path, const char* mode) {
#ifdef _WIN32
  return _wfopen(path.c_str(), std::filesystem::path(mode).c_str());
#else
  return std::fopen(path.c_str(), mode);
#endif
}

/// A copy that can be closed, in binary mode.
inline std::FILE* open_standard_output() {
  std::fflush(stdout);
#ifdef _WIN32
  const int copy = _dup(_fileno(stdout));
  return copy >= 0 && _setmode(copy, _O_BINARY) >= 0 ? _fdopen(copy, "wb") : nullptr;
#else
  const int copy = dup(STDOUT_FILENO);
  return copy >= 0 ? fdopen(copy, "wb") : nullptr;
#endif
}

inline bool seek_stdio(std::FILE* file, std::uint64_t offset) {
#ifdef _WIN32
  return _fseeki64(file, static_cast<long long>(offset), SEEK_SET) == 0;
#else
  return fseeko(file, static_cast<off_t>(offset), SEEK_SET) == 0;
#endif
}

inline bool flush_to_disk(std::FILE* file) {
#ifdef _WIN32
  return std::fflush(file) == 0 && _commit(_fileno(file)) == 0;
#else
  return std::fflush(file) == 0 && (fsync(fileno(file)) == 0 || errno == EINVAL);
#endif
}

inline std::string last_system_error() { return std::generic_category().message(errno); }

}  // namespace periphon::codecs
