#pragma once

#include <memory>

#include "base/retractable_queue.hpp"
#include "graph/render_graph.hpp"
#include "periphon/player.hpp"
#include "tracking/controls.hpp"
#include "tracking/pose_log.hpp"
#include "transport/pace_control.hpp"
#include "transport/playlist.hpp"
#include "transport/segment.hpp"

namespace periphon::engine {

/// All that the control threads, the decode thread and the audio thread share.
struct TransportState {
  TransportState(const std::shared_ptr<RendererFactory>& factory, const PlayerOptions& options,
                 Playlist& list)
      : playlist(list),
        offline_clock(options.offline ? std::make_shared<ManualClock>() : nullptr),
        clock(offline_clock ? std::shared_ptr<Clock>(offline_clock)
                            : std::make_shared<SteadyClock>()),
        controls(clock),
        graph(factory, options.levels),
        pose_log(options.head_log.empty() ? nullptr
                                          : std::make_shared<SpscQueue<LoggedPose>>(4096)),
        item_changes(options.on_item ? std::make_unique<SpscQueue<ItemChange>>(1024) : nullptr) {
    pace.always_catches_up = options.catch_up;
  }

  Playlist& playlist;  ///< The audio thread uses only what it marks as real-time safe.
  const std::shared_ptr<ManualClock> offline_clock;  ///< Null in real time.
  const std::shared_ptr<const Clock> clock;

  // Written by any thread.
  Controls controls;
  RenderGraph graph;
  std::atomic<bool> playing{false};
  std::atomic<bool> held{false};  ///< Paused for a change of device, whatever `playing` says.
  std::atomic<bool> loop{false};
  PaceWishes pace;
  std::atomic<std::uint64_t> requests{0};  ///< Counts everything that the decoder must look at.

  // Written under the decode thread's lock.
  struct Seek {
    std::uint64_t epoch = 0;
    Position position;  ///< With an ItemId for its item.
  };
  AtomicSnapshot<Seek> seek;

  // Written by the decode thread.
  static constexpr std::size_t queued_segments = 32;  ///< The decoder never has more for one epoch.
  RetractableQueue<Segment, queued_segments> new_segments;
  std::atomic<std::uint64_t> newest_epoch{0};  ///< Of those segments, or of a seek that failed.
  std::atomic<std::uint64_t> requests_served{0};
  std::atomic<bool> decoder_idle{false};  ///< It has reached the end of the list, or failed.
  std::atomic<bool> decoder_failed{false};
  /// Owns the segments, for as long as any thread might use them.
  std::vector<std::unique_ptr<Segment>> segments;

  // Written by the audio thread.
  std::atomic<std::size_t> longest_pull_frames{0};
  const std::shared_ptr<SpscQueue<LoggedPose>> pose_log;  ///< Null if none is kept.
  struct ItemChange {
    ItemId item = 0;
    double heard_at_seconds = 0;
  };
  const std::unique_ptr<SpscQueue<ItemChange>> item_changes;  ///< Null if nobody listens.
  /// The list was edited after the decoder had gone past the end of this item, so it must go back.
  struct Halt {
    std::uint64_t epoch = 0;
    ItemId after = 0;
  };
  AtomicSnapshot<Halt> halt;

  bool decoder_has_caught_up() const { return requests_served == requests; }
  bool nothing_more_to_decode() const { return decoder_has_caught_up() && decoder_idle; }
};

}  // namespace periphon::engine
