#pragma once

#include <cstdio>

#include "codecs/byte_source.hpp"

namespace periphon::codecs {

/// A file that takes its name only when it is whole. Destroyed before commit(), it leaves nothing
/// behind and an older file of that name untouched. "-" is standard output. That, or any pipe, is
/// sent the whole file at commit(), unless it is streamed. Failures throw FileError.
class OutputFile {
 public:
  enum class ToPipe { when_whole, streamed };

  explicit OutputFile(const std::filesystem::path& path, ToPipe to_pipe = ToPipe::when_whole);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void append(ByteView bytes);
  /// Whether bytes go straight to a pipe, and so cannot be overwritten.
  bool is_streamed() const { return streamed_; }
  void overwrite(std::uint64_t offset, ByteView bytes);
  std::uint64_t size() const { return size_; }
  void commit();
  /// The same, and waits until a power cut could not undo it.
  void commit_to_disk();

 private:
  void open_pipe(ToPipe to_pipe);

  std::filesystem::path final_path_;
  std::filesystem::path temporary_path_;  ///< Empty when there is nothing to remove.
  std::FILE* file_ = nullptr;
  std::FILE* pipe_ = nullptr;  ///< Waits for what is in file_.
  bool streamed_ = false;
  std::uint64_t size_ = 0;
};

}  // namespace periphon::codecs
