#include "design/background_optimiser.hpp"

namespace periphon::engine {

BackgroundOptimiser::BackgroundOptimiser(DecodeThread& feeder, NoticeHandler on_notice)
    : feeder_(feeder), on_notice_(std::move(on_notice)), thread_([this] { run(); }) {}

BackgroundOptimiser::~BackgroundOptimiser() {
  stopping_ = true;
  look_again();
  thread_.join();
}

void BackgroundOptimiser::look_again() {
  const std::lock_guard lock(mutex_);
  wanted_ = true;
  wake_.notify_one();
}

void BackgroundOptimiser::run() {
  while (!stopping_) {
    {
      std::unique_lock lock(mutex_);
      wake_.wait(lock, [this] { return std::exchange(wanted_, false); });
    }
    const auto factory = feeder_.factory();
    try {
      while (!stopping_ &&
             factory->refine([&] { return !stopping_ && feeder_.factory() == factory; }))
        feeder_.renew_renderers();
    } catch (const std::exception& error) {
      if (on_notice_)
        on_notice_(fmt::format("the filters cannot be optimised ({}); playing on with MagLS",
                               error.what()));
    }
  }
}

}  // namespace periphon::engine
