#include "codecs/output_file.hpp"

#include <random>
#include <utility>

#include "codecs/errors.hpp"
#include "codecs/paths.hpp"
#include "io/system_files.hpp"

namespace periphon::codecs {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail_to_write() {
  if (pipe_has_broken())
    fail("cannot be written, as nothing reads it any more; check the command after the pipe");
  fail("cannot be written ({}); check the free space and try again", last_system_error());
}

}  // namespace

OutputFile::OutputFile(const fs::path& path, ToPipe to_pipe) : final_path_(path) {
  const FileKind existing = path == "-" ? FileKind::pipe : kind_of_file(path);
  if (existing == FileKind::pipe) {
    open_pipe(to_pipe);
    return;
  }
  if (path.empty()) fail("the output has no name; name a file to write");
  if (existing == FileKind::folder || !path.has_filename())
    fail("is a folder; name a file to write");
  if (existing == FileKind::device) {
    file_ = open_stdio(path, OpenMode::write_existing);  // /dev/null must not be replaced.
  } else {
    if (std::error_code error; existing == FileKind::regular) {
      // Writes through a symbolic link rather than over it.
      if (auto target = fs::canonical(path, error); !error) final_path_ = std::move(target);
    }
    temporary_path_ = final_path_.parent_path() /
                      path_from_utf8(fmt::format(".periphon-{:08x}.part", std::random_device()()));
    file_ = open_stdio(temporary_path_, OpenMode::create_new);
  }
  if (file_ == nullptr) {
    fail("cannot be created ({}); check that its folder exists and is writable",
         last_system_error());
  }
  if (existing == FileKind::regular) copy_permissions(final_path_, file_);
}

void OutputFile::open_pipe(ToPipe to_pipe) {
  streamed_ = to_pipe == ToPipe::streamed;
  std::FILE* pipe = final_path_ == "-" ? open_standard_output()
                                       : open_stdio(final_path_, OpenMode::write_existing);
  if (pipe == nullptr) fail("cannot be written ({}); check what reads it", last_system_error());
  file_ = streamed_ ? pipe : open_nameless_file();
  if (file_ == nullptr) {
    const std::string reason = last_system_error();
    std::fclose(pipe);
    fail("cannot be held in a temporary file in {} ({}); set {} to another folder",
         temporary_folder(), reason, temporary_folder_variable);
  }
  if (!streamed_) pipe_ = pipe;
}

OutputFile::~OutputFile() {
  if (pipe_ != nullptr) std::fclose(pipe_);
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_path_.empty()) remove_file(temporary_path_);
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
  flush_folder(final_path_.parent_path() / ".");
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
  if (!replace_file(temporary_path_, final_path_))
    fail(
        "cannot be replaced or created ({}); close any program that has it open, or choose another "
        "name",
        last_system_error());
  temporary_path_.clear();
}

}  // namespace periphon::codecs
