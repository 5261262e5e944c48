#pragma once

#include <condition_variable>
#include <thread>

#include "design/renderer_factory.hpp"

namespace periphon::engine {

/// The thread on which filters are optimised while a Player plays through stand-ins.
class BackgroundOptimiser {
 public:
  /// `on_done` is called on that thread, each time that the factory has better filters.
  BackgroundOptimiser(std::function<void()> on_done, NoticeSink notices);
  /// Abandons work in progress.
  ~BackgroundOptimiser();
  BackgroundOptimiser(const BackgroundOptimiser&) = delete;
  BackgroundOptimiser& operator=(const BackgroundOptimiser&) = delete;

  /// Looks for stand-ins in this factory, and abandons work for any other. Any thread but the audio
  /// thread may call.
  void work_for(std::shared_ptr<RendererFactory> factory);

 private:
  void run();
  /// Null when it is time to stop.
  std::shared_ptr<RendererFactory> wait_for_work();

  std::function<void()> on_done_;
  NoticeSink notices_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::shared_ptr<RendererFactory> waiting_;
  std::atomic<const RendererFactory*> wanted_{nullptr};
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace periphon::engine
