#pragma once

#include "design/renderer_factory.hpp"
#include "graph/inlet.hpp"

namespace periphon::engine {

/// Builds, shares, renews and frees the parts of a RenderGraph, away from the audio thread. Any
/// other thread may call. Opening an inlet never waits for a change that another thread is making.
class PartRegistry {
 public:
  PartRegistry(std::shared_ptr<RendererFactory> factory, Levels levels);

  std::shared_ptr<RendererFactory> factory() const { return settings().factory; }
  Levels levels() const { return settings().levels; }
  /// That of the newest filters. Real-time safe.
  std::size_t latency_frames() const noexcept {
    return latency_frames_.load(std::memory_order_relaxed);
  }

  /// Throws UsageError if the content cannot be played at those levels.
  std::size_t output_channels(const Content& content, const Levels& levels) const;
  /// The factory's choose_layout must have seen the content.
  Inlet open(const Content& content);

  /// Check them first, with output_channels, for every content in use.
  void set_levels(const Levels& levels);
  /// It must have the same target, rate and block, and have seen every content in use.
  void set_factory(std::shared_ptr<RendererFactory> factory);
  /// Takes up the present factory's filters, which have changed.
  void renew_filters() { set_factory(nullptr); }

  /// Frees what is no longer fed or heard.
  void collect();

 private:
  struct Settings {
    std::shared_ptr<RendererFactory> factory;
    Levels levels;
    std::uint64_t version = 0;
  };

  Settings settings() const;
  /// Finds a part, or builds one with no lock held. One built from outdated settings is dropped.
  template <class Part, class Matches, class Build>
  std::shared_ptr<Part> find_or_build(std::vector<std::shared_ptr<Part>>& parts, Matches matches,
                                      Build build);
  std::unique_ptr<LevelPath> make_level_path(const Content& content, const Settings& settings);

  std::mutex change_mutex_;   ///< Keeps changes in order. Decoding never takes it.
  mutable std::mutex mutex_;  ///< For the rest, and held only to look up or store.
  Settings settings_;
  std::vector<std::shared_ptr<LayoutRenderer>> renderers_;
  std::vector<std::shared_ptr<ContentChain>> chains_;
  std::atomic<std::size_t> latency_frames_;
};

}  // namespace periphon::engine
