#include "codecs/output_file.hpp"

#include <random>

#include "codecs/errors.hpp"
#include "io/nameless_file.hpp"
#include "io/stdio_file.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_write() {
  if (errno == EPIPE)
    fail("cannot be written, as nothing reads it any more; check the command after the pipe");
  fail("cannot be written ({}); check the free space and try again", last_system_error());
}

}  // namespace

OutputFile::OutputFile(const fs::path& path, ToPipe to_pipe) : final_path_(path) {
  std::error_code error;
  const fs::file_status existing = fs::status(path, error);
  if (path == "-" || fs::is_fifo(existing) || fs::is_socket(existing)) {
    open_pipe(to_pipe);
    return;
  }
  if (fs::is_directory(existing) || !path.has_filename()) fail("is a folder; name a file to write");
  if (fs::exists(existing) && !fs::is_regular_file(existing)) {
    file_ = open_stdio(path, "wb");  // A device such as /dev/null must not be replaced.
  } else {
    if (fs::exists(existing)) {
      // Writes through a symbolic link rather than over it.
      if (auto target = fs::canonical(path, error); !error) final_path_ = std::move(target);
    }
    temporary_path_ =
        final_path_.parent_path() / fmt::format(".periphon-{:08x}.part", std::random_device()());
    file_ = open_stdio(temporary_path_, "wbx");
  }
  if (file_ == nullptr) {
    fail("cannot be created ({}); check that its folder exists and is writable",
         last_system_error());
  }
  if (fs::is_regular_file(existing))
    fs::permissions(temporary_path_, existing.permissions(), error);
}

void OutputFile::open_pipe(ToPipe to_pipe) {
  streamed_ = to_pipe == ToPipe::streamed;
  std::FILE* pipe = final_path_ == "-" ? open_standard_output() : open_stdio(final_path_, "wb");
  if (pipe == nullptr) fail("cannot be written ({}); check what reads it", last_system_error());
  file_ = streamed_ ? pipe : open_nameless_file();
  if (file_ == nullptr) {
    const std::string reason = last_system_error();
    std::fclose(pipe);
    fail("cannot be held in a temporary file in {} ({}); set TMPDIR to another folder",
         temporary_folder(), reason);
  }
  if (!streamed_) pipe_ = pipe;
}

OutputFile::~OutputFile() {
  if (pipe_ != nullptr) std::fclose(pipe_);
  if (file_ != nullptr) std::fclose(file_);
  std::error_code ignored;
  if (!temporary_path_.empty()) fs::remove(temporary_path_, ignored);
}

void OutputFile::append(ByteView bytes) {
  if (bytes.empty()) return;
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail_to_write();
  size_ += bytes.size();
}

void OutputFile::overwrite(std::uint64_t offset, ByteView bytes) {
  if (!seek_stdio(file_, offset) ||
      std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size() ||
      !seek_stdio(file_, size_)) {
    fail_to_write();
  }
}

void OutputFile::commit_to_disk() {
  if (!temporary_path_.empty() && !flush_to_disk(file_)) fail_to_write();
  commit();
  // The name is in the folder. Not every system lets one be opened, and the data is safe already.
  if (std::FILE* folder = open_stdio(final_path_.parent_path() / ".", "rb")) {
    flush_to_disk(folder);
    std::fclose(folder);
  }
}

void OutputFile::commit() {
  if (pipe_ != nullptr) {
    Bytes piece(std::size_t{1} << 16);
    if (std::fflush(file_) != 0 || !seek_stdio(file_, 0)) fail_to_write();
    while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), file_)) {
      if (std::fwrite(piece.data(), 1, count, pipe_) != count) fail_to_write();
    }
    if (std::ferror(file_) != 0 || std::fclose(std::exchange(pipe_, nullptr)) != 0) fail_to_write();
  }
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail_to_write();
  if (temporary_path_.empty()) return;
  std::error_code error;
  fs::rename(temporary_path_, final_path_, error);
  if (error) fail("cannot be created ({}); choose another name", error.message());
  temporary_path_.clear();
}

}  // namespace periphon::codecs
