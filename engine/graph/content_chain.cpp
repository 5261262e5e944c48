#include "graph/content_chain.hpp"

namespace periphon::engine {

ContentChain::ContentChain(Content content, const std::optional<Buses>& buses,
                           std::unique_ptr<LevelPath> levels, std::size_t sample_rate_hz,
                           std::size_t block_frames)
    : content_(std::move(content)),
      input_channels_(buses ? buses->channels() : content_.channels()),
      input_(input_channels_, block_frames),
      focus_(content_, block_frames),
      levels_(std::move(levels), buses ? buses->layout.channels() : content_.channels(),
              sample_rate_hz, block_frames),
      glide_frames_(render::gain_fade_frames(sample_rate_hz)) {
  if (buses) reverbs_.emplace(*content_.scene, *buses, sample_rate_hz, block_frames);
}

bool ContentChain::fits(const Content& other) const {
  return content_.joins(other) && content_.has_same_channels(other);
}

void ContentChain::feed(const render::Planes& block, Lifetime lifetime, float applied_gain)
    PERIPHON_NONBLOCKING {
  // Of two items in one block the louder gain counts: a level taken as too low starts no attack.
  applied_gain_ = input_.fed() ? std::max(applied_gain_, applied_gain) : applied_gain;
  input_.feed(block, lifetime);
}

void ContentChain::turn_listener(const render::Quaternion& turn, bool jumped) PERIPHON_NONBLOCKING {
  if (jumped && running_) {
    glide_from_ = turn_;
    glide_left_frames_ = glide_frames_;
  }
  wanted_turn_ = turn;
}

render::Quaternion ContentChain::next_turn(const render::Quaternion& wanted, std::size_t frames)
    PERIPHON_NONBLOCKING {
  glide_left_frames_ -= std::min(glide_left_frames_, frames);
  const float left = static_cast<float>(glide_left_frames_) / static_cast<float>(glide_frames_);
  return turn_ = left == 0 ? wanted : slerp(wanted, glide_from_, render::s_curve(left));
}

bool ContentChain::process(const render::ListenerState& listener,
                           ActiveList<LayoutRenderer>& renderers) PERIPHON_NONBLOCKING {
  if (!std::exchange(running_, true)) {
    levels_.resume();
    focus_.reset();
  }
  const bool fed = input_.fed();
  if (!fed && quiet_frames_ >= tail_frames() && !levels_.fading()) return running_ = false;
  LevelCrossfade::Block block{input_.take(), listener.head, std::nullopt, applied_gain_};
  quiet_frames_ = fed ? 0 : quiet_frames_ + block.audio.frames;
  focus_.process(block.audio, listener.focus);
  if (reverbs_) block.audio = reverbs_->process(block.audio);
  if (wanted_turn_) {
    block.listener_turn = next_turn(*wanted_turn_, block.audio.frames);
    block.head = turn_ * listener.head;
  }
  levels_.process(block, renderers);
  return true;
}

void ContentChain::reset() PERIPHON_NONBLOCKING {
  if (reverbs_) reverbs_->reset();
  levels_.reset();
  running_ = false;
  glide_left_frames_ = 0;
}

}  // namespace periphon::engine
