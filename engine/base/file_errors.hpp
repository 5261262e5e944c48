#pragma once

#include <filesystem>
#include <string>

#include "codecs/errors.hpp"
#include "periphon/options.hpp"

namespace periphon::engine {

/// Runs `work`, and rethrows a codec's failure as a `PublicError` that names the file.
template <class PublicError, class Work>
decltype(auto) naming_file(const std::string& name, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (const codecs::FileError& error) {
    throw PublicError(name + ": " + error.what());
  }
}

/// Throws OutputError if writing `output` would replace `input`.
inline void refuse_to_overwrite(const std::filesystem::path& input,
                                const std::filesystem::path& output) {
  std::error_code either_is_missing;
  if (std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, output, either_is_missing)) {
    throw OutputError(output.string() + ": is also an input; choose another name for the output");
  }
}

}  // namespace periphon::engine
