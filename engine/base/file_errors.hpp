#pragma once

#include <filesystem>
#include <string>

#include "codecs/errors.hpp"
#include "codecs/packet_queue.hpp"
#include "codecs/paths.hpp"
#include "codecs/stream.hpp"
#include "periphon/options.hpp"
#include "periphon/paths.hpp"

namespace periphon::engine {

/// See codecs::ReadInterrupted. The decode thread expects it.
class Interrupted : public InputError {
 public:
  using InputError::InputError;
};

/// Runs `work`, and rethrows a codec's failure as a `PublicError` that names the file.
template <class PublicError, class Work>
decltype(auto) naming_file(const std::string& name, Work&& work) {
  try {
    return std::forward<Work>(work)();
  } catch (const codecs::ReadInterrupted& error) {
    throw Interrupted(name + ": " + error.what());
  } catch (const codecs::FileError& error) {
    throw PublicError(name + ": " + error.what());
  }
}

/// Throws InputError if the rates differ and this build cannot resample.
inline void check_resampling(const std::string& name, std::size_t from_hz, std::size_t to_hz) {
  naming_file<InputError>(name, [&] { codecs::check_can_resample(from_hz, to_hz); });
}

/// Throws OutputError if writing `output` would replace `input`.
inline void refuse_to_overwrite(const std::filesystem::path& input,
                                const std::filesystem::path& output) {
  if (codecs::is_windows_device(input) || codecs::is_windows_device(output)) return;
  std::error_code either_is_missing;
  if (std::filesystem::equivalent(input == "-" ? "/dev/stdin" : input, output, either_is_missing)) {
    throw OutputError(path_to_utf8(output) +
                      ": is also an input; choose another name for the output");
  }
}

}  // namespace periphon::engine
