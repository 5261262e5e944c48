#pragma once

#include <sys/stat.h>

#include <fstream>

#include "support/process.hpp"

namespace support {

/// A pipe to give a Process as its input.
class Keyboard {
 public:
  Keyboard() {
    mkfifo(path().c_str(), 0600);
    // For reading too, or opening would wait for the process.
    pipe_.open(path(), std::ios::in | std::ios::out);
  }
  std::string path() const { return folder_ / "keys"; }
  void type_line(const std::string& line) { pipe_ << line << std::endl; }

 private:
  TemporaryFolder folder_;
  std::fstream pipe_;
};

}  // namespace support
