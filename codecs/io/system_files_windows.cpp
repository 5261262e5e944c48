#include <fcntl.h>
#include <fmt/format.h>
#include <io.h>
#include <windows.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <random>

#include "codecs/paths.hpp"
#include "io/system_files.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

/// In errno, it says that the reason is one of Windows' own, and is in windows_error.
constexpr int not_from_the_c_library = -1;
thread_local DWORD windows_error = 0;

void keep_windows_error() {
  windows_error = GetLastError();
  errno = not_from_the_c_library;
}

/// Only this form of a path may pass 260 characters.
std::wstring extended(const fs::path& path) {
  std::wstring full(32768, L'\0');
  full.resize(std::min<DWORD>(GetFullPathNameW(path.c_str(), 32768, full.data(), nullptr), 32767));
  if (full.size() < MAX_PATH || full.starts_with(LR"(\\?\)")) return path.native();
  return full.starts_with(LR"(\\)") ? LR"(\\?\UNC)" + full.substr(1) : LR"(\\?\)" + full;
}

HANDLE handle_of(std::FILE* file) {
  return reinterpret_cast<HANDLE>(_get_osfhandle(_fileno(file)));
}

/// Unlike _wfopen, it lets others rename or delete the file meanwhile, as POSIX does.
std::FILE* open_shared(const fs::path& path, DWORD access, DWORD creation, DWORD flags,
                       const char* mode) {
  const HANDLE handle = CreateFileW(extended(path).c_str(), access,
                                    FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, nullptr,
                                    creation, flags, nullptr);
  if (handle == INVALID_HANDLE_VALUE) {
    keep_windows_error();
    return nullptr;
  }
  const int descriptor = _open_osfhandle(reinterpret_cast<std::intptr_t>(handle), _O_BINARY);
  std::FILE* file = descriptor >= 0 ? _fdopen(descriptor, mode) : nullptr;
  if (descriptor < 0) CloseHandle(handle);
  if (descriptor >= 0 && file == nullptr) _close(descriptor);
  return file;
}

fs::path temporary_path() {
  std::array<wchar_t, MAX_PATH + 2> folder{};
  GetTempPathW(MAX_PATH + 1, folder.data());
  return folder.data();
}

/// While it lives, a read of `pipe` is broken off soon after `abandoned` is set. Windows cannot
/// wait for a pipe and something else at once, and polling one would throttle it.
class ReadCanceller {
 public:
  ReadCanceller(HANDLE pipe, const std::atomic<bool>& abandoned)
      : pipe_(pipe), abandoned_(abandoned), timer_(CreateThreadpoolTimer(check, this, nullptr)) {
    constexpr DWORD period_ms = 50;
    FILETIME from_now{static_cast<DWORD>(-10000 * static_cast<LONG>(period_ms)), MAXDWORD};
    if (timer_ != nullptr) SetThreadpoolTimer(timer_, &from_now, period_ms, 0);
  }
  ~ReadCanceller() {
    if (timer_ == nullptr) return;
    SetThreadpoolTimer(timer_, nullptr, 0, 0);
    WaitForThreadpoolTimerCallbacks(timer_, TRUE);
    CloseThreadpoolTimer(timer_);
  }
  ReadCanceller(const ReadCanceller&) = delete;
  ReadCanceller& operator=(const ReadCanceller&) = delete;

 private:
  static void CALLBACK check(PTP_CALLBACK_INSTANCE /*instance*/, void* self, PTP_TIMER /*timer*/) {
    const auto& canceller = *static_cast<ReadCanceller*>(self);
    if (canceller.abandoned_) CancelIoEx(canceller.pipe_, nullptr);
  }

  HANDLE pipe_;
  const std::atomic<bool>& abandoned_;
  PTP_TIMER timer_;
};

}  // namespace

