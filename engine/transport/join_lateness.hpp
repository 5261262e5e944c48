#pragma once

#include <cmath>

#include "base/frames.hpp"
#include "transport/playlist.hpp"

namespace periphon::engine {

/// Where a list goes round or on, the clock and the sound may be in neighbouring items.
/// Returns how late the sound is if so. `heard` holds an ItemId.
inline std::optional<double> lateness_across_join(Playlist& playlist, bool loop,
                                                  const Position& heard, double clock_seconds) {
  constexpr double reach_seconds = 0.5;
  const auto times_of = [&](ItemId id) {
    const Playlist::Item& item = playlist.at(id);
    return std::pair{
        seconds_in(item.start_frame, item.info.sample_rate_hz),
        item.end_frame ? seconds_in(*item.end_frame, item.info.sample_rate_hz) : INFINITY};
  };
  const auto [start, end] = times_of(heard.item);
  double late = INFINITY;
  if (clock_seconds < heard.seconds) {
    if (const auto next = playlist.cue_after(heard.item, loop))
      late = end - heard.seconds + clock_seconds - times_of(next->item).first;
  } else if (const auto before = playlist.item_before(heard.item, loop)) {
    late = clock_seconds - times_of(*before).second + start - heard.seconds;
  }
  return std::abs(late) < std::min(reach_seconds, std::abs(clock_seconds - heard.seconds))
             ? std::optional(late)
             : std::nullopt;
}

}  // namespace periphon::engine
