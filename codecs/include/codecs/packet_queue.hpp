#pragma once

#include <condition_variable>
#include <map>
#include <mutex>

#include "codecs/reader.hpp"

namespace periphon::codecs {

/// A wait for packets was ended from outside. The reader must seek before it reads again.
class ReadInterrupted : public FileError {
 public:
  ReadInterrupted()
      : FileError(
            "its packets were flushed while it was being read; flush only what a Player plays") {}
};

/// Opus packets on their way from a host's own demuxer to one Reader. Any thread may call.
class PacketQueue {
 public:
  static constexpr std::size_t max_queued_bytes = 64 << 20;

  struct Entry {
    Bytes bytes;  ///< Empty if it was lost.
    std::optional<double> seconds;
    std::int64_t frames = 0;
    std::int64_t padding_frames = 0;
  };

  /// Takes an OpusHead, or a dOps box with or without its header. Throws FileError.
  explicit PacketQueue(ByteView header);
  const Bytes& opus_head() const { return opus_head_; }

  /// These two return false if it is full, or has ended.
  bool push(ByteView packet, std::optional<double> seconds, std::int64_t padding_frames);
  /// Without a length, that of the packet before.
  bool push_lost(std::optional<std::int64_t> frames);
  void end();
  /// Drops all that is queued, and takes packets again if it had ended.
  void flush(std::optional<double> resume_seconds);
  double queued_seconds() const;
  /// Called at each flush with the queue locked, so before the reader can take what follows it.
  std::uint64_t subscribe(std::function<void(std::optional<double> resume_seconds)> handler);
  void unsubscribe(std::uint64_t id);
  /// Has a waiting reader ask ReadOptions::keep_waiting again.
  void nudge();
  /// Whether the reader is waiting for a packet. Real-time safe.
  bool starved() const noexcept { return starved_; }

  /// The rest is for the reader.
  std::atomic<bool> played{false};  ///< A reader that waits has begun.
  static constexpr const char* played_already =
      "is being played already; give each player a decoder of its own";
  /// With no bytes. It is kept through a flush.
  Entry first_pushed() const;
  struct Run {
    std::uint64_t flushes = 0;
    std::optional<double> resume_seconds;
  };
  /// The packets since the last flush.
  Run begin_run();
  /// Empty at the end, and also when there is none and it may not wait. Throws ReadInterrupted.
  std::optional<Entry> take(const Run& run, bool may_wait,
                            const std::function<bool()>& keep_waiting);
  bool was_flushed(const Run& run) const;

 private:
  bool add(Entry entry);
  void wake();

  Bytes opus_head_;
  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Entry> entries_;
  std::size_t queued_bytes_ = 0;
  std::int64_t queued_frames_ = 0;
  std::int64_t last_frames_ = 960;
  std::optional<Entry> first_;
  Run run_;
  bool ended_ = false;
  std::atomic<bool> starved_{false};
  std::map<std::uint64_t, std::function<void(std::optional<double>)>> flush_handlers_;
  std::uint64_t subscriptions_ = 0;
};

/// Keeps a handler subscribed for as long as it lives.
class FlushSubscription {
 public:
  FlushSubscription(std::shared_ptr<PacketQueue> queue,
                    std::function<void(std::optional<double>)> handler)
      : queue_(std::move(queue)), id_(queue_->subscribe(std::move(handler))) {}
  ~FlushSubscription() { queue_->unsubscribe(id_); }
  FlushSubscription(const FlushSubscription&) = delete;
  FlushSubscription& operator=(const FlushSubscription&) = delete;

 private:
  std::shared_ptr<PacketQueue> queue_;
  std::uint64_t id_;
};

/// Its frames are on the host's own clock: seek_near says where they start. One that may not wait
/// gives no frames while it lacks packets, and follows a flush by itself.
std::unique_ptr<Reader> open_packets(std::shared_ptr<PacketQueue> queue, const ReadOptions& options,
                                     bool may_wait);

}  // namespace periphon::codecs
