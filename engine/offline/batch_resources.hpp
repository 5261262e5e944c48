#pragma once

#include <atomic>
#include <map>
#include <mutex>

#include "design/renderer_factory.hpp"
#include "periphon/render_file.hpp"

namespace periphon::engine {

/// What the files of one render share: filters, and the cores that no file has. For any thread.
class BatchResources {
 public:
  BatchResources(RenderOptions options, std::size_t idle_cores)
      : options_(std::move(options)), notices_(options_.on_notice), idle_cores_(idle_cores) {}

  const NoticeSink& notices() const { return notices_; }

  std::shared_ptr<RendererFactory> factory_for(std::size_t sample_rate_hz) {
    const std::lock_guard lock(mutex_);
    auto& factory = factories_[sample_rate_hz];
    if (!factory) factory = std::make_shared<RendererFactory>(options_, sample_rate_hz, notices_);
    return factory;
  }

  /// One file at a time, or two would design the same filters. Throws Cancelled.
  ChosenLayout choose_layout(RendererFactory& factory, const Content& offered,
                             const KeepGoing& keep_going) {
    const std::lock_guard lock(mutex_);
    return factory.choose_layout(offered, keep_going);
  }

  bool take_core() {
    std::size_t idle = idle_cores_.load(std::memory_order_relaxed);
    return idle > 0 && idle_cores_.compare_exchange_strong(idle, idle - 1);
  }
  void give_back_cores(std::size_t count) { idle_cores_ += count; }

 private:
  RenderOptions options_;
  NoticeSink notices_;
  std::atomic<std::size_t> idle_cores_;
  std::mutex mutex_;
  std::map<std::size_t, std::shared_ptr<RendererFactory>> factories_;
};

/// Throws UsageError.
void check_file_options(const RenderFileOptions& options);

/// render_file, for options that have been checked.
std::optional<WrittenFile> render_in(BatchResources& resources, const Input& input,
                                     const std::filesystem::path& output,
                                     const RenderFileOptions& options);

}  // namespace periphon::engine
