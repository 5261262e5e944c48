#pragma once

#include <mutex>

#include "c_api/convert.hpp"
#include "periphon/periphon.hpp"

struct periphon_listener {
  periphon::Listener& listener;
  periphon::Hrtf hrtf;  ///< What a call that names only a file leaves as it was.
  std::mutex hrtf_mutex = {};
};

struct periphon_player {
  periphon_player(const periphon::Input& input, const periphon::PlayerOptions& options)
      : player(input, options), controls{player, options.hrtf} {}
  periphon::Player player;
  periphon_listener controls;
};

struct periphon_packets {
  periphon::PacketDecoder decoder;
};

namespace periphon::c_api {

/// Sets this thread's error text from the exception in hand, and returns its code.
periphon_result note_failure() noexcept;

template <class Work>
periphon_result guarded(Work work) noexcept {
  try {
    work();
    return PERIPHON_OK;
  } catch (...) {
    return note_failure();
  }
}

template <class Pointee>
Pointee& required(Pointee* pointer) {
  if (pointer == nullptr) throw UsageError("a required argument is null");
  return *pointer;
}

inline periphon_result usage_unless(bool accepted) {
  return accepted ? PERIPHON_OK : PERIPHON_ERROR_USAGE;
}

/// Checks a struct that is to be filled, before any work is done for it.
template <class Struct>
Struct* to_fill(Struct* out) {
  if (!has_known_size(out))
    throw UsageError(
        "the struct to fill is null or has a wrong struct_size; start from its _INIT value");
  return out;
}

}  // namespace periphon::c_api
