#pragma once

#include <memory>

#include "periphon/player.hpp"
#include "transport/segment.hpp"

namespace periphon::engine {

struct LoggedPose {
  double seconds = 0;
  render::Quaternion head;
  render::Vector place;
};

/// All that the control threads, the decode thread and the audio thread share.
struct Transport {
  // Written by any thread.
  Controls controls;
  std::atomic<bool> playing{false};
  std::atomic<bool> loop{false};

  // Written under the feeder's lock.
  std::atomic<std::uint64_t> requests{0};  ///< Counts everything that the decoder must look at.
  struct Seek {
    std::uint64_t epoch = 0;
    Position position;
  };
  AtomicSnapshot<Seek> seek;

  // Written by the decode thread.
  SpscQueue<Segment*> new_voices{16};
  std::atomic<std::uint64_t> newest_epoch{0};  ///< Of the voices put in that queue.
  std::atomic<std::uint64_t> requests_served{0};
  std::atomic<bool> decoder_idle{false};     ///< It has reached the end of the list, or failed.
  std::atomic<bool> decoder_looping{false};  ///< The `loop` that it saw when it last went idle.
  std::atomic<bool> decoder_failed{false};

  // Written by the audio thread.
  std::atomic<std::uint64_t> declined_epoch{0};  ///< It ended this epoch where the list looped.
  std::atomic<std::size_t> declined_after_item{0};
  SpscQueue<LoggedPose> pose_log{4096};

  /// Owns the voices, for as long as any thread might use them. Changed under the feeder's lock.
  std::vector<std::unique_ptr<Segment>> voices;

  bool decoder_has_caught_up() const { return requests_served == requests; }
  bool nothing_more_to_decode() const {
    return decoder_has_caught_up() && decoder_idle && (!loop || decoder_looping);
  }
};

}  // namespace periphon::engine
