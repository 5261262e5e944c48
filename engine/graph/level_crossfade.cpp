#include "graph/level_crossfade.hpp"

#include "input/content.hpp"

namespace periphon::engine {
namespace {

void take_out_sub_layouts(const LevelPath& path, const render::Planes& block) {
  const render::Layout& whole = path.renderers.front()->key().layout;
  for (std::size_t index = 1, first = whole.channels(); index < path.renderers.size(); ++index) {
    const render::Layout& sub = path.renderers[index]->key().layout;
    subtract_share(sub, block.channel_range(first, sub.channels()), whole, block);
    first += sub.channels();
  }
}

void run_path(LevelPath& path, const render::Planes& in, const LevelCrossfade::Block& block,
              render::Fader& fade, ActiveList<LayoutRenderer>& renderers) {
  const auto feed = [&](const render::Planes& out) {
    fade.process(out);
    if (path.has_sub_layouts) take_out_sub_layouts(path, out);
    std::size_t first = 0;
    for (const auto& renderer : path.renderers) {
      const render::Layout& layout = renderer->key().layout;
      const render::Planes own = out.channel_range(first, layout.channels());
      first += own.channels;
      // Only one link of a chain sounds at a time.
      if (path.has_sub_layouts && is_silent(own)) continue;
      renderers.add(*renderer);
      renderer->feed(own, layout.reverb_feeds > 0 ? std::nullopt : block.listener_turn);
    }
  };
  path.stage.changes_nothing() ? feed(in)
                               : feed(path.stage.process(in, block.head, block.applied_gain));
}

}  // namespace

LevelCrossfade::LevelCrossfade(std::unique_ptr<LevelPath> first, std::size_t input_channels,
                               std::size_t sample_rate_hz, std::size_t block_frames)
    : current_(std::move(first)),
      fade_in_(1, render::gain_fade_frames(sample_rate_hz)),
      fade_out_(fade_in_),
      old_in_(input_channels, block_frames) {}

bool LevelCrossfade::take_offer() PERIPHON_NONBLOCKING {
  auto next = handoff_.take();
  if (!next) return false;
  next->stage.continue_from(current_->stage);
  old_ = std::exchange(current_, std::move(next));
  return true;
}

void LevelCrossfade::resume() PERIPHON_NONBLOCKING {
  if (take_offer()) handoff_.give_back(std::move(old_));
  current_->stage.resume();
}

void LevelCrossfade::reset() PERIPHON_NONBLOCKING {
  handoff_.give_back(std::move(old_));
  fade_in_.jump_to(1);
  current_->stage.reset();
}

void LevelCrossfade::process(const Block& block, ActiveList<LayoutRenderer>& renderers)
    PERIPHON_NONBLOCKING {
  // A block late, since its renderer read the last one from its buffer.
  if (old_ && fade_out_.silent()) handoff_.give_back(std::move(old_));
  if (!old_ && handoff_.has_offer() && take_offer()) {
    fade_in_.jump_to(0);
    fade_in_.fade_to(1);
    fade_out_.jump_to(1);
    fade_out_.fade_to(0);
  }
  if (old_) {
    copy(block.audio, old_in_.planes());
    run_path(*old_, old_in_.planes(), block, fade_out_, renderers);
  }
  run_path(*current_, block.audio, block, fade_in_, renderers);
}

}  // namespace periphon::engine
