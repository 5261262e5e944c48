#pragma once

#include <mutex>

namespace periphon::codecs {

/// Held while a file is opened, since libsndfile keeps the reason for a refusal in a global.
inline std::mutex& libsndfile_error_mutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace periphon::codecs
