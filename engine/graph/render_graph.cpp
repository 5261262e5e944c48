#include "graph/render_graph.hpp"

namespace periphon::engine {

RenderGraph::RenderGraph(const std::shared_ptr<RendererFactory>& factory, const Levels& levels)
    : parts_(factory, levels) {}

render::Planes RenderGraph::place(Inlet& inlet, const render::Planes& audio, std::int64_t frame,
                                  const render::ListenerState& listener) const
    PERIPHON_NONBLOCKING {
  if (!inlet.scene_mixer) return audio;
  if (std::exchange(inlet.placed_block, block_) != block_ && inlet.last_block != block_ - 1)
    inlet.scene_mixer->reset();
  return inlet.scene_mixer->process(audio, frame, listener);
}

void RenderGraph::feed(Inlet& inlet, const Feed& feed, const render::ListenerState& listener)
    PERIPHON_NONBLOCKING {
  ContentChain& chain = *inlet.chain;
  chains_.add(chain);
  if (!inlet.scene_mixer) {
    inlet.last_block = block_;
    return chain.feed(feed.audio, feed.lifetime, feed.applied_gain);
  }
  chain.feed(feed.placed ? feed.audio : place(inlet, feed.audio, feed.frame, listener),
             feed.lifetime, feed.applied_gain);
  const std::uint64_t last_block = std::exchange(inlet.last_block, block_);
  if (const auto turn = inlet.scene_mixer->listener_turn())
    chain.turn_listener(*turn, last_block == 0);
}

bool RenderGraph::render(const render::ListenerState& listener, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  ++block_;
  chains_.keep_if([&](ContentChain& chain) { return chain.process(listener, renderers_); });
  bool written = false;
  renderers_.keep_if([&](LayoutRenderer& renderer) {
    return std::exchange(written, true) ? renderer.add_to(listener, out)
                                        : renderer.process(listener, out);
  });
  if (!written) silence(out);
  return written;
}

void RenderGraph::reset(Inlet& inlet) PERIPHON_NONBLOCKING {
  inlet.last_block = inlet.placed_block = 0;
  if (inlet.scene_mixer) inlet.scene_mixer->reset();
  inlet.chain->reset();
  const LevelPath& path = inlet.chain->levels().path();
  for (const auto& renderer : path.renderers) renderer->reset();
  chains_.keep_if([&](const ContentChain& chain) { return &chain != inlet.chain.get(); });
  renderers_.keep_if([&](const LayoutRenderer& renderer) {
    for (const auto& own : path.renderers) {
      if (own.get() == &renderer) return false;
    }
    return true;
  });
}

std::size_t RenderGraph::memory_frames(const Inlet& inlet) PERIPHON_NONBLOCKING {
  const LevelPath& path = inlet.chain->levels().path();
  std::size_t tail_frames = 0;
  for (const auto& renderer : path.renderers)
    tail_frames = std::max(tail_frames, renderer->filters().renderer().tail_frames());
  return tail_frames + inlet.chain->tail_frames() +
         std::max(path.stage.memory_frames(),
                  inlet.scene_mixer ? inlet.scene_mixer->memory_frames() : 0);
}

std::size_t RenderGraph::period_frames(const Inlet& inlet) PERIPHON_NONBLOCKING {
  const LevelPath& path = inlet.chain->levels().path();
  std::size_t frames = 0;
  for (const auto& renderer : path.renderers)
    frames = std::max(frames, renderer->filters().renderer().period_frames());
  return frames;
}

}  // namespace periphon::engine
