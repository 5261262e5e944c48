#pragma once

#include "transport/decode_thread.hpp"

namespace periphon::engine {

/// The thread on which a Player's filters are optimised while it plays through stand-ins.
class BackgroundOptimiser {
 public:
  BackgroundOptimiser(DecodeThread& feeder, NoticeHandler on_notice);
  /// Abandons work in progress.
  ~BackgroundOptimiser();
  BackgroundOptimiser(const BackgroundOptimiser&) = delete;
  BackgroundOptimiser& operator=(const BackgroundOptimiser&) = delete;

  /// Says that there may be new stand-ins. Any thread but the audio thread may call.
  void look_again();

 private:
  void run();

  DecodeThread& feeder_;
  NoticeHandler on_notice_;
  std::mutex mutex_;
  std::condition_variable wake_;
  bool wanted_ = true;
  std::atomic<bool> stopping_{false};
  std::thread thread_;
};

}  // namespace periphon::engine
