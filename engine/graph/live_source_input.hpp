#pragma once

#include "graph/render_graph.hpp"
#include "scene/source_pool_mixer.hpp"

namespace periphon::engine {

/// A pool of live sources as one more input of a RenderGraph.
class LiveSourceInput final : public SourcePool {
 public:
  /// Null if the factory's options leave no capacity for any. `media` is the layout of the graph's
  /// first input. Throws UsageError or Cancelled.
  static std::unique_ptr<LiveSourceInput> make(RenderGraph& graph, const render::Layout& media,
                                               const NoticeSink& notices);

  LiveSourceInput(RenderGraph& graph, Content content, NoticeSink notices);

  SoundId load(const Input& input, SourceKind kind) override;
  using SourcePool::load;

  /// A new factory must see this before the graph takes it.
  const Content& content() const { return content_; }

  /// These two are for the audio thread. Returns whether any source is playing.
  bool feed(const render::ListenerState& listener) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;

 private:
  RenderGraph& graph_;
  Content content_;
  NoticeSink notices_;
  std::size_t sample_rate_hz_;
  SourcePoolMixer mixer_;
  Inlet inlet_;
};

}  // namespace periphon::engine
