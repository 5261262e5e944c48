#include "design/background_optimiser.hpp"

namespace periphon::engine {

BackgroundOptimiser::BackgroundOptimiser(std::function<void()> on_done, NoticeSink notices)
    : on_done_(std::move(on_done)), notices_(std::move(notices)), thread_([this] { run(); }) {}

BackgroundOptimiser::~BackgroundOptimiser() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    wanted_ = nullptr;
  }
  wake_.notify_one();
  thread_.join();
}

void BackgroundOptimiser::work_for(std::shared_ptr<RendererFactory> factory) {
  const std::lock_guard lock(mutex_);
  wanted_ = factory.get();
  waiting_.swap(factory);
  wake_.notify_one();
}

std::shared_ptr<RendererFactory> BackgroundOptimiser::wait_for_work() {
  std::unique_lock lock(mutex_);
  wake_.wait(lock, [this] { return waiting_ || stopping_; });
  return stopping_ ? nullptr : std::move(waiting_);
}

void BackgroundOptimiser::run() {
  while (const auto factory = wait_for_work()) {
    const KeepGoing still_wanted = [&] { return wanted_ == factory.get(); };
    try {
      while (still_wanted() && factory->optimise_next(still_wanted)) on_done_();
    } catch (const Cancelled&) {
      continue;
    } catch (const std::exception& error) {
      notices_.say(
          NoticeCode::filters_not_optimised,
          fmt::format("the filters cannot be optimised ({}); playing on with MagLS", error.what()));
    }
  }
}

}  // namespace periphon::engine
