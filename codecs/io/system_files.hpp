#pragma once

#include <cstdio>
#include <string>

#include "codecs/byte_source.hpp"

// What POSIX and Windows do differently with files. After a null or a false, last_system_error()
// says why.
namespace periphon::codecs {

enum class FileKind { missing, regular, folder, pipe, device };
/// Follows links, and opens nothing.
FileKind kind_of_file(const std::filesystem::path& path);

enum class OpenMode { read, write_existing, create_new };
/// In binary mode, and not passed on to child processes.
std::FILE* open_stdio(const std::filesystem::path& path, OpenMode mode);

/// A copy that can be closed, in binary mode.
std::FILE* open_standard_output();

/// A temporary file to write and read, which is gone when it is closed or the program dies.
std::FILE* open_nameless_file();
/// Where that is, and how to choose another place, for messages.
std::string temporary_folder();
extern const char* const temporary_folder_variable;

/// Empty for a pipe or a device.
std::optional<std::uint64_t> regular_file_size(std::FILE* file);
bool seek_stdio(std::FILE* file, std::uint64_t offset);
bool flush_to_disk(std::FILE* file);

/// Waits for some bytes, and returns how many: 0 at the end, or nothing if the read fails or
/// `abandoned` is set meanwhile. That may be null.
std::optional<std::size_t> read_pipe(std::FILE* pipe, std::span<std::uint8_t> out,
                                     const std::atomic<bool>* abandoned);

void copy_permissions(const std::filesystem::path& from, std::FILE* to);
/// Puts `from` in the place of `to`, in one step.
bool replace_file(const std::filesystem::path& from, const std::filesystem::path& to);
void remove_file(const std::filesystem::path& path);
/// Makes the names in a folder safe from a power cut, as far as the system can.
void flush_folder(const std::filesystem::path& folder);

std::string last_system_error();
/// Whether a write has just failed because nothing reads the pipe any more.
bool pipe_has_broken();

}  // namespace periphon::codecs
