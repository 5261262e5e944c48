#pragma once

#include "graph/part_registry.hpp"
#include "render/nonblocking.hpp"

namespace periphon::engine {

/// Turns any number of inputs into one output, a block at a time:
///
///     Inlet (one for each run of media) -> ContentChain -> LayoutRenderer -> sum
///
/// Everything but the constructor and parts() is for the audio thread.
class RenderGraph {
 public:
  RenderGraph(const std::shared_ptr<RendererFactory>& factory, const Levels& levels);

  PartRegistry& parts() { return parts_; }
  std::size_t latency_frames() const noexcept { return parts_.latency_frames(); }

  struct Feed {
    const render::Planes& audio;  ///< One block of the content's channels. It may be overwritten.
    std::int64_t frame = 0;       ///< Its first, from the start of the media.
    float applied_gain = 1;       ///< The loudness gain that is in it, which DRC must not hear.
    Lifetime lifetime = Lifetime::whole_block;  ///< Of the inlet too.
    bool placed = false;                        ///< It has been through place() already.
  };
  /// A scene's buses for one block of its channels, or else the same block. For a caller that
  /// changes the speed, and so places more or fewer blocks than it feeds.
  render::Planes place(Inlet& inlet, const render::Planes& audio, std::int64_t frame,
                       const render::ListenerState& listener) const PERIPHON_NONBLOCKING;
  /// At most once a block for each inlet, and the newest last.
  void feed(Inlet& inlet, const Feed& feed, const render::ListenerState& listener)
      PERIPHON_NONBLOCKING;

  /// Writes a block of all that was fed and all that still rings. Returns false if there was none.
  bool render(const render::ListenerState& listener, const render::Planes& out)
      PERIPHON_NONBLOCKING;
  /// Silences all that the inlet feeds, as if it had never been fed. Between blocks only.
  void reset(Inlet& inlet) PERIPHON_NONBLOCKING;

  /// How much input an inlet needs before the output is that of a longer render.
  static std::size_t memory_frames(const Inlet& inlet) PERIPHON_NONBLOCKING;
  /// Two renders round alike if they start a multiple of this apart.
  static std::size_t period_frames(const Inlet& inlet) PERIPHON_NONBLOCKING;

 private:
  PartRegistry parts_;
  ActiveList<ContentChain> chains_;
  ActiveList<LayoutRenderer> renderers_;
  std::uint64_t block_ = 1;
};

}  // namespace periphon::engine
