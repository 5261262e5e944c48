#pragma once

#include "render/nonblocking.hpp"
#include "scene/emitter_gains.hpp"
#include "scene/scene_frames.hpp"

namespace periphon::engine {

/// Mixes each emitter into the buses, by gains that follow its blocks to the sample.
class EmitterMixer {
 public:
  EmitterMixer(const LiveScene& scene, const Buses& buses, const Destination& destination,
               std::size_t sample_rate_hz);

  /// The listener in the scene's axes, and what has changed since the last block.
  struct Hearing {
    render::Quaternion head;
    render::FocusCone focus;
    bool head_turned = false;
    bool focus_changed = false;
  };

  /// Real-time safe.
  void add(const EmitterBlock& input, ObjectTracker& objects, const Hearing& hearing,
           render::Planes buses) PERIPHON_NONBLOCKING;

  void reset() { std::ranges::fill(memories_, Memory{}); }

 private:
  static constexpr std::size_t no_block = ~std::size_t{0};
  /// The gains of the last even and odd block that it needed, and those that it ended on.
  static constexpr std::size_t rows_per_emitter = 3;

  struct Memory {
    std::array<std::size_t, 2> blocks{no_block, no_block};
    std::size_t last_block = no_block;
    std::int64_t end_frame = 0;
    bool was_on = true;
  };
  struct Context {
    std::size_t emitter;
    const ObjectState& object;
    const Hearing& hearing;
  };

  std::int64_t frame_at(double seconds) const { return first_frame_from(seconds, rate_hz_); }
  float* last_gains(std::size_t emitter) { return rows_[rows_per_emitter * emitter + 2]; }
  const float* gains_of(const Context& context, std::size_t block);
  /// `moving` keeps to the line of a move even just outside it, as the start of a ramp needs.
  void gains_at(const Context& context, std::size_t number, std::int64_t frame, float* out,
                bool moving = false);
  /// Whether its metadata stays as it is over these frames, as it mostly does.
  bool holds_still(const EmitterBlock& input, std::size_t number, std::size_t frames) const;
  /// Frames over which the gains move in one straight line.
  void add_run(const Context& context, std::size_t block, const float* signal,
               std::int64_t first_frame, std::int64_t start, std::int64_t stop,
               render::Planes buses);

  const codecs::Scene& scene_;
  const render::Kernels& kernels_;
  EmitterGains gains_;
  double rate_hz_;
  std::vector<Memory> memories_;
  render::Buffer rows_;
  render::Buffer work_;
};

}  // namespace periphon::engine
