#pragma once

#include "periphon/error.hpp"

namespace periphon::engine {

inline void throw_if_cancelled(const KeepGoing& keep_going) {
  if (keep_going && !keep_going()) throw Cancelled();
}

}  // namespace periphon::engine
