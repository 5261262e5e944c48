#pragma once

#include <condition_variable>
#include <thread>

#include "transport/gapless_stream.hpp"
#include "transport/transport_state.hpp"

namespace periphon::engine {

/// Turns the playlist into segments, keeps their rings full, and frees what the audio thread has
/// finished with. The public functions are for any thread but the audio thread.
class DecodeThread {
 public:
  DecodeThread(std::shared_ptr<TransportState> transport, Playlist& playlist);
  ~DecodeThread();
  DecodeThread(const DecodeThread&) = delete;
  DecodeThread& operator=(const DecodeThread&) = delete;

  void seek(const Cue& cue);
  /// The same for a host's packets, from inside their flush.
  void restart(const Cue& cue);
  /// To whatever follows that item, now or once something does.
  void skip_past(ItemId item, std::optional<std::uint64_t> only_in_epoch = std::nullopt);
  void playlist_changed();
  /// Wakes the thread, and waits until it has done something or a millisecond has passed.
  void nudge();
  void throw_if_failed() const;

 private:
  void run();
  bool step();
  struct Seek {
    Cue cue;
    bool past = false;  ///< To what follows its item.
  };
  void request(const Seek& seek, const Position& shown,
               std::optional<std::uint64_t> only_in_epoch = std::nullopt);
  std::optional<Seek> take_seek();
  void drop_stream();
  void publish_epoch();
  void fail(std::exception_ptr failure);
  void forget_failure();
  void follow_loop_seams();
  void start_segment(const Cue& cue, std::optional<StreamEnd> before);
  void hand_over();
  void retract_after(const Segment* kept);
  Segment* being_filled() const { return starting_ != nullptr ? starting_ : segment_; }
  bool fill(std::size_t enough_frames);
  void pass_on_seams();
  bool move_on();
  void free_retired();

  std::shared_ptr<TransportState> transport_;
  Playlist& playlist_;
  std::size_t sample_rate_hz_;
  std::size_t block_frames_;

  mutable std::mutex mutex_;  ///< For this group, and never held for long.
  std::condition_variable wake_;
  std::condition_variable progressed_;
  std::optional<Seek> wanted_seek_;
  std::uint64_t wanted_epoch_ = 0;
  bool nudged_ = false;
  bool stopping_ = false;
  std::exception_ptr failure_;

  // The thread's own.
  Segment::Place place_;
  Segment* segment_ = nullptr;      ///< The last that was put in the queue.
  Segment* starting_ = nullptr;     ///< Being filled for the first time.
  GaplessStream* items_ = nullptr;  ///< Inside stream_.
  std::unique_ptr<codecs::Stream> stream_;
  std::optional<std::uint64_t> closed_at_frame_;  ///< A seam that the ring has yet to reach.
  std::optional<StreamEnd> end_;                  ///< What the next segment follows.
  std::optional<ItemId> skipped_;                 ///< Instead of that, after skip_past.
  std::exception_ptr next_item_failure_;
  std::size_t empty_segments_ = 0;

  std::thread thread_;
};

}  // namespace periphon::engine
