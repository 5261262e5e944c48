#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>

#include "codecs/paths.hpp"
#include "io/system_files.hpp"

namespace periphon::codecs {
namespace {

std::FILE* as_stdio(int descriptor, const char* mode) {
  return descriptor >= 0 ? fdopen(descriptor, mode) : nullptr;
}

}  // namespace

FileKind kind_of_file(const std::filesystem::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return FileKind::missing;
  if (S_ISREG(status.st_mode)) return FileKind::regular;
  if (S_ISDIR(status.st_mode)) return FileKind::folder;
  return S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode) ? FileKind::pipe : FileKind::device;
}

std::FILE* open_stdio(const std::filesystem::path& path, OpenMode mode) {
  const int flags = mode == OpenMode::read         ? O_RDONLY
                    : mode == OpenMode::create_new ? O_WRONLY | O_CREAT | O_EXCL
                                                   : O_WRONLY;
  return as_stdio(::open(path.c_str(), flags | O_CLOEXEC, 0666),
                  mode == OpenMode::read ? "rb" : "wb");
}

std::FILE* open_standard_output() {
  std::fflush(stdout);
  return as_stdio(dup(STDOUT_FILENO), "wb");
}

const char* const temporary_folder_variable = "TMPDIR";

std::string temporary_folder() {
  const std::string chosen = path_to_utf8(path_in_environment(temporary_folder_variable));
  return chosen.empty() ? "/tmp" : chosen;
}

/// Not tmpfile(), which ignores TMPDIR.
std::FILE* open_nameless_file() {
  const std::string name =
      fmt::format("{}/periphon-{:08x}.pipe", temporary_folder(), std::random_device()());
  const int descriptor = ::open(name.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor >= 0) unlink(name.c_str());
  return as_stdio(descriptor, "w+b");
}

std::optional<std::uint64_t> regular_file_size(std::FILE* file) {
  struct stat status {};
  if (fstat(fileno(file), &status) != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return static_cast<std::uint64_t>(status.st_size);
}

bool seek_stdio(std::FILE* file, std::uint64_t offset) {
  return fseeko(file, static_cast<off_t>(offset), SEEK_SET) == 0;
}

bool flush_to_disk(std::FILE* file) {
  return std::fflush(file) == 0 && (fsync(fileno(file)) == 0 || errno == EINVAL);
}

std::optional<std::size_t> read_pipe(std::FILE* pipe, std::span<std::uint8_t> out,
                                     const std::atomic<bool>* abandoned) {
  pollfd waiting{fileno(pipe), POLLIN, 0};
  int ready = 0;
  while (ready == 0 && (abandoned == nullptr || !*abandoned)) ready = poll(&waiting, 1, 50);
  if (ready == 0) errno = ECANCELED;
  const auto count = ready > 0 ? ::read(waiting.fd, out.data(), out.size()) : -1;
  return count >= 0 ? std::optional(static_cast<std::size_t>(count)) : std::nullopt;
}

void copy_permissions(const std::filesystem::path& from, std::FILE* to) {
  if (struct stat status{}; stat(from.c_str(), &status) == 0)
    fchmod(fileno(to), status.st_mode & 07777);
}

bool replace_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  return std::rename(from.c_str(), to.c_str()) == 0;
}

void remove_file(const std::filesystem::path& path) { unlink(path.c_str()); }

void flush_folder(const std::filesystem::path& folder) {
  if (std::FILE* opened = open_stdio(folder, OpenMode::read)) {
    flush_to_disk(opened);
    std::fclose(opened);
  }
}

std::string last_system_error() { return std::generic_category().message(errno); }
bool pipe_has_broken() { return errno == EPIPE; }

}  // namespace periphon::codecs
