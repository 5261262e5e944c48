#pragma once

#include <optional>

#include "render/compressor.hpp"
#include "render/layout.hpp"
#include "render/mixer.hpp"
#include "render/nonblocking.hpp"
#include "render/source_panner.hpp"

namespace periphon::render {

/// What is done to a track's channels, in this order, to make `layout` of them.
struct ChannelPlan {
  /// A channel that is panned over the loudspeakers, against the head.
  struct Placed {
    std::size_t channel = 0;
    Vector towards;
  };

  Layout layout;
  std::vector<CompressorSetup> before = {};
  std::optional<Mixer> downmix = {};
  std::vector<CompressorSetup> after = {};
  std::optional<Mixer> routing = {};  ///< Empty if the channels are the layout already.
  std::vector<Placed> placed = {};
  std::shared_ptr<const SourcePanner> speaker_panner = {};
};

/// Carries out a plan. All but the constructor is real-time safe.
class ChannelStage {
 public:
  ChannelStage(ChannelPlan plan, std::size_t sample_rate_hz, std::size_t block_frames,
               const Kernels& kernels);

  /// Returns the layout's channels, in its own buffer or in `in`, which it may overwrite.
  /// See Compressor for `applied_gain`.
  Planes process(Planes in, const Quaternion& head, float applied_gain) PERIPHON_NONBLOCKING;
  void reset() PERIPHON_NONBLOCKING;
  /// After a break, the next block starts from its own pose.
  void resume() { head_.reset(); }
  /// Each compressor that `other` has too goes on from that one's state.
  void continue_from(const ChannelStage& other) PERIPHON_NONBLOCKING;

  bool changes_nothing() const { return !plan_.routing && !compresses(); }
  /// Long enough for a crossover to ring out.
  std::size_t tail_frames() const { return compresses() ? sample_rate_hz_ / 20 : 0; }
  /// How much longer than that it remembers its input.
  std::size_t memory_frames() const { return compresses() ? 3 * sample_rate_hz_ : 0; }

 private:
  bool compresses() const { return !before_.empty() || !after_.empty(); }
  void place(ConstPlanes in, const Quaternion& head, Planes speakers);

  const Kernels* kernels_;
  ChannelPlan plan_;
  std::size_t sample_rate_hz_;
  std::vector<Compressor> before_;
  std::vector<Compressor> after_;
  Buffer mixed_;
  Buffer routed_;
  Buffer gains_;  ///< [placed channel][loudspeaker].
  Buffer last_gains_;
  std::optional<Quaternion> head_;
};

}  // namespace periphon::render
