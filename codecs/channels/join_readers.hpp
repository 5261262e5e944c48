#pragma once

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// One of the things that are played side by side.
struct Joined {
  std::unique_ptr<Reader> reader;
  std::string name = {};       ///< A track's or a file's, which may say what channel it holds.
  std::string file_name = {};  ///< For messages, unless it is in the first file.
};

/// Their channels one after another, at the first one's rate. Throws FileError.
std::unique_ptr<Reader> join_channels(std::vector<Joined> inputs, const std::string& names_evidence,
                                      const Reporter& reporter);

/// The same for a head-locked track, which leaves the labels and level metadata as they are.
std::unique_ptr<Reader> join_head_locked(std::unique_ptr<Reader> main, Joined head_locked);

/// Runs `work`, and names the joined file in its errors.
template <class Work>
decltype(auto) naming_joined_file(const std::string& name, const Work& work) {
  try {
    return work();
  } catch (const FileError& error) {
    if (name.empty()) throw;
    fail("the joined file {}: {}", name, error.what());
  }
}

}  // namespace periphon::codecs