FileKind kind_of_file(const fs::path& path) {
  if (is_windows_device(path)) {
    const std::wstring parent = path.parent_path().filename().native();
    return _wcsicmp(parent.c_str(), L"pipe") == 0 ? FileKind::pipe : FileKind::device;
  }
  const DWORD attributes = GetFileAttributesW(extended(path).c_str());
  if (attributes == INVALID_FILE_ATTRIBUTES) return FileKind::missing;
  return (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? FileKind::folder : FileKind::regular;
}

std::FILE* open_stdio(const fs::path& path, OpenMode mode) {
  if (mode == OpenMode::read) return open_shared(path, GENERIC_READ, OPEN_EXISTING, 0, "rb");
  return open_shared(path, GENERIC_WRITE, mode == OpenMode::create_new ? CREATE_NEW : OPEN_EXISTING,
                     0, "wb");
}

std::FILE* open_standard_output() {
  std::fflush(stdout);
  const int copy = _dup(_fileno(stdout));
  return copy >= 0 && _setmode(copy, _O_BINARY) >= 0 ? _fdopen(copy, "wb") : nullptr;
}

const char* const temporary_folder_variable = "TMP";

std::string temporary_folder() { return path_to_utf8(temporary_path()); }

std::FILE* open_nameless_file() {
  const std::string name = fmt::format("periphon-{:08x}.pipe", std::random_device()());
  return open_shared(temporary_path() / path_from_utf8(name), GENERIC_READ | GENERIC_WRITE,
                     CREATE_NEW, FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE, "w+b");
}

std::optional<std::uint64_t> regular_file_size(std::FILE* file) {
  LARGE_INTEGER size{};
  if (GetFileType(handle_of(file)) != FILE_TYPE_DISK || GetFileSizeEx(handle_of(file), &size) == 0)
    return std::nullopt;
  return static_cast<std::uint64_t>(size.QuadPart);
}

bool seek_stdio(std::FILE* file, std::uint64_t offset) {
  return _fseeki64(file, static_cast<long long>(offset), SEEK_SET) == 0;
}

bool flush_to_disk(std::FILE* file) {
  return std::fflush(file) == 0 && _commit(_fileno(file)) == 0;
}

std::optional<std::size_t> read_pipe(std::FILE* pipe, std::span<std::uint8_t> out,
                                     const std::atomic<bool>* abandoned) {
  std::optional<ReadCanceller> canceller;
  if (abandoned != nullptr) canceller.emplace(handle_of(pipe), *abandoned);
  const auto wanted = static_cast<DWORD>(std::min<std::size_t>(out.size(), 1 << 30));
  for (DWORD count = 0; ReadFile(handle_of(pipe), out.data(), wanted, &count, nullptr) != 0;) {
    // A pipe passes on writes of no bytes, and ends with an error.
    if (count > 0 || wanted == 0 || GetFileType(handle_of(pipe)) != FILE_TYPE_PIPE) return count;
    if (PeekNamedPipe(handle_of(pipe), nullptr, 0, nullptr, nullptr, nullptr) == 0) return 0;
  }
  if (GetLastError() == ERROR_BROKEN_PIPE || GetLastError() == ERROR_HANDLE_EOF) return 0;
  keep_windows_error();
  return std::nullopt;
}

/// A new file inherits its folder's, and a copied read-only flag would only stop its removal.
void copy_permissions(const fs::path& /*from*/, std::FILE* /*to*/) {}

bool replace_file(const fs::path& from, const fs::path& to) {
  // Virus scanners and indexers hold a file for a moment after it is written.
  for (DWORD wait_ms = 10;; wait_ms *= 2) {
    if (MoveFileExW(extended(from).c_str(), extended(to).c_str(),
                    MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH) != 0)
      return true;
    keep_windows_error();
    const bool held =
        windows_error == ERROR_SHARING_VIOLATION || windows_error == ERROR_ACCESS_DENIED;
    if (!held || wait_ms > 400) return false;
    Sleep(wait_ms);
  }
}

void remove_file(const fs::path& path) { DeleteFileW(extended(path).c_str()); }

void flush_folder(const fs::path& /*folder*/) {}  // replace_file has written through.

std::string last_system_error() {
  return error_text(errno == not_from_the_c_library
                        ? std::error_code(static_cast<int>(windows_error), std::system_category())
                        : std::error_code(errno, std::generic_category()));
}

bool pipe_has_broken() { return errno == EPIPE || GetLastError() == ERROR_NO_DATA; }

}  // namespace periphon::codecs
