#pragma once

#include <condition_variable>
#include <thread>

#include "transport/gapless_stream.hpp"
#include "transport/transport_state.hpp"

namespace periphon::engine {

/// The decode thread: it turns the playlist into voices and keeps their rings full. The public
/// functions are for any thread but the audio thread.
class DecodeThread {
 public:
  DecodeThread(std::shared_ptr<Transport> transport, Playlist& playlist,
               std::shared_ptr<RendererFactory> factory);
  ~DecodeThread();
  DecodeThread(const DecodeThread&) = delete;
  DecodeThread& operator=(const DecodeThread&) = delete;

  std::shared_ptr<RendererFactory> factory() const;
  /// Its filters should be designed already, for every item.
  void change_ears(std::shared_ptr<RendererFactory> factory);
  /// Fades to the present factory's filters and levels, which have changed.
  void renew_renderers();
  void seek(const Cue& cue);
  void playlist_grew();
  /// Wakes the thread, and waits until it has done something or a moment has passed.
  void nudge();
  void throw_if_failed() const;

 private:
  void run();
  bool step();
  bool start_voice(const Cue& cue);
  bool fill(std::size_t enough_frames);
  bool move_on();

  std::shared_ptr<Transport> transport_;
  Playlist& playlist_;

  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable progressed_;
  std::shared_ptr<RendererFactory> factory_;
  std::optional<Cue> wanted_cue_;
  std::uint64_t wanted_epoch_ = 0;
  bool nudged_ = false;
  bool stopping_ = false;
  std::exception_ptr failure_;

  // The decode thread's own.
  std::uint64_t epoch_ = 0;
  Segment* voice_ = nullptr;
  Segment* unqueued_ = nullptr;
  GaplessStream* programme_ = nullptr;  ///< Inside stream_.
  std::unique_ptr<codecs::Stream> stream_;
  std::optional<Cue> next_cue_;
  std::size_t last_item_ = 0;
  std::size_t empty_voices_ = 0;

  std::thread thread_;
};

}  // namespace periphon::engine
