#pragma once

#include <algorithm>
#include <exception>

#include "codecs/output_file.hpp"

namespace periphon::codecs {

/// An OutputFile as a C library wants it: with a position, and with no exceptions.
class SeekingOutput {
 public:
  explicit SeekingOutput(const std::filesystem::path& path) : file(path) {}

  bool write(ByteView bytes) noexcept {
    try {
      const std::size_t again =
          std::min<std::uint64_t>(bytes.size(), file.size() - std::min(position, file.size()));
      if (again > 0) file.overwrite(position, bytes.first(again));
      file.append(bytes.subspan(again));
      position += bytes.size();
    } catch (...) {
      failure_ = std::current_exception();
    }
    return !failure_;
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

  OutputFile file;
  std::uint64_t position = 0;

 private:
  std::exception_ptr failure_;
};

}  // namespace periphon::codecs
