#pragma once

#include "graph/block_adapter.hpp"
#include "graph/host_input.hpp"
#include "graph/output_stage.hpp"
#include "render/listener_state.hpp"
#include "render/nonblocking.hpp"
#include "tracking/focus_motion.hpp"
#include "tracking/head_motion.hpp"

namespace periphon::engine {

/// What feeds a RenderGraph, or several, for a Pipeline. For the audio thread.
class BlockSource {
 public:
  virtual ~BlockSource() = default;

  /// Where the next block starts on the planned head's clock.
  virtual std::int64_t planned_frame() const PERIPHON_NONBLOCKING = 0;
  /// From now until the first frame that it is given in this call reaches the ear, less the
  /// pipeline's own latency.
  virtual double latency_seconds() const PERIPHON_NONBLOCKING { return 0; }
  /// Writes all of `out`. Returns false if nothing sounds.
  virtual bool render(const render::ListenerState& listener, const render::Planes& out)
      PERIPHON_NONBLOCKING = 0;
};

/// The one driver of blocks. For each it reads the controls, moves the head, has the source render
/// and runs the output stage. All but the constructor is real-time safe, for one thread at a time.
class Pipeline {
 public:
  struct Setup {
    std::size_t sample_rate_hz = 48000;
    std::size_t block_frames = 128;
    OutputStage::Setup output = {};
    bool any_push_length = false;  ///< Costs a block of delay.
    Trajectory planned_head = {};
    double planned_start_seconds = 0;  ///< At the source's frame 0.
  };

  /// The controls and the source must outlive it.
  Pipeline(const Setup& setup, Controls& controls, BlockSource& source);

  /// Beyond the source's own. Any thread may ask.
  std::size_t latency_frames() const noexcept {
    return adapter_.latency_frames() + output_.latency_frames();
  }
  std::size_t block_frames() const noexcept { return setup_.block_frames; }
  std::size_t channels() const noexcept { return setup_.output.channels; }
  std::size_t unread_frames() const noexcept { return adapter_.unread_frames(); }
  /// The time of one of the source's frames, on the planned head's clock.
  double planned_seconds(std::int64_t frame) const PERIPHON_NONBLOCKING;
  HeadMotion& motion() noexcept { return motion_; }
  OutputStage& output() noexcept { return output_; }
  const render::ListenerState& listener() const noexcept { return listener_; }

  /// There are three ways to run it. This one's result is valid until the next call.
  render::Planes next_block() PERIPHON_NONBLOCKING;
  void pull(HostAudio<float> out, std::size_t frames) PERIPHON_NONBLOCKING;
  /// The source must take its input from `input`. Whole blocks only, unless the setup says so.
  void push(HostInput& input, HostAudio<const float> in, HostAudio<float> out, std::size_t frames)
      PERIPHON_NONBLOCKING;

  /// From any thread: the output was broken off, so the next pull fades in.
  void resume_gently() noexcept { interrupted_ = true; }
  void reset() PERIPHON_NONBLOCKING;

 private:
  void move_listener() PERIPHON_NONBLOCKING;
  void render_block() PERIPHON_NONBLOCKING;
  void count_frames(std::size_t frames) PERIPHON_NONBLOCKING;

  Setup setup_;
  Controls& controls_;
  BlockSource& source_;
  double frame_seconds_;
  HeadMotion motion_;
  FocusMotion focus_;
  OutputStage output_;
  BlockAdapter adapter_;
  render::ListenerState listener_;

  bool sounded_ = false;  ///< In the last block.
  std::int64_t given_frames_ = 0;
  std::int64_t rendered_frames_ = 0;
  std::atomic<bool> interrupted_{false};
};

}  // namespace periphon::engine
