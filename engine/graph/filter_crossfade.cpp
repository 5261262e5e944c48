#include "graph/filter_crossfade.hpp"

namespace periphon::engine {

FilterCrossfade::FilterCrossfade(std::unique_ptr<render::Renderer> first,
                                 std::size_t input_channels, std::size_t sample_rate_hz,
                                 std::size_t block_frames)
    : fade_frames_(render::gain_fade_frames(sample_rate_hz)),
      current_(path_of(std::move(first))),
      leaving_{path_of(nullptr), path_of(nullptr)},
      leaving_in_(input_channels, block_frames),
      leaving_out_(renderer().output_channels(), block_frames),
      leaving_sum_(leaving_out_) {}

FilterCrossfade::Path FilterCrossfade::path_of(HeldByAudioThread<render::Renderer> renderer) const
    PERIPHON_NONBLOCKING {
  return {std::move(renderer), nullptr, {1, fade_frames_}, {1, fade_frames_}};
}

void FilterCrossfade::let_go(Path& path) PERIPHON_NONBLOCKING {
  handoff_.give_back(std::move(path.renderer));
  handoff_.give_back(std::move(path.taken_over));
}

void FilterCrossfade::resume(const std::optional<render::Quaternion>& head_before)
    PERIPHON_NONBLOCKING {
  if (auto next = handoff_.take()) {
    let_go(current_);
    current_ = path_of(std::move(next));
  }
  current_.renderer->resume(head_before);
}

void FilterCrossfade::reset() PERIPHON_NONBLOCKING {
  for (Path& path : leaving_) let_go(path);
  current_.renderer->reset();
  handoff_.give_back(std::move(current_.taken_over));
  current_ = path_of(std::move(current_.renderer));
}

/// The inputs' gains sum to 1 only if one fade runs at a time.
bool FilterCrossfade::ready_for_change() PERIPHON_NONBLOCKING {
  if (leaving_.back().renderer) leaving_.back().ring_frames = 0;
  return current_.in.transparent() && !leaving_.back().renderer &&
         (!has_leaving() || leaving_[0].in.silent());
}

void FilterCrossfade::change_to(HeldByAudioThread<render::Renderer> next,
                                const render::Quaternion& head_before) PERIPHON_NONBLOCKING {
  if (!current_.taken_over && next->can_take_over_from(*current_.renderer)) {
    next->take_over_from(*current_.renderer);
    current_.taken_over = std::exchange(current_.renderer, std::move(next));
    return;
  }
  leaving_[1] = std::move(leaving_[0]);
  Path& old = leaving_[0] = std::exchange(current_, path_of(std::move(next)));
  const std::size_t latency = std::max(renderer().latency_frames(), old.renderer->latency_frames());
  old.wait_frames = latency - old.renderer->latency_frames();

  old.in.fade_to(0);
  current_.wait_frames = latency - renderer().latency_frames();

  current_.in.jump_to(0);
  current_.in.fade_to(1);
  current_.renderer->resume(head_before);
  const std::size_t filled_frames = current_.wait_frames + fade_frames_ + renderer().tail_frames();
  old.ring_frames =
      std::min(filled_frames, old.wait_frames + fade_frames_ + old.renderer->tail_frames());
  leaving_[1].ring_frames = std::min(leaving_[1].ring_frames, filled_frames);
}

void FilterCrossfade::run(Path& path, const render::Planes& in,
                          const render::ListenerState& listener, const render::Planes& out)
    PERIPHON_NONBLOCKING {
  if (!path.in.transparent()) {
    const std::size_t waiting = std::min(path.wait_frames, in.frames);
    path.wait_frames -= waiting;
    if (path.in.gain() == 0) silence(in.frame_range(0, waiting));
    path.in.process(in.frame_range(waiting, in.frames - waiting));
  }
  path.renderer->process(in, listener, out);
  if (path.taken_over && !path.renderer->taking_over())
    handoff_.give_back(std::move(path.taken_over));
}

void FilterCrossfade::add_leaving(const render::ConstPlanes& in,
                                  const render::ListenerState& listener) PERIPHON_NONBLOCKING {
  silence(leaving_sum_.planes());
  for (Path& path : leaving_) {
    if (!path.renderer) continue;
    copy(in, leaving_in_.planes());
    run(path, leaving_in_.planes(), listener, leaving_out_.planes());
    if (path.ring_frames == 0) path.out.fade_to(0);
    path.ring_frames -= std::min(path.ring_frames, in.frames);
    path.out.process(leaving_out_.planes());
    add(leaving_out_.planes(), leaving_sum_.planes());
    if (path.out.silent()) let_go(path);
  }
  if (!leaving_[0].renderer) std::swap(leaving_[0], leaving_[1]);
}

void FilterCrossfade::process(const render::Planes& in, const render::ListenerState& listener,
                              const render::Planes& out) PERIPHON_NONBLOCKING {
  if (handoff_.has_offer() && ready_for_change()) {
    if (auto next = handoff_.take()) change_to(std::move(next), listener.head_before);
  }
  const bool leaving = has_leaving();
  if (leaving) add_leaving(in, listener);
  run(current_, in, listener, out);
  if (leaving) add(leaving_sum_.planes(), out);
}

}  // namespace periphon::engine
